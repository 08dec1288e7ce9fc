//! General-purpose compression, one self-contained stream per segment.

use std::io::{self, Read};

use aird_format::{Error, Result};
use flate2::{
    Compression,
    bufread::{ZlibDecoder, ZlibEncoder},
};

/// The densest Snappy element makes 64 bytes of 3.
const MAX_SNAPPY_RATIO: usize = 22;
/// Opens a stream with a window of up to 1 GiB, which RFC 7932 does not allow.
const BROTLI_LARGE_WINDOW: u8 = 0x11;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ByteCodec {
    Zlib,
    Zstd,
    Snappy,
    Brotli,
}

impl ByteCodec {
    pub fn from_name(name: &str) -> Option<Self> {
        [Self::Zlib, Self::Zstd, Self::Snappy, Self::Brotli]
            .into_iter()
            .find(|codec| codec.name().eq_ignore_ascii_case(name))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Zlib => "Zlib",
            Self::Zstd => "Zstd",
            Self::Snappy => "Snappy",
            Self::Brotli => "Brotli",
        }
    }

    /// Inflates to at most `limit` bytes. An empty segment stands for empty data.
    pub fn inflate(self, segment: &[u8], limit: usize) -> Result<Vec<u8>> {
        if segment.is_empty() {
            return Ok(Vec::new());
        }
        let inflated = match self {
            Self::Zlib => read_up_to(ZlibDecoder::new(segment), limit),
            Self::Zstd => zstd::Decoder::with_buffer(segment)
                .and_then(|decoder| read_up_to(decoder.single_frame(), limit)),
            Self::Snappy => unsnap(segment, limit),
            Self::Brotli if segment[0] == BROTLI_LARGE_WINDOW => {
                Err(io::Error::other("the window is too large"))
            }
            Self::Brotli => read_up_to(brotli_decompressor::Decompressor::new(segment, 0), limit),
        };
        inflated
            .map_err(|cause| Error::corrupt(format!("not valid {} data ({cause})", self.name())))?
            .ok_or_else(|| Error::limit(format!("the data inflates to more than {limit} bytes")))
    }

    /// Compresses at upstream's levels. Empty data gives an empty segment, as it does there.
    pub fn compress(self, data: &[u8]) -> Result<Vec<u8>> {
        let mut segment = Vec::new();
        match self {
            _ if data.is_empty() => {}
            Self::Zlib => {
                _ = ZlibEncoder::new(data, Compression::new(6)).read_to_end(&mut segment)?
            }
            // The bulk call puts the content size in the frame, which the SDK relies on.
            Self::Zstd => segment = zstd::bulk::compress(data, 3)?,
            Self::Snappy | Self::Brotli => {
                let name = self.name();
                return Err(Error::unsupported(format!("{name} is only ever read")));
            }
        }
        Ok(segment)
    }
}

/// `None` if there are more than `limit` bytes.
fn read_up_to(mut reader: impl Read, limit: usize) -> io::Result<Option<Vec<u8>>> {
    let mut data = Vec::new();
    reader.by_ref().take(limit as u64).read_to_end(&mut data)?;
    Ok((reader.read(&mut [0])? == 0).then_some(data))
}

fn unsnap(segment: &[u8], limit: usize) -> io::Result<Option<Vec<u8>>> {
    let length = snap::raw::decompress_len(segment)?;
    if length / MAX_SNAPPY_RATIO > segment.len() {
        return Err(io::Error::other("its stated length is impossible"));
    }
    if length > limit {
        return Ok(None);
    }
    Ok(Some(snap::raw::Decoder::new().decompress_vec(segment)?))
}
