//! Streaming, parallel writer of Aird files.
//!
//! ```
//! use aird_format::{Spectrum, SpectrumMeta};
//! use aird_writer::{Options, Writer};
//!
//! let mut writer = Writer::new(Vec::new(), Options::default())?;
//! let mut meta = SpectrumMeta::default();
//! meta.ms_level = 1;
//! meta.rt = Some(12.5);
//! writer.push(Spectrum::new(meta, vec![445.12, 446.12], vec![900.0, 350.0]))?;
//! let (_bytes, index) = writer.finish()?;
//! assert_eq!((index.spectra, index.points), (1, 2));
//! # Ok::<(), aird_format::Error>(())
//! ```
//!
//! Encoding runs on the current `rayon` pool, and the bytes do not depend on its size.

mod blocks;
mod coding;
mod encoded;
mod file;
mod group;
mod index_copy;
mod lanes;
mod measured;
mod options;
mod output;
mod page;
mod plan;
mod quantizer;
mod record;
mod stack;
mod tiling;
mod traces;
mod wave;
mod writer;

pub use aird_format::{Codec, Precision};
#[doc(hidden)]
pub use index_copy::IndexCopy;
pub use options::Options;
pub use output::Output;
pub use writer::Writer;
