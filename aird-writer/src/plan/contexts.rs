//! Proposes contexts for a column, with thresholds taken from the sample.

use aird_format::tile::{Column, Context, LEVELS, Sink};

use super::trial::{self, Trial};

/// Instruments flank a peak with up to four zeros, so a gap follows a zero at a known place.
const ZERO_THRESHOLDS: [i64; LEVELS - 1] = [-5, -4, -2, -1, 0];
/// About so many measures are enough to find their quantiles.
const SORTED_MEASURES: usize = 1024;

/// Collects the sizes of residuals.
struct Magnitudes(Vec<i64>);

impl Sink for Magnitudes {
    fn put(&mut self, _: usize, value: i64) {
        self.0.push(value.wrapping_abs());
    }
}

/// The column with each context that the trials offer, its levels about equally common.
pub fn variants(column: &Column, trials: &[Trial]) -> Vec<Column> {
    let mut residuals = Magnitudes(Vec::new());
    trial::emit(&mut residuals, trials, column);
    let mut keys = Vec::new();
    let mut guides = Vec::new();
    for trial in trials {
        keys.extend(trial.keys);
        guides.extend(trial.clues.guide);
    }

    let mut columns = Vec::new();
    if guides
        .iter()
        .any(|guide| (ZERO_THRESHOLDS[0]..0).contains(guide))
    {
        columns.push(Column {
            context: Context::Guide,
            thresholds: ZERO_THRESHOLDS,
            ..*column
        });
    }
    for (context, measures) in [
        (Context::Residual, residuals.0),
        (Context::Key, keys),
        (Context::Guide, guides),
    ] {
        if let Some(thresholds) = quantiles(&measures) {
            columns.push(Column {
                context,
                thresholds,
                ..*column
            });
        }
    }
    columns
}

/// Thresholds that share the measures out evenly, or as evenly as repeats allow.
fn quantiles(measures: &[i64]) -> Option<[i64; LEVELS - 1]> {
    let stride = (measures.len() / SORTED_MEASURES) | 1;
    let mut sorted: Vec<i64> = measures.iter().copied().step_by(stride).collect();
    sorted.sort_unstable();
    if sorted.first() == sorted.last() {
        return None;
    }
    let mut thresholds = [i64::MAX; LEVELS - 1];
    let mut rest = &sorted[..];
    for (level, threshold) in thresholds.iter_mut().enumerate() {
        if let Some(last) = rest.get(rest.len() / (LEVELS - level)) {
            *threshold = last.saturating_add(1);
        }
        rest = &rest[rest.partition_point(|measure| measure < threshold)..];
    }
    Some(thresholds)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_share_measures_out_and_skip_repeats() {
        let even: Vec<i64> = (0..600).collect();
        assert_eq!(quantiles(&even), Some([101, 201, 301, 401, 501]));
        let mostly_zero = [vec![0; 595], vec![1, 2, 3, 4, 5]].concat();
        assert_eq!(quantiles(&mostly_zero), Some([1, 3, 4, 5, 6]));
        assert_eq!(quantiles(&[7; 10]), None);
    }
}
