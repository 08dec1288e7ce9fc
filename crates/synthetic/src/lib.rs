//! Seeded synthetic DIA runs for tests and benchmarks.
//!
//! An inner crate: only what `aird` re-exports from it stays the same between releases.
//!
//! A run holds planted peptides, unrelated eluting ions and random noise. Each spectrum depends
//! only on the options and its position, so a run of any size streams in bounded memory.
//!
//! ```
//! use aird_synthetic::{Options, Synthetic};
//!
//! let mut options = Options::default();
//! (options.windows, options.cycles) = (4, 10);
//! let run = Synthetic::new(options)?;
//! assert_eq!(run.spectra().filter(|s| s.meta.ms_level == 1).count(), 10);
//!
//! let mut mzml = Vec::new();
//! run.write_mzml(&mut mzml)?;
//! # Ok::<(), aird_format::Error>(())
//! ```

mod background;
mod hard;
mod library;
mod mobility;
mod mzml;
mod options;
mod peptide;
mod random;
mod run;
mod windows;

pub use options::Options;
pub use peptide::{Fragment, Peptide};
pub use run::Synthetic;
