//! How far a trace wanders where it has no peak.

use super::profile::{Profile, quantile};

/// Smoothed noise seldom ranges over this many standard deviations of the raw noise.
const RANGE_IN_DEVIATIONS: f64 = 3.5;
/// The lower quartile and the median size of the second differences of normal noise with a
/// deviation of 1.
const QUARTILE_SECOND_DIFFERENCE: f64 = 0.78;
const MEDIAN_SECOND_DIFFERENCE: f64 = 1.652;
/// A shorter trace may be mostly peak, and a very short one shows no noise at all.
const LONG_TRACE_POINTS: usize = 20;
const FEWEST_POINTS: usize = 10;
/// Fewer lone points or ripples than these say nothing of the rest.
const FEWEST_BLIPS: usize = 3;
const FEWEST_RIPPLES: usize = 12;
/// The highest of a baseline's ripples is seldom this many times the middle one.
const RANGE_IN_RIPPLES: f64 = 6.0;

/// The standard deviation from one point to the next.
///
/// Second differences cancel a sloping baseline, and their quantiles ignore the peaks.
pub fn deviation(intensity: &[f64]) -> f64 {
    let bends = intensity.array_windows();
    let bends = bends.map(|[a, b, c]| (a - 2.0 * b + c).abs()).collect();
    match intensity.len() {
        0..FEWEST_POINTS => 0.0,
        FEWEST_POINTS..LONG_TRACE_POINTS => quantile(bends, 0.25) / QUARTILE_SECOND_DIFFERENCE,
        _ => quantile(bends, 0.5) / MEDIAN_SECOND_DIFFERENCE,
    }
}

/// The most that a hill can stand out by noise alone, given the trace's [`deviation`].
pub fn range(intensity: &[f64], deviation: f64, profile: &Profile) -> f64 {
    let scatter = RANGE_IN_DEVIATIONS * deviation;
    scatter
        .max(blip_height(intensity))
        .max(ripple_range(intensity, profile))
}

/// Where an instrument leaves out what is below a threshold, noise shows only as lone points.
fn blip_height(intensity: &[f64]) -> f64 {
    let mut blips = Vec::new();
    for &[before, own, after] in intensity.array_windows() {
        if before == 0.0 && own > 0.0 && after == 0.0 {
            blips.push(own);
        }
    }
    if blips.len() < FEWEST_BLIPS {
        return 0.0;
    }
    quantile(blips, 0.5)
}

/// Noise that the instrument has filtered differs little from point to point, but still ripples.
fn ripple_range(intensity: &[f64], profile: &Profile) -> f64 {
    if intensity.len() < LONG_TRACE_POINTS {
        // Too few points to tell noise by, so a peak must stand well above the lowest.
        return quantile(intensity.to_vec(), 0.0) / 2.0;
    }
    let prominences = profile.prominences();
    if prominences.len() < FEWEST_RIPPLES {
        return 0.0;
    }
    // Hills that are higher than the baseline that they stand on are no ripples of it.
    (RANGE_IN_RIPPLES * quantile(prominences, 0.5)).min(profile.baseline())
}
