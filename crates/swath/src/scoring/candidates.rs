//! Finds the places where an assay's traces rise together.

use std::ops::Range;

use crate::picking::profile::{Hill, Profile, Side, smooth};

/// A peak in one trace alone counts this much of what it would if it were shared by all.
const LONE_SHARE: f64 = 0.05;
/// The bounds lie at most so many half widths from the apex. That holds 99% of a Gaussian peak,
/// and in crowded data what lies beyond is more often a neighbour than a tail.
const REACH_IN_HALF_WIDTHS: f64 = 2.2;
/// A side that is wider than the other by more than this has run into a neighbour.
const MAX_SKEW: f64 = 1.6;
/// Bounds the cost of cross-correlation, which grows with the square of a peak's points.
const MAX_REACH: usize = 250;

/// A possible peak group.
#[derive(Debug, PartialEq)]
pub(super) struct Candidate {
    pub points: Range<usize>,
    /// The point nearest the apex.
    pub top: usize,
    /// The apex in seconds.
    pub rt: f64,
    /// The height of the combined traces above their baseline.
    pub height: f64,
    /// Their full width at half that height, in points.
    pub width: f64,
}

impl Candidate {
    pub fn has_signal_in(&self, traces: &[&[f64]]) -> bool {
        let mut values = traces.iter().flat_map(|trace| &trace[self.points.clone()]);
        values.any(|&value| value > 0.0)
    }
}

/// The smoothed traces, end to end.
pub(super) fn smoothed(traces: &[&[f64]]) -> Vec<f64> {
    let points = traces.first().map_or(1, |trace| trace.len());
    let mut all = vec![0.0; traces.len() * points];
    for (trace, room) in traces.iter().zip(all.chunks_mut(points)) {
        smooth(trace, room);
    }
    all
}

/// Up to `most` candidates, highest first. Neighbours share at most the point between them.
pub(super) fn find(rt: &[f64], smoothed: &[f64], weights: &[f64], most: usize) -> Vec<Candidate> {
    let profile = Profile::new(combine(rt.len(), smoothed, weights));
    let mut hills = profile.hills(0.0);
    hills.sort_by(|a, b| profile.height(b.top).total_cmp(&profile.height(a.top)));
    hills.truncate(most);
    let candidate = |hill: &Hill| Candidate {
        points: bounds(&profile, hill),
        top: hill.top,
        rt: profile.apex(rt, hill.top),
        height: profile.height(hill.top),
        width: profile.half_width(hill, Side::Before) + profile.half_width(hill, Side::After),
    };
    hills.iter().map(candidate).collect()
}

/// The sum over all pairs of traces of their geometric mean, weighted by the library. One strong
/// interfering ion pairs only with noise, and so counts for less than a weak signal in every trace.
fn combine(points: usize, smoothed: &[f64], weights: &[f64]) -> Vec<f64> {
    let mut roots = vec![0.0; points];
    let mut squares = vec![0.0; points];
    // An equal share keeps every trace in play, whatever the library expects of it.
    let equal = 1.0 / weights.len() as f64;
    for (trace, weight) in smoothed.chunks(points).zip(weights) {
        for ((root, square), value) in roots.iter_mut().zip(&mut squares).zip(trace) {
            let weighted = value.max(0.0) * (weight + equal);
            *root += weighted.sqrt();
            *square += weighted;
        }
    }
    for (root, square) in roots.iter_mut().zip(squares) {
        *root = *root * *root - (1.0 - LONE_SHARE) * square;
    }
    roots
}

fn bounds(profile: &Profile, hill: &Hill) -> Range<usize> {
    let half_widths = Side::BOTH.map(|side| profile.half_width(hill, side));
    // A side that the trace's end cuts off says nothing of the peak's width.
    let whole_sides = Side::BOTH
        .into_iter()
        .filter(|&side| !profile.is_cut_off(hill, side));
    let narrowest = whole_sides.fold(f64::INFINITY, |least, side| {
        least.min(half_widths[side as usize])
    });
    let [first, last] = Side::BOTH.map(|side| {
        let half_width = half_widths[side as usize].min(MAX_SKEW * narrowest);
        let reach = (REACH_IN_HALF_WIDTHS * half_width).round() as usize;
        profile.foot(hill, side, reach.min(MAX_REACH))
    });
    first..last + 1
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Peaks with a deviation of 3 points, given by their times and heights.
    fn gaussians(peaks: &[(f64, f64)]) -> Vec<f64> {
        let at = |time: f64| {
            let parts = peaks.iter();
            parts
                .map(|(rt, height)| height * (-(time - rt).powi(2) / 18.0).exp())
                .sum()
        };
        (0..100).map(|point| at(point.into())).collect()
    }

    fn found(traces: &[Vec<f64>]) -> Vec<Candidate> {
        let rt: Vec<f64> = (0..100).map(f64::from).collect();
        let traces: Vec<&[f64]> = traces.iter().map(Vec::as_slice).collect();
        let weights = vec![1.0 / traces.len() as f64; traces.len()];
        find(&rt, &smoothed(&traces), &weights, 5)
    }

    #[test]
    fn neighbours_part_in_their_valley() {
        let peaks = found(&[gaussians(&[(40.3, 100.0), (54.0, 80.0)])]);
        assert_eq!(peaks.len(), 2);
        assert!((peaks[0].rt - 40.3).abs() < 0.05);
        assert_eq!((peaks[0].points.end - 1, peaks[1].points.start), (47, 47));
    }

    #[test]
    fn a_shared_peak_beats_a_higher_lone_one() {
        let mut traces = vec![gaussians(&[(20.0, 10.0)]); 6];
        traces[0] = gaussians(&[(20.0, 10.0), (70.0, 2000.0)]);
        let tops: Vec<usize> = found(&traces).iter().map(|peak| peak.top).collect();
        assert_eq!(tops, [20, 70]);
    }

    #[test]
    fn bounds_do_not_run_on_through_neighbours_in_other_traces() {
        let alone = vec![gaussians(&[(50.0, 100.0)]); 6];
        let mut crowded = alone.clone();
        for (trace, rt) in crowded.iter_mut().zip([34.0, 38.0, 42.0, 58.0, 62.0, 66.0]) {
            *trace = gaussians(&[(50.0, 100.0), (rt, 150.0)]);
        }
        let width = |traces| found(traces)[0].points.len();
        assert!(width(&crowded) <= width(&alone) + 4);
    }

    #[test]
    fn level_traces_have_no_peaks() {
        assert_eq!(found(&[vec![0.0; 100], vec![7.0; 100]]), []);
    }
}
