//! Where a run measures what a library states. Targets are moved; the run's points never are.

use crate::{Assay, curve::Curve};

/// A run's errors of m/z and ion mobility, which a [`Calibration`](crate::Calibration) finds.
///
/// The default corrects nothing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Correction {
    pub(crate) fragments: MzCorrection,
    pub(crate) precursors: MzCorrection,
    /// From the library's mobility to the run's.
    pub(crate) mobility: Option<Curve>,
}

impl Correction {
    /// The mobility at which the run shows an assay.
    pub(crate) fn mobility(&self, assay: &Assay) -> Option<f64> {
        let stated = assay.mobility?;
        Some(
            self.mobility
                .as_ref()
                .map_or(stated, |line| line.at(stated)),
        )
    }
}

/// The error at one MS level, in ppm: one part that depends on m/z, plus one that drifts with time.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct MzCorrection {
    pub(crate) by_mz: Option<Part>,
    pub(crate) by_time: Option<Part>,
}

/// A curve that stays level beyond the points that it was fitted to.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Part {
    pub curve: Curve,
    pub first: f64,
    pub last: f64,
}

impl Part {
    pub fn at(&self, x: f64) -> f64 {
        self.curve.at(x.max(self.first).min(self.last))
    }
}

impl MzCorrection {
    /// The part of the error that comes from the time, in seconds.
    pub fn drift_ppm(&self, rt: f64) -> f64 {
        self.by_time.as_ref().map_or(0.0, |part| part.at(rt))
    }

    pub fn error_ppm(&self, mz: f64, drift_ppm: f64) -> f64 {
        drift_ppm + self.by_mz.as_ref().map_or(0.0, |part| part.at(mz))
    }

    /// The m/z at which the run shows an ion. Without a correction it is exactly `mz`.
    pub fn measured(&self, mz: f64, drift_ppm: f64) -> f64 {
        mz + mz * self.error_ppm(mz, drift_ppm) * 1e-6
    }
}
