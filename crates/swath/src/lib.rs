//! Assay libraries, chromatogram extraction and scoring by OpenSWATH's rules.
//!
//! ```
//! # let _folder = include!(concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/sample/folder.rs"));
//! use aird_reader::Run;
//! use aird_swath::{Extraction, FitOptions, Library, Options, TimeMap};
//!
//! let run = Run::open("run.aird")?;
//! let anchors = Library::open("anchors.tsv")?;
//! let time_map = TimeMap::from_anchors(&run, &anchors, &Options::default(), &FitOptions::default())?;
//! let options = Options::default().with_time_map(time_map).with_rt_window(300.0);
//!
//! let library = Library::open("library.tsv")?;
//! let extraction = Extraction::new(&run, &library, &options)?;
//! extraction.for_each(|trace| {
//!     println!("{} sums to {}", trace.id(), trace.intensity.iter().sum::<f64>());
//!     Ok(())
//! })?;
//! # Ok::<(), aird_format::Error>(())
//! ```

mod calibration;
mod chemistry;
mod correction;
mod curve;
mod extraction;
mod library;
mod output;
mod picking;
mod scoring;
mod sqlite;
mod time_map;
mod xml;

pub use calibration::{Calibration, CalibrationOptions};
pub use correction::Correction;
pub use extraction::{Coverage, Extraction, MzWindow, Options, Trace};
pub use library::{Assay, Library, MAX_ASSAY_TRANSITIONS, MAX_LIBRARY_BYTES, Transition};
pub use output::{ScoreFormat, TraceFormat};
pub use picking::{Peak, pick_peaks, pick_peaks_within};
pub use scoring::{
    Area, MobilityScores, OpenMsVersion, PeakGroup, PrecursorScores, ScoreOptions, Scores,
};
pub use time_map::{Fit, FitOptions, TimeMap, TimeModel};
