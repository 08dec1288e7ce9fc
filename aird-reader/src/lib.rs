//! Memory-mapped reader of Aird files: spectra, slices and XICs.
//!
//! ```no_run
//! use aird_reader::{Run, Selector, Target, Tolerance};
//!
//! let run = Run::open("run.aird")?;
//! println!("{} points", run.spectrum(0)?.mz.len());
//!
//! let ms1 = run.select(&Selector::default())?;
//! let trace = ms1.xic(&Target::new(445.12, Tolerance::Ppm(10.0)))?;
//! println!("{} scans", trace.rt.len());
//! # Ok::<(), aird_reader::Error>(())
//! ```

mod cached;
mod channels;
mod damage;
mod file;
mod iteration;
mod lookup;
mod map;
mod native;
mod open;
mod run;
mod select;
mod series;
mod store;
mod upstream;

pub use aird_format::{
    Array, Block, Channel, Chromatogram, ChromatogramMeta, Description, Error, ErrorKind, Index,
    Interval, Polarity, Precision, Precursor, Representation, Result, ScanType, Section, Spectrum,
    SpectrumMeta, Tolerance, Window, parse_time,
};
pub use damage::Damage;
pub use iteration::{Records, Spectra};
pub use run::Run;
pub use select::Selector;
pub use series::{Points, Series, Trace, target::Target};
