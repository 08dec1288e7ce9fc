//! Memory-mapped reader of Aird files: spectra, slices and XICs.
//!
//! ```
//! # let _folder = include!(concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/sample/folder.rs"));
//! use aird_reader::{Request, Run};
//!
//! let run = Run::open("run.aird")?;
//! println!("{} points", run.spectrum(0)?.mz.len());
//!
//! let trace = run.trace(&Request::default().with_mz(445.12))?;
//! println!("{} scans", trace.rt.len());
//! # Ok::<(), aird_reader::Error>(())
//! ```

mod array_names;
mod cached;
mod channels;
mod damage;
mod file;
mod iteration;
mod lookup;
mod map;
mod native;
mod open;
mod request;
mod run;
mod salvage;
mod series;
mod store;
mod unmapped;
mod upstream;

pub use aird_format::{
    Array, Block, Channel, Choice, Chromatogram, ChromatogramMeta, Description, Error, ErrorKind,
    Index, Interval, Polarity, Precision, Precursor, Representation, Result, ScanType, Section,
    Spectrum, SpectrumMeta, Tolerance, Window, parse_time,
};
pub use damage::Damage;
pub use iteration::{Records, Spectra};
#[doc(hidden)]
pub use request::{
    kinds::{Method, Offer},
    resolver::{Answer, Resolver},
    rules::Rules,
    value::parse_mz,
};
pub use request::{plan::Plan, selector::Selector, value::Request};
#[doc(hidden)]
pub use run::BandId;
pub use run::Run;
pub use salvage::Salvage;
pub use series::{Points, Series, Trace, mobility::Mobilogram, target::Target};
