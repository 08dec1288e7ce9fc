//! Reader and writer of the Aird files of AirdPro and Aird-SDK.
//!
//! An inner crate: only what `aird` re-exports from it stays the same between releases.
//!
//! Such a run is two files: `X.aird`, compressed segments with nothing between them, and
//! `X.json`, which says where they lie. Nothing here touches a file.
//!
//! ```no_run
//! use std::{fs, sync::Arc};
//!
//! use aird_upstream::{Layout, Reader, WriteOptions};
//!
//! let old = Reader::new(&fs::read("old.json")?, Arc::new(fs::read("old.aird")?))?;
//! println!("{}: {} points", old.generation(), old.spectrum(0)?.mz.len());
//!
//! let mut data = Vec::new();
//! let written = aird_upstream::write(&old, Layout::Aird2, &WriteOptions::default(), &mut data)?;
//! fs::write("new.aird", data)?;
//! fs::write("new.json", written.json)?;
//! # Ok::<(), aird_format::Error>(())
//! ```

mod bounds;
mod codec;
mod index;
mod reader;
mod scheme;
mod stack;
mod writer;

pub use bounds::CHROMATOGRAM_PRECISION;
pub use codec::IntegerCodec;
pub use reader::Reader;
pub use writer::{Layout, Source, WriteOptions, Written, write};

/// The most bytes that an index may have, on disk or inflated.
pub const MAX_INDEX_BYTES: usize = 1 << 28;
/// The most spectra or chromatograms in one run.
const MAX_RECORDS: usize = 1 << 21;
/// The most points in one stack of spectra.
const MAX_STACK_POINTS: usize = 1 << 26;
/// A key of our own among the index's `features`; upstream leaves that unit unsaid.
const TIME_UNIT_FEATURE: &str = "chromatogramTimeUnit";
