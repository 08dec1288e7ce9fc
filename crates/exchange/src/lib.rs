//! mzML, mzXML, MGF, MS-Numpress and compact text, in both directions.
//!
//! An inner crate: only what `aird` re-exports from it stays the same between releases.
//!
//! A [`Reader`] turns a stream into records: each is a spectrum or chromatogram together with its
//! *markup*, the source's text without the arrays. A [`Writer`] puts the two together again, or
//! composes new text from the values alone where there is no markup in its format.
//!
//! ```
//! use aird_exchange::{Format, Outline, Reader, Record, WriteOptions, Writer};
//!
//! let mgf = "BEGIN IONS\nTITLE=first\nPEPMASS=500.25\n100.5 7\nEND IONS\n";
//! let mut records = Vec::new();
//! let source = Reader::new(mgf.as_bytes())?.for_each(|record| Ok(records.push(record)))?;
//! let Record::Spectrum(spectrum, _) = &records[0] else { unreachable!() };
//! assert_eq!(spectrum.mz, [100.5]);
//!
//! let mut writer = Writer::new(Vec::new(), Format::MzMl, &source.outline, WriteOptions::default())?;
//! records.into_iter().try_for_each(|record| writer.push(record))?;
//! let (mzml, _warnings) = writer.finish()?;
//! assert!(mzml.ends_with(b"</indexedmzML>\n"));
//! # Ok::<(), aird_format::Error>(())
//! ```

mod activation;
mod array;
mod base64;
pub mod compact;
mod context;
mod details;
mod dialect;
mod digest;
mod format;
mod frame;
mod history;
mod input;
mod limits;
mod markup;
mod mgf;
mod mzml;
mod mzxml;
pub mod numpress;
mod original;
mod outline;
mod reader;
mod record;
mod remains;
mod sink;
pub mod subset;
mod text;
mod warnings;
mod writer;
mod xml;

pub use dialect::Dialect;
pub use format::Format;
pub use history::{WINDOWS_REPLACED, departs_from_source};
pub use mgf::mgf_text;
pub use original::{Fidelity, OriginalWriter, original_sha256, without_original};
pub use outline::Outline;
pub use reader::{Reader, Summary};
pub use record::Record;
pub use writer::{Arrays, Changes, WriteOptions, Writer, seekable};
