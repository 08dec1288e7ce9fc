//! Aird's own scores of the spectra around a peak group's apex.
//!
//! OpenSWATH's mass error counts a missing ion as a perfect one, and rests on a single spectrum.
//! A *match* is 1 for an ion at exactly its m/z, falls to 0 at the edge of the trace's window, and
//! is 0 for a missing one. It is averaged over three spectra, in which noise seldom recurs.

use super::{
    PrecursorScores, Scores,
    ions::{Ion, Ions, Prober},
    probe::Probe,
    spectra::Around,
    vectors::{cosine, ratio},
};

/// The means of one probe over the spectra at an apex.
#[derive(Default)]
struct Seen {
    intensity: f64,
    mz_match: f64,
    /// The share of the spectra in which it found anything.
    presence: f64,
}

impl Seen {
    fn read(around: &Around, probe: Probe) -> Self {
        let mut seen = Self::default();
        let share = 1.0 / around.core().len() as f64;
        for scan in around.core() {
            let signal = scan.probe(probe);
            if signal.intensity > 0.0 {
                let distance = signal.error_ppm * 1e-6 * probe.mz / probe.reach;
                seen.intensity += share * signal.intensity;
                seen.mz_match += share * (1.0 - distance * distance).powi(2);
                seen.presence += share;
            }
        }
        seen
    }

    /// The match, as far as the ion is stronger here than at the peak group's bounds.
    fn eluting_match(&self, around: &Around, probe: Probe) -> f64 {
        let [first, last] = around.ends().map(|scan| scan.probe(probe).intensity);
        let at_bounds = f64::midpoint(first, last);
        let rise = ratio(self.intensity - at_bounds, self.intensity + at_bounds);
        self.mz_match * rise.max(0.0)
    }
}

pub(super) fn score_fragments(scores: &mut Scores, around: &Around, ions: &Ions, prober: Prober) {
    for (ion, weight) in ions.fragments.iter().zip(&ions.weights) {
        let seen = Seen::read(around, prober.traced(ion.mz));
        scores.mz_match += seen.mz_match / ions.fragments.len() as f64;
        scores.mz_match_weighted += seen.mz_match * weight;
    }
}

/// Unlike OpenSWATH's MS1 traces, these probes follow the precursor's charge.
pub(super) fn score_precursor(
    scores: &mut PrecursorScores,
    around: &Around,
    ion: &Ion,
    prober: Prober,
) {
    let probe = prober.traced(ion.mz);
    let places = [-1.0, 0.0, 1.0, 2.0].map(|isotope| probe.shifted(isotope * ion.step));
    let seen = places.map(|place| Seen::read(around, place));
    let [_, own, next, _] = &seen;
    scores.mz_match = own.eluting_match(around, probe);
    scores.isotope_match = own.presence * next.eluting_match(around, probe.shifted(ion.step));

    let expected = [0.0, ion.pattern[0], ion.pattern[1], ion.pattern[2]];
    let observed = seen.map(|place| place.intensity);
    scores.envelope_dotprod = cosine(&observed, &expected).unwrap_or(0.0);
}
