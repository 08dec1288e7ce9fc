use std::{cell::RefCell, io::Read};

use aird_format::{Error, Result};
use libdeflater::{CompressionLvl, Compressor, DecompressionError, Decompressor};

/// No deflate stream expands further.
const DEFLATE_RATIO: usize = 1032;

thread_local! {
    static INFLATER: RefCell<Decompressor> = RefCell::new(Decompressor::new());
    // On floats the fastest level is within a few percent of the default's size.
    static DEFLATER: RefCell<Compressor> =
        RefCell::new(Compressor::new(CompressionLvl::new(1).unwrap_or_default()));
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Compression {
    #[default]
    None,
    Zlib,
    Zstd,
}

impl Compression {
    pub(crate) fn compress(self, bytes: Vec<u8>) -> Result<Vec<u8>> {
        match self {
            // Every reader takes no text for no values; not all take a stream of nothing.
            _ if bytes.is_empty() => Ok(bytes),
            Self::None => Ok(bytes),
            Self::Zstd => Ok(zstd::bulk::compress(&bytes, 1)?),
            Self::Zlib => DEFLATER.with_borrow_mut(|deflater| {
                let mut packed = vec![0; deflater.zlib_compress_bound(bytes.len())];
                let length = deflater.zlib_compress(&bytes, &mut packed);
                packed.truncate(length.map_err(Error::invalid)?);
                Ok(packed)
            }),
        }
    }

    /// At most `limit` bytes, or `None`. The `expected` length is only a hint.
    pub(crate) fn expand(
        self,
        packed: Vec<u8>,
        expected: usize,
        limit: usize,
    ) -> Result<Option<Vec<u8>>> {
        let bytes = match self {
            _ if packed.is_empty() => packed,
            Self::None => packed,
            Self::Zlib => return inflate(&packed, expected, limit),
            Self::Zstd => {
                let mut bytes = Vec::new();
                zstd::Decoder::with_buffer(&packed[..])
                    .and_then(|decoder| decoder.take(limit as u64 + 1).read_to_end(&mut bytes))
                    .map_err(|error| Error::corrupt(format!("bad zstd data: {error}")))?;
                bytes
            }
        };
        Ok((bytes.len() <= limit).then_some(bytes))
    }
}

fn inflate(packed: &[u8], expected: usize, limit: usize) -> Result<Option<Vec<u8>>> {
    let most = limit.min(packed.len().saturating_mul(DEFLATE_RATIO));
    let mut room = expected.max(packed.len()).min(most);
    loop {
        let mut bytes = vec![0; room];
        match INFLATER.with_borrow_mut(|inflater| inflater.zlib_decompress(packed, &mut bytes)) {
            Ok(length) => {
                bytes.truncate(length);
                return Ok(Some(bytes));
            }
            Err(DecompressionError::InsufficientSpace) if room < most => room = most.min(room * 4),
            Err(DecompressionError::InsufficientSpace) if room == limit => return Ok(None),
            Err(_) => return Err(Error::corrupt("bad zlib data")),
        }
    }
}
