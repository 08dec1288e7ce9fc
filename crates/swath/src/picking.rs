//! Finds the peaks of one trace.
//!
//! The trace is smoothed and cut into hills (see [`profile`]). A hill is a peak if it stands out
//! from the noise. Smoothing only places the apex and the bounds: sizes come from the raw points.

pub(crate) mod profile;

use std::ops::Range;

use profile::{Hill, Profile, Side};

/// Smoothed noise seldom ranges over this many standard deviations of the raw noise.
const MIN_PROMINENCE_IN_DEVIATIONS: f64 = 3.5;
/// Fewer points above the baseline are a spike.
const MIN_PEAK_POINTS: usize = 3;
/// A shorter trace may be all peak, and so shows no noise.
const MIN_POINTS_FOR_NOISE: usize = 20;
/// Room for a long tail, but not for a sloping baseline.
const MAX_REACH_IN_HALF_WIDTHS: f64 = 8.0;
/// The median size of the second differences of normal noise with a deviation of 1.
const MEDIAN_SECOND_DIFFERENCE: f64 = 1.652;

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
    assert_eq!(rt.len(), intensity.len(), "each point needs a time");
    let mut smoothed = vec![0.0; intensity.len()];
    profile::smooth(intensity, &mut smoothed);
    let profile = Profile::new(smoothed);
    let noise = noise_deviation(intensity);

    let mut peaks = Vec::new();
    for hill in profile.hills(MIN_PROMINENCE_IN_DEVIATIONS * noise) {
        // A trace that rises to its very end does not show where the apex is.
        if hill.top == 0 || hill.top + 1 == rt.len() {
            continue;
        }
        let points = bounds(&profile, &hill, intensity);
        let values = &intensity[points.clone()];
        let raised = values.iter().filter(|&&value| value > profile.baseline());
        if raised.count() < MIN_PEAK_POINTS {
            continue;
        }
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

/// Second differences cancel a sloping baseline, and their median ignores the peaks.
fn noise_deviation(intensity: &[f64]) -> f64 {
    if intensity.len() < MIN_POINTS_FOR_NOISE {
        return 0.0;
    }
    let bends = intensity
        .windows(3)
        .map(|three| (three[0] - 2.0 * three[1] + three[2]).abs());
    profile::quantile(bends.collect(), 0.5) / MEDIAN_SECOND_DIFFERENCE
}

fn trapezoids(rt: &[f64], intensity: &[f64]) -> f64 {
    let steps = rt.windows(2).zip(intensity.windows(2));
    steps
        .map(|(times, values)| (times[1] - times[0]) * (values[0] + values[1]) / 2.0)
        .sum()
}

#[cfg(test)]
mod tests;
