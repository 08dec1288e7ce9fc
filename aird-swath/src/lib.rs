//! Assay libraries, chromatogram extraction and scoring by OpenSWATH's rules.

mod library;
#[allow(dead_code)]
mod sqlite;
mod xml;

pub use library::{Assay, Library, MAX_ASSAY_TRANSITIONS, MAX_LIBRARY_BYTES, Transition};
