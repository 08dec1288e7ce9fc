//! Small, fast, exact storage for mass-spectrometry runs.
//!
//! [`convert`] goes between Aird and the exchange formats, [`Run`] reads, and [`Writer`] takes
//! spectra from any program.
//!
//! ```
//! # let _folder = include!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/sample/folder.rs"));
//! use aird::{Request, Run};
//!
//! let run = Run::open("run.aird")?;
//! let first = run.spectrum(0)?;
//! let trace = run.trace(&Request::default().with_precursor(722.3).with_mz(584.27))?;
//! # Ok::<(), aird::Error>(())
//! ```

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod convert;
#[cfg(feature = "swath")]
#[doc(hidden)]
pub mod quantify;
#[doc(hidden)]
pub mod threads;

pub use aird_bruker as bruker;
pub use aird_exchange::{compact, numpress};
#[cfg(feature = "mzdata")]
pub use aird_mzdata as mzdata;
pub use aird_reader::*;
#[cfg(feature = "swath")]
pub use aird_swath as swath;
pub use aird_writer::{Codec, Options, Output, Writer};

#[cfg(doctest)]
#[doc = include_str!("../docs/guide.md")]
struct Guide;
