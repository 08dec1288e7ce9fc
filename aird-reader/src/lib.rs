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

mod channels;
mod iteration;
mod lookup;
mod map;
mod native;
mod open;
mod run;
mod select;
mod series;
mod upstream;
mod verify;

pub use aird_format::{
    Array, Block, Channel, Chromatogram, ChromatogramMeta, Description, Error, ErrorKind, Index,
    Polarity, Precision, Precursor, Representation, Result, Section, Spectrum, SpectrumMeta,
    Tolerance, Window,
};
pub use iteration::{Records, Spectra};
pub use run::Run;
pub use select::Selector;
pub use series::{Points, Series, Target, Trace};
pub use verify::Damage;

/// [`std::sync::OnceLock::get_or_init`] for work that can fail, and is then tried again next time.
fn cached<T>(cell: &std::sync::OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(value) => Ok(value),
        None => make().map(|value| cell.get_or_init(|| value)),
    }
}
