use std::borrow::Cow;

use super::{Ion, Job};
use crate::{Assay, Transition};

/// One extracted chromatogram, lent to a callback.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Trace<'a> {
    /// The precursor that the trace belongs to.
    pub assay: &'a Assay,
    /// The transition; `None` for an MS1 trace.
    pub transition: Option<&'a Transition>,
    /// For an MS1 trace, 0 for the precursor's own m/z and 1 onwards for the isotopes.
    pub isotope: Option<u8>,
    /// The m/z that was traced.
    pub mz: f64,
    /// Each point's time in seconds, ascending. There is at least one point.
    pub rt: &'a [f64],
    /// Each point's summed intensity.
    pub intensity: &'a [f64],
}

impl<'a> Trace<'a> {
    pub(super) fn new(assay: &'a Assay, job: &Job, times: &'a [f64], intensity: &'a [f64]) -> Self {
        let (transition, isotope) = match job.ion {
            Ion::Fragment(position) => (Some(&assay.transitions[usize::from(position)]), None),
            Ion::Isotope(isotope) => (None, Some(isotope)),
        };
        Self {
            assay,
            transition,
            isotope,
            mz: job.mz,
            rt: &times[job.points()],
            intensity,
        }
    }

    /// The transition's id, or for an MS1 trace the assay's followed by `_Precursor_i0` and so on.
    pub fn id(&self) -> Cow<'a, str> {
        match self.transition {
            Some(transition) => Cow::Borrowed(&transition.id),
            None => Cow::Owned(isotope_id(self.assay, self.isotope.unwrap_or(0).into())),
        }
    }
}

pub(crate) fn isotope_id(assay: &Assay, isotope: usize) -> String {
    format!("{}_Precursor_i{isotope}", assay.id)
}
