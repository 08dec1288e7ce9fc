//! Finds the peaks of one trace.
//!
//! The trace is smoothed and cut into hills (see [`profile`]). A hill is a peak if it stands out
//! from the noise. Smoothing only places the apex and the bounds: sizes come from the raw points.

mod noise;
pub(crate) mod profile;

use std::ops::Range;

use aird_format::Interval;
use profile::{Hill, Profile, Side};

/// Fewer raised points in a row are a spike.
const MIN_PEAK_POINTS: usize = 3;
/// A point is raised by this share of its peak's height, or else by the noise's deviation.
const RAISED_SHARE: f64 = 0.02;
/// Room for a long tail, but not for a sloping baseline.
const MAX_REACH_IN_HALF_WIDTHS: f64 = 8.0;
/// So many empty scans within a peak are a lapse of the spray, and no valley.
const LONGEST_DROPOUT: usize = 2;

/// A peak of one trace.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Peak {
    /// The time of the apex, which may lie between points.
    pub rt: f64,
    /// The time of the first point.
    pub rt_start: f64,
    /// The time of the last point.
    pub rt_end: f64,
    /// The positions of its points in the trace.
    pub points: Range<usize>,
    /// The position of the point nearest the apex.
    pub top: usize,
    /// The highest point.
    pub height: f64,
    /// The sum of the trapezoids under the points, in intensity times seconds. No baseline is
    /// taken off.
    pub area: f64,
    /// How far the smoothed trace must fall before it can reach a higher peak.
    pub prominence: f64,
    /// The height above the baseline over the noise's deviation; infinite without noise.
    pub signal_to_noise: f64,
}

/// The peaks of a trace whose times ascend, highest first.
///
/// Spikes, and bumps that noise explains, are left out. Neighbours share at most one point.
///
/// ```
/// let rt: Vec<f64> = (0..60).map(f64::from).collect();
/// let bell = |t: &f64| 1000.0 * (-(t - 30.5).powi(2) / 18.0).exp();
/// let intensity: Vec<f64> = rt.iter().map(bell).collect();
///
/// let peaks = aird_swath::pick_peaks(&rt, &intensity);
/// assert_eq!(peaks.len(), 1);
/// assert!((peaks[0].rt - 30.5).abs() < 0.01);
/// ```
///
/// # Panics
/// If the slices differ in length.
pub fn pick_peaks(rt: &[f64], intensity: &[f64]) -> Vec<Peak> {
    pick_peaks_within(rt, intensity, Interval::ALL)
}

/// Those of [`pick_peaks`] whose apex lies within `times`. The highest there sets how much the
/// trace is smoothed, so a peak at another time has no bearing on them.
///
/// # Panics
/// If the slices differ in length.
pub fn pick_peaks_within(rt: &[f64], intensity: &[f64], times: Interval) -> Vec<Peak> {
    assert_eq!(rt.len(), intensity.len(), "each point needs a time");
    let bridged = without_dropouts(intensity);
    let mut smoothed = vec![0.0; intensity.len()];
    profile::smooth(&bridged, &mut smoothed);
    let focus = rt.partition_point(|&time| time < times.low)
        ..rt.partition_point(|&time| time <= times.high);
    let profile = Profile::focused(smoothed, focus);
    let noise = noise::deviation(intensity);
    let noise_range = noise::range(intensity, noise, &profile);
    let lowest = profile.lowest();

    let mut peaks = Vec::new();
    for hill in profile.hills(noise_range) {
        // A trace that rises to its very end does not show where the apex is.
        let is_inside = hill.top > 0 && hill.top + 1 < rt.len();
        if !is_inside || !times.contains(profile.apex(rt, hill.top)) {
            continue;
        }
        let points = bounds(&profile, &hill, &bridged);
        let is_flat = profile.rise(hill.top, lowest) <= noise_range;
        if is_flat || is_spike(&bridged[points.clone()], profile.baseline(), noise) {
            continue;
        }
        let values = &intensity[points.clone()];
        let height = values.iter().copied().fold(0.0, f64::max);
        peaks.push(Peak {
            rt: profile.apex(rt, hill.top),
            rt_start: rt[points.start],
            rt_end: rt[points.end - 1],
            top: hill.top,
            height,
            area: trapezoids(&rt[points.clone()], values),
            prominence: hill.prominence,
            signal_to_noise: (height - profile.baseline()) / noise,
            points,
        });
    }
    peaks.sort_by(|a, b| b.height.total_cmp(&a.height));
    peaks
}

fn bounds(profile: &Profile, hill: &Hill, intensity: &[f64]) -> Range<usize> {
    let [mut first, mut last] = Side::BOTH.map(|side| {
        let reach = MAX_REACH_IN_HALF_WIDTHS * profile.half_width(hill, side);
        profile.foot(hill, side, reach.ceil() as usize)
    });
    // Smoothing spreads a sharp peak over empty points, of which one on each side is enough.
    while first < hill.top && intensity[first..=first + 1] == [0.0, 0.0] {
        first += 1;
    }
    while last > hill.top && intensity[last - 1..=last] == [0.0, 0.0] {
        last -= 1;
    }
    first..last + 1
}

/// Whether too few points in a row stand above the baseline.
fn is_spike(values: &[f64], baseline: f64, noise: f64) -> bool {
    let height = values.iter().copied().fold(0.0, f64::max) - baseline;
    let floor = baseline + noise.max(RAISED_SHARE * height);
    let mut raised = values.split(|&value| value <= floor);
    raised.all(|in_a_row| in_a_row.len() < MIN_PEAK_POINTS)
}

/// The trace with each dropout at the lower of the points beside it.
fn without_dropouts(intensity: &[f64]) -> Vec<f64> {
    let mut bridged = intensity.to_vec();
    let stretches: Vec<&[f64]> = intensity
        .chunk_by(|a, b| (*a == 0.0) == (*b == 0.0))
        .collect();
    let mut start = 0;
    for [before, gap, after] in stretches.array_windows() {
        start += before.len();
        let is_dropout = gap[0] == 0.0 && gap.len() <= LONGEST_DROPOUT;
        if is_dropout && let ([_, .., last], [first, _, ..]) = (before, after) {
            bridged[start..][..gap.len()].fill(last.min(*first));
        }
    }
    bridged
}

fn trapezoids(rt: &[f64], intensity: &[f64]) -> f64 {
    let steps = rt.windows(2).zip(intensity.windows(2));
    steps
        .map(|(times, values)| (times[1] - times[0]) * (values[0] + values[1]) / 2.0)
        .sum()
}

#[cfg(test)]
mod tests;
