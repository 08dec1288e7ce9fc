//! From the ranges that a reader wants to the requests that are worth making.

use std::ops::Range;

/// Fetching a gap this small costs less than another request.
const MAX_GAP: u64 = 32 << 10;
pub(crate) const MAX_REQUEST: u64 = 8 << 20;

/// Ascending, disjoint requests that cover `ranges`.
pub(crate) fn merge(mut ranges: Vec<Range<u64>>) -> Vec<Range<u64>> {
    ranges.retain(|range| !range.is_empty());
    ranges.sort_unstable_by_key(|range| range.start);
    ranges.dedup_by(|next, last| {
        let near = next.start.saturating_sub(last.end) <= MAX_GAP;
        if near {
            last.end = last.end.max(next.end);
        }
        near
    });
    ranges.into_iter().flat_map(split).collect()
}

pub(crate) fn split(range: Range<u64>) -> impl Iterator<Item = Range<u64>> {
    let end = range.end;
    let starts = range.step_by(MAX_REQUEST as usize);
    starts.map(move |start| start..end.min(start.saturating_add(MAX_REQUEST)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbours_merge_and_giants_split() {
        let far = 100 + MAX_GAP + 1;
        let ranges = vec![far..far + MAX_REQUEST + 5, 50..100, 7..7, 0..10, 60..70];
        let cut = far + MAX_REQUEST;
        assert_eq!(merge(ranges), [0..100, far..cut, cut..cut + 5]);
    }
}
