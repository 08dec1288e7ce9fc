//! The ways in which export tries to make a zlib stream again.
//!
//! Only stock zlib's bytes are fixed for good, so only its settings are ever recorded. The other
//! two libraries are here anyway, and are worth a try for as long as they give the same bytes.

use std::io::Write;

use aird_format::Result;
use flate2::write::ZlibEncoder;

use super::zlib::Settings;
use crate::array::Compression;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Guess {
    Stock(Settings),
    /// zlib-rs at its usual level, as `aird synthesize` and other Rust programs write.
    ZlibRs,
    /// What our own exports have.
    Export,
}

impl Guess {
    /// All that could have made a stream with this header, the likeliest first.
    pub(super) fn all(header: u16) -> Vec<Self> {
        let mut all: Vec<Self> = Settings::candidates(header)
            .into_iter()
            .map(Self::Stock)
            .collect();
        all.splice(1..1, [Self::ZlibRs, Self::Export]);
        all.extend(Settings::of_other_classes(header).map(Self::Stock));
        all
    }

    pub(super) fn deflate(self, header: u16, bytes: Vec<u8>) -> Result<Vec<u8>> {
        match self {
            Self::Stock(settings) => settings.deflate(header, &bytes),
            Self::Export => Compression::Zlib.compress(bytes),
            Self::ZlibRs => {
                let mut encoder = ZlibEncoder::new(Vec::new(), flate2::Compression::default());
                encoder.write_all(&bytes)?;
                Ok(encoder.finish()?)
            }
        }
    }
}

/// One rank of a stretch, and how export is trying to make its streams.
#[derive(Clone, Copy)]
pub(crate) struct Model {
    pub(super) header: u16,
    pub(super) guess: Guess,
}
