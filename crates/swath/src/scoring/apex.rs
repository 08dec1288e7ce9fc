//! OpenSWATH's scores of the one spectrum nearest a peak group's apex.

use std::array;

use super::{
    ions::{FIXED_REACH_TH, Ion, Ions, Prober},
    probe::{Probe, Scan, Signal},
    vectors::{cosine, distances, dot, pearson, ratio, roots, shares},
};
use crate::{
    OpenMsVersion, PrecursorScores, Scores,
    chemistry::{ISOTOPE_STEP, PATTERN_PEAKS, Pattern},
};

/// An ion may be the isotope of one with any charge up to this.
const OVERLAP_CHARGES: usize = 4;
const OVERLAP_MAX_ERROR_PPM: f64 = 20.0;
const SERIES_MIN_INTENSITY: f64 = 300.0;
const SERIES_MAX_ERROR_PPM: f64 = 10.0;
/// A fragment's expected spectrum has so many isotopes, after so many places that should be empty.
const EXPECTED_ISOTOPES: usize = 4;
const EMPTY_PLACES: usize = 2;
/// OpenSWATH spaces those isotopes by the mean mass of a peptide's nucleon, and not as carbon's.
const EXPECTED_STEP: f64 = 1.000_48;
/// What signal in an empty place costs, as a share of the mean library intensity.
const EMPTY_PLACE_PENALTY: f64 = 0.5;

/// An ion's isotopes in one spectrum, and what lies before it.
struct Envelope {
    own: Signal,
    isotopes: Pattern,
    /// One isotope lower, for each charge from 1.
    before: [Signal; OVERLAP_CHARGES],
}

impl Envelope {
    fn read(scan: &Scan, probe: Probe, ion: &Ion) -> Self {
        let isotopes: [Signal; PATTERN_PEAKS] =
            array::from_fn(|isotope| scan.probe(probe.shifted(isotope as f64 * ion.step)));
        let before = |index| scan.probe(probe.shifted(-ISOTOPE_STEP / (index + 1) as f64));
        Self {
            own: isotopes[0],
            isotopes: isotopes.map(|signal| signal.intensity),
            before: array::from_fn(before),
        }
    }

    /// For how many charges the ion looks like the isotope of a stronger one.
    fn overlaps(&self) -> usize {
        let is_parent = |signal: &&Signal| {
            ratio(signal.intensity, self.own.intensity) > 1.0
                && signal.error_ppm.abs() < OVERLAP_MAX_ERROR_PPM
        };
        self.before.iter().filter(is_parent).count()
    }
}

/// Fills in the scores of the fragment spectrum. `areas` are those of the detecting transitions.
pub(super) fn score_fragments(
    scores: &mut Scores,
    scan: &Scan,
    ions: &Ions,
    prober: Prober,
    areas: &[f64],
    version: OpenMsVersion,
) {
    let mut found = 0.0;
    let area_shares = shares(areas);
    let places = ions.fragments.len() * (EMPTY_PLACES + EXPECTED_ISOTOPES);
    let mut observed = Vec::with_capacity(places);
    let mut expected = Vec::with_capacity(places);
    for ((ion, &weight), share) in ions.fragments.iter().zip(&ions.weights).zip(area_shares) {
        let probe = prober.fixed(ion.mz);
        let envelope = Envelope::read(scan, probe, ion);
        let error = envelope.own.error_ppm.abs();
        found += f64::from(envelope.own.intensity > 0.0);
        scores.massdev_score += error;
        scores.massdev_score_weighted += error * weight;
        scores.isotope_correlation_score += share * pearson(&envelope.isotopes, &ion.pattern);
        scores.isotope_overlap_score += share * envelope.overlaps() as f64;

        for place in 1..=EMPTY_PLACES {
            observed.push(
                scan.probe(probe.shifted(-ion.step * place as f64))
                    .intensity,
            );
            expected.push(0.0);
        }
        let pattern = &ion.pattern[..EXPECTED_ISOTOPES];
        let scale = weight / pattern.iter().sum::<f64>();
        observed.push(envelope.own.intensity);
        for isotope in 1..EXPECTED_ISOTOPES {
            let shift = isotope as f64 * EXPECTED_STEP / ion.charge;
            observed.push(scan.probe(probe.shifted(shift)).intensity);
        }
        expected.extend(pattern.iter().map(|height| height * scale));
    }
    scores.massdev_score /= match version {
        OpenMsVersion::V3_3 => ions.fragments.len() as f64,
        OpenMsVersion::V3_6 => f64::max(found, 1.0),
    };
    let observed = roots(&observed);
    scores.manhattan_score = distances(&shares(&observed), &shares(&roots(&expected))).sum();
    scores.dotprod_score = rescaled_cosine(&observed, expected, ions);
    scores.bseries_score = count_found(scan, &ions.ladders.b, prober);
    scores.yseries_score = count_found(scan, &ions.ladders.y, prober);
}

/// The cosine with a spectrum whose empty places are negative, rescaled so that the lowest and
/// the highest that it could be become -1 and 1.
fn rescaled_cosine(observed: &[f64], mut expected: Vec<f64>, ions: &Ions) -> f64 {
    let penalty = EMPTY_PLACE_PENALTY * ions.mean_weight();
    let positive_length = dot(&expected, &expected).sqrt();
    let negative_length = penalty * ((EMPTY_PLACES * ions.fragments.len()) as f64).sqrt();
    for fragment in expected.chunks_mut(EMPTY_PLACES + EXPECTED_ISOTOPES) {
        fragment[..EMPTY_PLACES].fill(-penalty);
    }
    let length = positive_length.hypot(negative_length);
    let projection = cosine(observed, &expected).unwrap_or(0.0) * length;
    2.0 * ratio(
        projection + negative_length,
        positive_length + negative_length,
    ) - 1.0
}

fn count_found(scan: &Scan, ladder: &[f64], prober: Prober) -> f64 {
    let signals = ladder.iter().map(|&mz| scan.probe(prober.fixed(mz)));
    let found = signals.filter(|signal| {
        signal.intensity > SERIES_MIN_INTENSITY && signal.error_ppm.abs() < SERIES_MAX_ERROR_PPM
    });
    found.count() as f64
}

/// Fills in the scores of the MS1 spectrum.
pub(super) fn score_precursor(
    scores: &mut PrecursorScores,
    scan: &Scan,
    ion: &Ion,
    prober: Prober,
) {
    let envelope = Envelope::read(scan, prober.fixed(ion.mz), ion);
    scores.massdev_score = if envelope.own.intensity > 0.0 {
        envelope.own.error_ppm.abs()
    } else {
        2.0 * FIXED_REACH_TH / ion.mz * 1e6
    };
    scores.isotope_correlation_score = pearson(&envelope.isotopes, &ion.pattern);
    let before = envelope.before.iter().map(|signal| signal.intensity);
    scores.isotope_overlap_score = ratio(before.fold(0.0, f64::max), envelope.own.intensity);
}
