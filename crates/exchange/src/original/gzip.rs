//! The gzip file around a source. It comes back only if stock zlib made it, in one piece.

use aird_format::Result;

use super::zlib::{Deflate, Settings};

const FIXED_HEADER_BYTES: usize = 10;
const FLAGS: usize = 3;
/// The byte that tells the fastest and the best compression from the rest.
const EFFORT: usize = 8;

const HAS_CHECK: u8 = 2;
const HAS_EXTRA: u8 = 4;
const HAS_NAME: u8 = 8;
const HAS_COMMENT: u8 = 16;

/// The header at the start of a gzip file; just its fixed part if it is longer than `start`.
pub(crate) fn header_of(start: &[u8]) -> &[u8] {
    let whole = header_length(start).and_then(|length| start.get(..length));
    whole.unwrap_or(&start[..start.len().min(FIXED_HEADER_BYTES)])
}

fn header_length(start: &[u8]) -> Option<usize> {
    let flags = *start.get(FLAGS)?;
    let mut length = FIXED_HEADER_BYTES;
    if flags & HAS_EXTRA != 0 {
        length += 2 + usize::from(u16::from_le_bytes(*start.get(length..)?.first_chunk()?));
    }
    for text in [HAS_NAME, HAS_COMMENT] {
        if flags & text != 0 {
            length += memchr::memchr(0, start.get(length..)?)? + 1;
        }
    }
    if flags & HAS_CHECK != 0 {
        length += 2;
    }
    Some(length)
}

/// Makes a gzip file piece by piece.
pub(super) struct Gzip {
    deflate: Deflate,
    crc: crc32fast::Hasher,
    length: u32,
    /// What has been made and not yet handed out.
    packed: Vec<u8>,
}

impl Gzip {
    pub(super) fn new(header: &[u8]) -> Result<Self> {
        let level = match header.get(EFFORT) {
            Some(2) => 9,
            Some(4) => 1,
            _ => 6,
        };
        Ok(Self {
            deflate: Deflate::raw(Settings::usual(level))?,
            crc: crc32fast::Hasher::new(),
            length: 0,
            packed: header.to_vec(),
        })
    }

    /// Takes the next bytes of the content, and gives the next of the file.
    pub(super) fn push(&mut self, bytes: &[u8]) -> Result<Vec<u8>> {
        self.crc.update(bytes);
        self.length = self.length.wrapping_add(bytes.len() as u32);
        self.deflate.push(bytes, &mut self.packed)?;
        Ok(std::mem::take(&mut self.packed))
    }

    /// Gives the rest of the file.
    pub(super) fn finish(mut self) -> Result<Vec<u8>> {
        self.deflate.finish(&mut self.packed)?;
        self.packed.extend(self.crc.finalize().to_le_bytes());
        self.packed.extend(self.length.to_le_bytes());
        Ok(self.packed)
    }
}
