//! Reads Bruker timsTOF folders (TDF) without the vendor's library.
//!
//! ```no_run
//! let reader = aird_bruker::Reader::open("run.d")?;
//! let mut points = 0;
//! let summary = reader.for_each(|spectrum, _fraction_done| {
//!     points += spectrum.mz.len();
//!     Ok(())
//! })?;
//! println!("{points} points in {} spectra", summary.spectra);
//! # Ok::<(), aird_format::Error>(())
//! ```
//!
//! A run is an SQLite database that lists *frames*, and a file of their packed points. A frame is
//! one mobility ramp, made of *scans*. It becomes one spectrum, or one for each isolation window
//! and one more for any points outside them all.

#[doc(hidden)]
pub mod blob;
mod calibrations;
mod database;
mod folder;
mod frames;
mod isolations;
mod merge;
mod reader;
mod spectra;
mod tables;

#[doc(hidden)]
pub use folder::{is_vendor_run, refuse_other_vendors, run_files, run_folder};
#[doc(hidden)]
pub use merge::Merger;
pub use reader::{Reader, Summary};
#[doc(hidden)]
pub use spectra::compare_integers;
pub use spectra::is_outside_windows;
pub use tables::{Table, Value, tables};

/// What a run's description calls this format.
pub const FORMAT_NAME: &str = "Bruker TDF";
