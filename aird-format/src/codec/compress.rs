//! General-purpose compression of a byte string.

use std::{borrow::Cow, io::Write};

use flate2::{Compression, Decompress, FlushDecompress, Status, write::ZlibEncoder};
use serde::{Deserialize, Serialize};

use super::bytes::{Cursor, Put, unknown};
use crate::{Error, Result};

const STORED: u8 = 0;
const ZLIB: u8 = 1;
const ZSTD: u8 = 2;
/// Shorter strings cannot win back a compressor's framing.
const WORTH_TRYING: usize = 32;
/// zlib cannot expand further than this, and zstd is held to the same.
const MAX_RATIO: usize = 1032;

/// The general-purpose compressor for text, metadata and repetitive tiles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Codec {
    /// zlib, RFC 1950.
    #[default]
    Zlib,
    /// Zstandard, RFC 8878.
    Zstd,
}

/// Appends `bytes`, compressed if that is shorter.
pub fn write(out: &mut Vec<u8>, bytes: &[u8], codec: Codec) {
    let pays = |(_, packed): &(u8, Vec<u8>)| {
        packed.len() + 2 < bytes.len() && bytes.len() <= packed.len() * MAX_RATIO
    };
    let attempt = |codec| compress(bytes, codec).filter(pays);
    let packed = (bytes.len() >= WORTH_TRYING).then(|| match codec {
        Codec::Zlib => attempt(Codec::Zlib),
        Codec::Zstd => attempt(Codec::Zstd).or_else(|| attempt(Codec::Zlib)),
    });
    match packed.flatten() {
        Some((method, packed)) => {
            out.push(method);
            out.put_bytes(&packed);
            out.put_count(bytes.len());
        }
        None => {
            out.push(STORED);
            out.put_bytes(bytes);
        }
    }
}

fn compress(bytes: &[u8], codec: Codec) -> Option<(u8, Vec<u8>)> {
    match codec {
        Codec::Zlib => {
            let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
            encoder.write_all(bytes).ok()?;
            Some((ZLIB, encoder.finish().ok()?))
        }
        Codec::Zstd => Some((ZSTD, zstd::bulk::compress(bytes, 6).ok()?)),
    }
}

/// Reads a string of at most `limit` bytes.
pub fn read<'a>(input: &mut Cursor<'a>, limit: usize) -> Result<Cow<'a, [u8]>> {
    let method = input.u8()?;
    let packed = input.bytes()?;
    if method == STORED {
        return Ok(Cow::Borrowed(packed));
    }
    let length = input.count(
        limit.min(packed.len().saturating_mul(MAX_RATIO)),
        "an inflated length",
    )?;
    input.claim(length)?;
    let mut bytes = Vec::with_capacity(length);
    let whole = match method {
        ZLIB => Decompress::new(true)
            .decompress_vec(packed, &mut bytes, FlushDecompress::Finish)
            .is_ok_and(|status| status == Status::StreamEnd),
        ZSTD => zstd::bulk::Decompressor::new()?
            .decompress_to_buffer(packed, &mut bytes)
            .is_ok(),
        _ => return Err(unknown("compression method", method)),
    };
    if !whole || bytes.len() != length {
        return Err(Error::corrupt(format!(
            "compressed data does not inflate to the {length} bytes stated"
        )));
    }
    Ok(Cow::Owned(bytes))
}
