//! Upstream's codecs: values become integers, integers words, and words a compressed segment.

mod bytes;
mod gaps;
mod integers;
mod packed;
#[cfg(test)]
mod tests;
mod varint;

use aird_format::Result;

pub(crate) use bytes::ByteCodec;
pub use integers::IntegerCodec;

/// An integer codec and the byte codec that follows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pair(pub IntegerCodec, pub ByteCodec);

impl Pair {
    /// For the mobility dictionary, and for chromatogram times unless the index says otherwise.
    pub const SORTED: Self = Self(IntegerCodec::DeltaVarint, ByteCodec::Zstd);
    /// For chromatogram intensities, likewise.
    pub const UNSORTED: Self = Self(IntegerCodec::Varint, ByteCodec::Zstd);
    /// The m/z of ZDPD and Stack-ZDPD.
    pub const ZDPD: Self = Self(IntegerCodec::DeltaPacked, ByteCodec::Zlib);

    /// Decodes a segment of at most `limit` values.
    pub fn decode(self, segment: &[u8], limit: usize) -> Result<Vec<i32>> {
        // No codec takes more than five bytes for a value, beside its count and filler.
        let words = self.1.inflate(segment, 5 * limit + 16)?;
        self.0.decode(&words, limit)
    }

    pub fn encode(self, values: &[i32]) -> Result<Vec<u8>> {
        self.1.compress(&self.0.encode(values))
    }
}
