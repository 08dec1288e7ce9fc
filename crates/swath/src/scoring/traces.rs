//! OpenSWATH's scores of the traces within a peak group's bounds.

use std::{f64::consts::FRAC_PI_2, ops::Range};

use super::{
    OpenMsVersion, information,
    vectors::{cosine, distances, pearson, ratio, roots, shares},
    xcorr::{self, Summary},
};
use crate::{PrecursorScores, Scores};

/// Fills in how the detecting transitions' areas compare with the library's intensities.
pub(super) fn score_areas(scores: &mut Scores, areas: &[f64], weights: &[f64]) {
    let observed = shares(areas);
    let count = areas.len() as f64;
    scores.library_corr = pearson(&observed, weights);
    scores.library_rmsd = distances(&observed, weights).sum::<f64>() / count;
    let squares: f64 = distances(&observed, weights).map(|d| d * d).sum();
    scores.library_rootmeansquare = (squares / count).sqrt();
    scores.library_sangle = match cosine(areas, weights) {
        Some(cosine) => cosine.clamp(-1.0, 1.0).acos(),
        None => FRAC_PI_2,
    };
    let area_roots = roots(areas);
    let weight_roots = roots(weights);
    scores.library_dotprod = cosine(&area_roots, &weight_roots).unwrap_or(0.0);
    scores.library_manhattan = distances(&shares(&area_roots), &shares(&weight_roots)).sum();
}

/// What is summed over one set of pairs of traces.
#[derive(Default)]
struct Set {
    xcorr: Summary,
    bits: f64,
    pairs: f64,
}

impl Set {
    fn add_information(&mut self, bits: f64) {
        self.bits += bits;
        self.pairs += 1.0;
    }

    fn information(&self) -> f64 {
        ratio(self.bits, self.pairs)
    }
}

#[derive(Default)]
struct Sets {
    fragments: Set,
    isotopes: Set,
    contrast: Set,
    combined: Set,
}

/// Fills in the scores that compare pairs of traces.
///
/// `traces` holds the MS1 traces, then one for each of `weights`, all on the same times.
pub(super) fn score_pairs(
    scores: &mut Scores,
    traces: &[&[f64]],
    weights: &[f64],
    version: OpenMsVersion,
) {
    let isotopes = traces.len() - weights.len();
    // Each pair of different fragments stands for both its orders.
    let weight = |first: usize, second: usize| {
        let orders = if first == second { 1.0 } else { 2.0 };
        match first.checked_sub(isotopes) {
            Some(fragment) => orders * weights[fragment] * weights[second - isotopes],
            None => 0.0,
        }
    };
    let mut sets = Sets::default();
    xcorr::for_each_pair(traces, version, |first, second, found| {
        sets.of_pair(first, second, isotopes).xcorr.add(found);
        sets.combined.xcorr.add(found);
        scores.xcorr_coelution_weighted += weight(first, second) * found.lag;
        scores.xcorr_shape_weighted += weight(first, second) * found.correlation;
    });
    information::for_each_pair(traces, |first, second, bits| {
        sets.of_pair(first, second, isotopes).add_information(bits);
        // This one mean is over the whole square of pairs, and not over half of it.
        sets.combined.add_information(bits);
        if first != second {
            sets.combined.add_information(bits);
        }
        scores.mi_weighted_score += weight(first, second) * bits;
    });
    scores.xcorr_coelution = sets.fragments.xcorr.coelution();
    scores.xcorr_shape = sets.fragments.xcorr.shape();
    scores.mi_score = sets.fragments.information();
    if isotopes > 0 {
        sets.score_precursor(scores.ms1.get_or_insert_default(), isotopes);
    }
}

impl Sets {
    fn of_pair(&mut self, first: usize, second: usize, isotopes: usize) -> &mut Set {
        if first >= isotopes {
            &mut self.fragments
        } else if second >= isotopes {
            &mut self.contrast
        } else {
            &mut self.isotopes
        }
    }

    fn score_precursor(&self, scores: &mut PrecursorScores, isotopes: usize) {
        if isotopes > 1 {
            scores.xcorr_coelution = Some(self.isotopes.xcorr.coelution());
            scores.xcorr_shape = Some(self.isotopes.xcorr.shape());
            scores.mi_score = Some(self.isotopes.information());
        }
        scores.xcorr_coelution_contrast = self.contrast.xcorr.coelution();
        scores.xcorr_shape_contrast = self.contrast.xcorr.shape();
        scores.mi_contrast_score = self.contrast.information();
        scores.xcorr_coelution_combined = self.combined.xcorr.coelution();
        scores.xcorr_shape_combined = self.combined.xcorr.shape();
        scores.mi_combined_score = self.combined.information();
    }
}

/// Moves MS1 traces onto some of the fragments' times, and returns them end to end.
///
/// As in OpenMS, each point is shared between the two times around it, and one more point is taken
/// on each side of both kinds of trace.
pub(super) fn resample(
    rt: &[f64],
    traces: &[&[f64]],
    fragment_rt: &[f64],
    points: &Range<usize>,
) -> Vec<f64> {
    let first_time = points.start.saturating_sub(1);
    let times = &fragment_rt[first_time..fragment_rt.len().min(points.end + 1)];
    let first = rt.partition_point(|&time| time < fragment_rt[points.start]);
    let end = rt.partition_point(|&time| time <= fragment_rt[points.end - 1]);

    let mut resampled = vec![0.0; traces.len() * points.len()];
    for source in first.saturating_sub(1)..rt.len().min(end + 1) {
        let later = times.partition_point(|&time| time < rt[source]);
        let earlier = later.saturating_sub(1);
        let later = later.min(times.len() - 1);
        let later_share = ratio(rt[source] - times[earlier], times[later] - times[earlier]);
        for (time, share) in [(earlier, 1.0 - later_share), (later, later_share)] {
            if !points.contains(&(first_time + time)) {
                continue;
            }
            for (values, trace) in resampled.chunks_mut(points.len()).zip(traces) {
                values[first_time + time - points.start] += share * trace[source];
            }
        }
    }
    resampled
}
