//! The Aird data model, byte layout and codecs. Nothing here touches a file.
//!
//! An inner crate: only what `aird` re-exports from it stays the same between releases.

mod byte_source;
mod channel;
mod chromatogram;
mod description;
mod error;
mod feature;
mod float;
mod index;
mod interval;
mod precision;
mod setters;
mod spectrum;
mod time_unit;
mod tolerance;
mod url;

// The writer and the reader share these; they are no part of the stable interface.
#[doc(hidden)]
pub mod codec;
#[doc(hidden)]
pub mod facts;
#[doc(hidden)]
pub mod layout;
#[doc(hidden)]
pub mod measured;
#[doc(hidden)]
pub mod simd;
#[doc(hidden)]
pub mod tile;

pub use byte_source::ByteSource;
pub use channel::Channel;
#[doc(hidden)]
pub use channel::ChannelKey;
pub use chromatogram::{Chromatogram, ChromatogramMeta};
pub use codec::compress::Codec;
pub use description::Description;
pub use error::{Choice, Error, ErrorKind, Result};
#[doc(hidden)]
pub use feature::Feature;
#[doc(hidden)]
pub use float::{narrow, rank, widen};
pub use index::{Block, Index, Section};
pub use interval::{Interval, parse_number, parse_time};
pub use precision::Precision;
pub use spectrum::{
    Array, Polarity, Precursor, Representation, ScanType, Spectrum, SpectrumMeta, Window,
};
#[doc(hidden)]
pub use time_unit::TimeUnit;
pub use tolerance::Tolerance;
pub use url::{is_url, redact};

/// The most points that one spectrum or chromatogram may hold.
pub const MAX_POINTS: usize = 1 << 24;
/// The most per-point arrays beside m/z and intensity in one spectrum.
pub const MAX_ARRAYS: usize = 64;
/// The most bytes of source markup, arrays aside, for one record or for the run's header.
pub const MAX_MARKUP_BYTES: usize = 1 << 26;
