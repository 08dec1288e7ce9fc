//! Small, fast, exact storage for mass-spectrometry runs.

#[doc(hidden)]
pub mod cli;
pub mod convert;
