//! OpenSWATH's scores of ion mobility, in the spectrum nearest a peak group's apex.

use super::{
    OpenMsVersion,
    ions::{Ions, Prober},
    probe::{Point, Scan},
    vectors::mean,
    xcorr::{self, Summary},
};
use crate::MobilityScores;

/// Mobilities this close are those of one scan.
const SAME_MOBILITY: f64 = 1e-5;
/// Bounds the cost of cross-correlation. A longer mobilogram has its neighbouring points summed.
const MAX_MOBILOGRAM_POINTS: usize = 256;

/// The intensity-weighted mean mobility; `None` without signal.
pub(super) fn centre(points: impl Iterator<Item = Point>) -> Option<f64> {
    let mut intensity = 0.0;
    let mut moment = 0.0;
    for point in points {
        intensity += point.intensity;
        moment += point.intensity * point.mobility?;
    }
    (intensity > 0.0).then(|| moment / intensity)
}

/// The fragments' mean mobility, and their scores.
pub(super) fn score(
    scan: &Scan,
    ions: &Ions,
    prober: Prober,
    version: OpenMsVersion,
) -> (Option<f64>, MobilityScores) {
    let fragments: Vec<Vec<Point>> = (ions.fragments.iter())
        .map(|ion| scan.points(prober.fixed(ion.mz)).collect())
        .collect();
    let centres: Vec<f64> = (fragments.iter())
        .filter_map(|points| centre(points.iter().copied()))
        .collect();
    let mobilograms = mobilograms(&fragments);
    let traces: Vec<&[f64]> = mobilograms.iter().map(Vec::as_slice).collect();
    let mut summary = Summary::default();
    xcorr::for_each_pair(&traces, version, |_, _, found| summary.add(found));

    let mut scores = MobilityScores {
        xcorr_shape: summary.shape(),
        xcorr_coelution: summary.coelution(),
        delta_score: None,
    };
    if centres.is_empty() {
        return (None, scores);
    }
    if let Some(expected) = ions.mobility {
        let distances: Vec<f64> = centres.iter().map(|c| (c - expected).abs()).collect();
        scores.delta_score = Some(mean(&distances));
    }
    (Some(mean(&centres)), scores)
}

/// Each fragment's intensity at every mobility where any of them has a point.
fn mobilograms(fragments: &[Vec<Point>]) -> Vec<Vec<f64>> {
    let mut grid: Vec<f64> = (fragments.iter().flatten())
        .filter_map(|point| point.mobility)
        .collect();
    grid.sort_by(f64::total_cmp);
    grid.dedup_by(|next, kept| *next - *kept <= SAME_MOBILITY);
    let merged = grid.len().div_ceil(MAX_MOBILOGRAM_POINTS).max(1);
    let mobilogram = |points: &Vec<Point>| {
        let mut values = vec![0.0; grid.len().div_ceil(merged)];
        for point in points {
            if let Some(mobility) = point.mobility {
                let place = grid.partition_point(|&start| start <= mobility);
                values[place.saturating_sub(1) / merged] += point.intensity;
            }
        }
        values
    };
    fragments.iter().map(mobilogram).collect()
}
