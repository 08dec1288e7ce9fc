//! Which columns each spectrum covers, and the order in which to read the spectra.

use std::ops::Range;

/// Neighbouring spectra share tiles, so reading fewer than this together saves nothing.
const STRIP_ROWS: usize = 32;
/// Keeps a strip of very large spectra within a request's time.
const STRIP_POINTS: u64 = 2_000_000;
/// A spectrum reaches no further than this many usual steps, so that gaps stay gaps.
const REACH: f64 = 3.0;

pub(super) struct Plan {
    /// For each row of the series; empty where it is out of view.
    pub columns: Vec<Range<usize>>,
    /// Runs of rows, ordered so that any prefix is spread evenly over the view.
    pub strips: Vec<Range<usize>>,
}

impl Plan {
    pub fn new(times: &[f64], point_counts: &[u32], view: Range<f64>, width: usize) -> Self {
        let columns = columns_covered(times, view, width);
        let mut strips: Vec<Range<usize>> = Vec::new();
        let mut points = 0;
        for row in (0..times.len()).filter(|&row| !columns[row].is_empty()) {
            let count = u64::from(point_counts[row]);
            match strips.last_mut() {
                Some(last)
                    if last.start / STRIP_ROWS == row / STRIP_ROWS
                        && points + count <= STRIP_POINTS =>
                {
                    last.end = row + 1;
                    points += count;
                }
                _ => {
                    strips.push(row..row + 1);
                    points = count;
                }
            }
        }
        // Counting with the bits reversed halves the gaps again and again.
        let mut order: Vec<usize> = (0..strips.len()).collect();
        order.sort_by_key(|position| (position + 1).reverse_bits());
        let strips = order.iter().map(|&at| strips[at].clone()).collect();
        Self { columns, strips }
    }

    /// How many spectra of these strips are in view.
    pub fn spectra_in(&self, strips: &[Range<usize>]) -> usize {
        let rows = strips.iter().cloned().flatten();
        rows.filter(|&row| !self.columns[row].is_empty()).count()
    }
}

/// A spectrum covers its own column, and those whose middles are nearer to it than to another.
fn columns_covered(times: &[f64], view: Range<f64>, width: usize) -> Vec<Range<usize>> {
    let mut sorted: Vec<f64> = times.iter().copied().filter(|t| t.is_finite()).collect();
    sorted.sort_by(f64::total_cmp);
    sorted.dedup();
    let mut steps: Vec<f64> = sorted.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let usual_step = match steps.len() {
        0 => 1.0,
        count => *steps.select_nth_unstable_by(count / 2, f64::total_cmp).1,
    };
    let half = |step: Option<f64>| match step {
        Some(step) if step <= 2.0 * REACH * usual_step => step / 2.0,
        _ => usual_step / 2.0,
    };
    let column_at = |time: f64| (time - view.start) / (view.end - view.start) * width as f64;
    let edge = |time: f64| (column_at(time).round() as usize).min(width);
    let covered = |&time: &f64| {
        if !time.is_finite() {
            return 0..0;
        }
        let at = sorted.partition_point(|&other| other < time);
        let before = at.checked_sub(1).map(|at| time - sorted[at]);
        let after = sorted.get(at + 1).map(|next| next - time);
        let first = edge(time - half(before));
        let end = edge(time + half(after));
        if !(view.start..=view.end).contains(&time) {
            return first..end;
        }
        let own = (column_at(time) as usize).min(width - 1);
        if first < end {
            first..end
        } else {
            own..own + 1
        }
    };
    times.iter().map(covered).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn spectra_meet_halfway_but_leave_a_pause_blank() {
        let times = [1.0, 3.0, f64::NAN, 5.0, 7.0, 31.0, 99.0];
        let expected = [0..2, 2..4, 0..0, 4..6, 6..8, 30..32, 40..40];
        assert_eq!(columns_covered(&times, 0.0..40.0, 40), expected);
    }

    #[test]
    fn the_first_strips_are_spread_over_the_view() {
        let times: Vec<f64> = (0..2048).map(f64::from).collect();
        let plan = Plan::new(&times, &[100; 2048], 0.0..2048.0, 500);
        let mut eighths: Vec<_> = plan.strips[..8].iter().map(|s| s.start / 256).collect();
        eighths.sort_unstable();
        assert_eq!(eighths, [0, 1, 2, 3, 4, 5, 6, 7]);
    }

    proptest! {
        #[test]
        fn every_spectrum_in_view_is_read_once_in_a_bounded_strip(
            spectra in prop::collection::vec((0.0..100.0_f64, 0..900_000_u32), 0..200),
            start in -10.0..90.0_f64,
            length in 1e-3..120.0_f64,
            width in 1..300_usize,
        ) {
            let (times, counts): (Vec<f64>, Vec<u32>) = spectra.into_iter().unzip();
            let plan = Plan::new(&times, &counts, start..start + length, width);
            for (row, time) in times.iter().enumerate() {
                prop_assert!(plan.columns[row].end <= width);
                if (start..=start + length).contains(time) {
                    prop_assert!(!plan.columns[row].is_empty());
                    prop_assert_eq!(plan.strips.iter().filter(|s| s.contains(&row)).count(), 1);
                }
            }
            for strip in plan.strips {
                let in_view = strip.filter(|&row| !plan.columns[row].is_empty());
                prop_assert!(in_view.map(|row| u64::from(counts[row])).sum::<u64>() <= STRIP_POINTS);
            }
        }
    }
}
