//! What scores need to know of molecules: isotope patterns, and the fragments of a peptide.

mod formula;
mod modifications;
mod peptide;

pub(crate) use formula::{Formula, PATTERN_PEAKS, Pattern};
pub(crate) use peptide::Ladders;

/// The mass between carbon's isotopes.
pub(crate) const ISOTOPE_STEP: f64 = 1.003_354_837_8;
const PROTON: f64 = 1.007_276_466_8;
