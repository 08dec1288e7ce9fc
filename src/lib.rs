//! Small, fast, exact storage for mass-spectrometry runs.
//!
//! [`convert`] goes between Aird and the exchange formats, [`Run`] reads, and [`Writer`] takes
//! spectra from any program.
//!
//! ```no_run
//! use aird::{Run, Selector, Target, Tolerance};
//!
//! let run = Run::open("run.aird")?;
//! let window = run.select(&Selector::precursor(722.3))?;
//! let trace = window.xic(&Target::new(584.27, Tolerance::Ppm(10.0)))?;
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
