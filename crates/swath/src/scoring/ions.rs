//! What an assay is expected to show in spectra, worked out once for all its peak groups.

use super::{
    probe::Probe,
    vectors::{mean, shares},
};
use crate::{
    Assay, MzWindow, Options,
    chemistry::{Formula, ISOTOPE_STEP, Ladders, Pattern},
    correction::MzCorrection,
};

/// Half of OpenSWATH's `dia_extraction_window`, which does not follow the traces' width.
pub(super) const FIXED_REACH_TH: f64 = 0.025;

/// A precursor or a fragment.
pub(super) struct Ion {
    pub mz: f64,
    /// Without its sign.
    pub charge: f64,
    /// The m/z from one isotope to the next.
    pub step: f64,
    pub pattern: Pattern,
}

impl Ion {
    fn new(mz: f64, charge: Option<i16>, formula: Option<Formula>) -> Self {
        let charge = f64::from(charge.unwrap_or(1)).abs().max(1.0);
        let formula = match formula {
            Some(neutral) => neutral.with_protons(charge),
            None => Formula::averagine(mz * charge),
        };
        Self {
            mz,
            charge,
            step: ISOTOPE_STEP / charge,
            pattern: formula.pattern(),
        }
    }
}

pub(super) struct Ions {
    pub precursor: Ion,
    /// The detecting transitions.
    pub fragments: Vec<Ion>,
    /// Their shares of the library's intensity.
    pub weights: Vec<f64>,
    pub ladders: Ladders,
    /// The precursor's mobility on the run's scale.
    pub mobility: Option<f64>,
}

impl Ions {
    pub fn new(assay: &Assay, options: &Options) -> Self {
        let detecting = assay.transitions.iter().filter(|t| t.detecting);
        let fragments: Vec<Ion> = detecting.map(|t| Ion::new(t.mz, t.charge, None)).collect();
        let formula = Formula::of_peptide(&assay.sequence);
        Self {
            precursor: Ion::new(assay.mz, assay.charge, formula),
            fragments,
            weights: shares(&library_intensities(assay)),
            ladders: Ladders::of(assay),
            mobility: options.correction.mobility(assay),
        }
    }

    pub fn mean_weight(&self) -> f64 {
        mean(&self.weights)
    }
}

/// Those of the detecting transitions, none below 0.
pub(super) fn library_intensities(assay: &Assay) -> Vec<f64> {
    let detecting = assay.transitions.iter().filter(|t| t.detecting);
    detecting.map(|t| t.intensity.max(0.0)).collect()
}

/// Turns a library's m/z into probes of the run, at one time and one MS level.
#[derive(Clone, Copy)]
pub(crate) struct Prober<'a> {
    correction: &'a MzCorrection,
    /// The part of the correction that comes from the time.
    drift_ppm: f64,
    window: MzWindow,
    mobility: Option<(f64, f64)>,
}

impl<'a> Prober<'a> {
    pub fn of_fragments(options: &'a Options, rt: f64, mobility: Option<f64>) -> Self {
        let correction = &options.correction.fragments;
        Self {
            correction,
            drift_ppm: correction.drift_ppm(rt),
            window: options.mz_window,
            mobility: around(mobility, options.mobility_window),
        }
    }

    pub fn of_precursor(options: &'a Options, rt: f64, mobility: Option<f64>) -> Self {
        let correction = &options.correction.precursors;
        Self {
            correction,
            drift_ppm: correction.drift_ppm(rt),
            window: options.ms1_mz_window.unwrap_or(options.mz_window),
            mobility: around(mobility, options.ms1_mobility_window),
        }
    }

    /// A probe of OpenSWATH's width.
    pub fn fixed(&self, mz: f64) -> Probe {
        Probe {
            mz: self.correction.measured(mz, self.drift_ppm),
            reach: FIXED_REACH_TH,
            mobility: self.mobility,
        }
    }

    /// A probe as wide as a trace.
    pub fn traced(&self, mz: f64) -> Probe {
        Probe {
            reach: self.window.bounds(mz).1 - mz,
            ..self.fixed(mz)
        }
    }
}

impl Probe {
    /// The probe of a neighbouring isotope, whose correction is all but the same.
    pub(super) fn shifted(self, th: f64) -> Self {
        Self {
            mz: self.mz + th,
            ..self
        }
    }
}

fn around(centre: Option<f64>, width: Option<f64>) -> Option<(f64, f64)> {
    let reach = width? / 2.0;
    Some((centre? - reach, centre? + reach))
}
