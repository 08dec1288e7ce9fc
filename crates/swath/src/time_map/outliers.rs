//! Fits a time map to anchors of which some were picked at the wrong peak.

use aird_format::{Error, Result};

use super::{Curve, FitOptions, Pair, Shape, TimeMap, TimeModel};
use crate::picking::profile::quantile;

/// Any two anchors lie on a line, so they cannot show that it is the right one.
const MIN_ANCHORS: usize = 3;
/// About four standard deviations of normal residuals.
const OUTLIER_IN_MEDIAN_RESIDUALS: f64 = 6.0;
/// No anchor this close, as a share of the anchors' range of times, is an outlier.
const NEVER_OUTLIER: f64 = 0.02;
const MAX_SLOPE_SAMPLE: usize = 500;
const LOWESS_NEIGHBOURS: f64 = 15.0;
const LOWESS_MIN_SPAN: f64 = 0.1;
const ROBUSTNESS_PASSES: usize = 5;

/// Returns the map and the pairs that it kept. `sought` counts the anchors that gave no pair too.
pub(crate) fn fit(
    mut pairs: Vec<Pair>,
    sought: usize,
    options: &FitOptions,
) -> Result<(TimeMap, Vec<Pair>)> {
    if pairs.iter().any(|pair| !(pair.0 + pair.1).is_finite()) {
        return Err(Error::invalid("an anchor's time is not finite"));
    }
    let needed = MIN_ANCHORS.max((options.min_coverage * sought as f64 - 1e-9).ceil() as usize);
    let enough = |pairs: &[Pair], what: &str| match pairs.len() {
        count if count >= needed => Ok(()),
        count => Err(Error::invalid(format!(
            "the time mapping is too poor to use: {count} of {sought} anchors {what}, and {needed} \
             must; check that the run holds them, or lower --min-coverage"
        ))),
    };
    enough(&pairs, "have a peak")?;
    drop_far_pairs(&mut pairs, options.model)?;
    enough(&pairs, "agree with each other")?;
    loop {
        let shape = match options.model {
            TimeModel::Linear => Shape::Line,
            TimeModel::Lowess => Shape::Lowess(span(pairs.len())),
        };
        let map = TimeMap::of_shape(&pairs, shape, sought)?;
        if map.is_good(options) || pairs.len() == needed {
            return Ok((map.accepted(options)?, pairs));
        }
        // OpenSWATH drops the worst anchor and fits again; with thousands, drop a hundredth.
        pairs.sort_by(|&a, &b| map.residual(a).total_cmp(&map.residual(b)));
        pairs.truncate(needed.max(pairs.len() - pairs.len().div_ceil(100)));
    }
}

/// A good R² leaves room for a few wild anchors, which would still tilt the map.
pub(crate) fn drop_far_pairs(pairs: &mut Vec<Pair>, model: TimeModel) -> Result<()> {
    let points: Vec<Pair> = pairs.iter().map(|&(a, b)| (b, a)).collect();
    let trend = median_line(&points);
    keep_near(
        pairs,
        &trend,
        if model == TimeModel::Linear { 1.0 } else { 2.0 },
    );
    if model == TimeModel::Lowess {
        let points: Vec<Pair> = pairs.iter().map(|&(a, b)| (b, a)).collect();
        let curve = Curve::lowess(&points, 2.0 * span(points.len()), ROBUSTNESS_PASSES)?;
        keep_near(pairs, &curve, 1.0);
    }
    Ok(())
}

fn keep_near(pairs: &mut Vec<Pair>, to_seconds: &Curve, leeway: f64) {
    let residual = |pair: &Pair| (pair.0 - to_seconds.at(pair.1)).abs();
    let expected = || pairs.iter().map(|pair| to_seconds.at(pair.1));
    let range = expected().fold(f64::MIN, f64::max) - expected().fold(f64::MAX, f64::min);
    let usual = median(pairs.iter().map(residual).collect());
    let limit = leeway * (OUTLIER_IN_MEDIAN_RESIDUALS * usual).max(NEVER_OUTLIER * range);
    pairs.retain(|pair| residual(pair) <= limit);
}

/// Siegel's repeated medians, which hold while under half the points are wrong.
fn median_line(points: &[Pair]) -> Curve {
    let sample = || {
        points
            .iter()
            .step_by(points.len().div_ceil(MAX_SLOPE_SAMPLE))
    };
    let slope_from = |a: &Pair| {
        let others = sample().filter(|b| b.0 != a.0);
        median(others.map(|b| (b.1 - a.1) / (b.0 - a.0)).collect())
    };
    let slope = median(sample().map(slope_from).collect());
    Curve::line(
        slope,
        median(points.iter().map(|p| p.1 - slope * p.0).collect()),
    )
}

fn span(points: usize) -> f64 {
    (LOWESS_NEIGHBOURS / points as f64).clamp(LOWESS_MIN_SPAN, 2.0 / 3.0)
}

fn median(values: Vec<f64>) -> f64 {
    quantile(values, 0.5)
}
