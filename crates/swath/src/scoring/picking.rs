//! Finds the places where an assay's traces rise together.

use std::ops::Range;

/// A binomial kernel, with a standard deviation of 1.2 points.
const KERNEL: [f64; 7] = [1.0, 6.0, 15.0, 20.0, 15.0, 6.0, 1.0];
/// A peak ends where it has fallen to this share of its height above the baseline.
const FOOT: f64 = 0.02;
/// A peak also ends in a valley, if the far side climbs by this share of the peak's height.
const VALLEY: f64 = 0.1;
/// A trace with fewer points may be all peak, and so has no baseline.
const MIN_POINTS_FOR_BASELINE: usize = 40;
/// Bounds the cost of cross-correlation, which grows with the square of a peak's points.
const MAX_HALF_WIDTH: usize = 250;

#[derive(Debug, PartialEq)]
pub(super) struct Peak {
    pub points: Range<usize>,
    /// The point nearest the apex.
    pub top: usize,
    /// The apex in seconds.
    pub rt: f64,
}

/// Up to `most` peaks, highest first. Neighbours share at most the point between them.
pub(super) fn pick(rt: &[f64], traces: &[&[f64]], weights: &[f64], most: usize) -> Vec<Peak> {
    let profile = profile(rt.len(), traces, weights);
    let baseline = baseline(&profile);
    let is_top = |&point: &usize| {
        let height = profile[point];
        height > baseline
            && (point == 0 || height > profile[point - 1])
            && profile.get(point + 1).is_none_or(|&next| height >= next)
    };
    let mut tops: Vec<usize> = (0..rt.len()).filter(is_top).collect();
    tops.sort_by(|&a, &b| profile[b].total_cmp(&profile[a]));
    let mut taken = vec![false; rt.len()];
    let mut peaks = Vec::new();
    for top in tops {
        if peaks.len() == most {
            break;
        }
        if taken[top] {
            continue;
        }
        let edge =
            |side: &mut dyn Iterator<Item = usize>| descend(&profile, &taken, baseline, top, side);
        let points = edge(&mut (0..top).rev())..edge(&mut (top + 1..rt.len())) + 1;
        taken[points.clone()].fill(true);
        peaks.push(Peak {
            points,
            top,
            rt: apex(rt, &profile, top),
        });
    }
    peaks
}

/// The squared cosine with the library's pattern times the intensity, on square roots, so that
/// one strong interfering ion counts for less than a weaker signal in every trace.
fn profile(length: usize, traces: &[&[f64]], weights: &[f64]) -> Vec<f64> {
    let mut profile = vec![0.0; length];
    let mut smoothed = vec![0.0; length];
    // An equal share keeps every trace in play, whatever the library expects of it.
    let equal = 1.0 / traces.len() as f64;
    for (trace, weight) in traces.iter().zip(weights) {
        smooth(trace, &mut smoothed);
        for (sum, value) in profile.iter_mut().zip(&smoothed) {
            *sum += (value.max(0.0) * (weight + equal)).sqrt();
        }
    }
    profile.iter().map(|sum| sum * sum).collect()
}

/// Beyond its ends a trace is taken to stay level.
fn smooth(trace: &[f64], smoothed: &mut [f64]) {
    let reach = KERNEL.len() / 2;
    let (first, last) = (trace[0], trace[trace.len() - 1]);
    let padded = [&[first; KERNEL.len() / 2], trace, &[last; KERNEL.len() / 2]].concat();
    for (value, nearby) in smoothed.iter_mut().zip(padded.windows(2 * reach + 1)) {
        *value = nearby
            .iter()
            .zip(KERNEL)
            .map(|(value, weight)| value * weight)
            .sum();
    }
}

/// The lower quartile.
fn baseline(profile: &[f64]) -> f64 {
    if profile.len() < MIN_POINTS_FOR_BASELINE {
        return 0.0;
    }
    let mut sorted = profile.to_vec();
    *sorted
        .select_nth_unstable_by(profile.len() / 4, f64::total_cmp)
        .1
}

/// The peak's last point on one side.
fn descend(
    profile: &[f64],
    taken: &[bool],
    baseline: f64,
    top: usize,
    side: &mut dyn Iterator<Item = usize>,
) -> usize {
    let height = profile[top] - baseline;
    let mut lowest = top;
    for point in side.take(MAX_HALF_WIDTH) {
        let climb = profile[point] - profile[lowest];
        let in_tail = profile[lowest] - baseline < VALLEY * height;
        if climb <= 0.0 {
            lowest = point;
        } else if in_tail || climb > VALLEY * height {
            break;
        }
        if taken[point] || profile[point] - baseline <= FOOT * height {
            break;
        }
    }
    lowest
}

/// The vertex of the parabola through the top and its neighbours.
fn apex(rt: &[f64], profile: &[f64], top: usize) -> f64 {
    let Some(&[before, at, after]) = top
        .checked_sub(1)
        .and_then(|first| profile.get(first..top + 2))
    else {
        return rt[top];
    };
    let shift = 0.5 * (after - before) / (2.0 * at - before - after);
    match shift {
        0.0.. => rt[top] + shift * (rt[top + 1] - rt[top]),
        ..0.0 => rt[top] + shift * (rt[top] - rt[top - 1]),
        _ => rt[top],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn gaussians(peaks: &[(f64, f64)]) -> Vec<f64> {
        let at = |t: f64| {
            peaks
                .iter()
                .map(|(rt, height)| height * (-(t - rt).powi(2) / 18.0).exp())
                .sum()
        };
        (0..100).map(|point| at(point.into())).collect()
    }

    fn picked(traces: &[Vec<f64>]) -> Vec<Peak> {
        let rt: Vec<f64> = (0..100).map(f64::from).collect();
        let traces: Vec<&[f64]> = traces.iter().map(Vec::as_slice).collect();
        pick(
            &rt,
            &traces,
            &vec![1.0 / traces.len() as f64; traces.len()],
            5,
        )
    }

    #[test]
    fn neighbours_part_in_their_valley() {
        let peaks = picked(&[gaussians(&[(40.3, 100.0), (54.0, 80.0)])]);
        assert_eq!(peaks.len(), 2);
        assert!((peaks[0].rt - 40.3).abs() < 0.05);
        assert_eq!((&peaks[0].points, &peaks[1].points), (&(31..48), &(47..65)));
    }

    #[test]
    fn a_shared_peak_beats_a_higher_lone_one() {
        let mut traces = vec![gaussians(&[(20.0, 10.0)]); 6];
        traces[0] = gaussians(&[(20.0, 10.0), (70.0, 200.0)]);
        let tops: Vec<usize> = picked(&traces).iter().map(|peak| peak.top).collect();
        assert_eq!(tops, [20, 70]);
    }

    #[test]
    fn level_traces_have_no_peaks() {
        assert_eq!(picked(&[vec![0.0; 100], vec![7.0; 100]]), []);
    }
}
