//! Stock zlib, which wrote the arrays of nearly every mzML and mzXML file.
//!
//! Faster libraries make valid streams with other bytes, and the safe wrapper of stock zlib
//! cannot be linked beside the faster one that the rest of the project uses. So this module calls
//! the C library itself.

#![allow(unsafe_code, reason = "stock zlib has no safe wrapper that we can use")]

use std::{ffi::c_int, fmt, mem::MaybeUninit};

use aird_format::{Error, Result};
use libz_sys as z;

const USUAL_MEMORY: u8 = 8;
const MEMORY_LEVELS: [u8; 9] = [USUAL_MEMORY, 9, 7, 6, 5, 4, 3, 2, 1];
const LEVELS: [u8; 10] = [6, 9, 1, 5, 4, 3, 2, 7, 8, 0];
const HUFFMAN_ONLY: u8 = 2;
const RUN_LENGTHS: u8 = 3;
const FIXED_CODES: u8 = 4;
const WIDEST_WINDOW: c_int = 15;
const PROBE_BYTES: usize = 1 << 10;
const OUTPUT_CHUNK_BYTES: usize = 1 << 16;

/// The arguments of `deflateInit2` that a stream's header does not give away.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Settings {
    level: u8,
    memory: u8,
    strategy: u8,
}

impl Settings {
    /// What `compress2` uses at that level.
    pub(super) fn usual(level: u8) -> Self {
        Self {
            level,
            memory: USUAL_MEMORY,
            strategy: 0,
        }
    }

    /// All that could have made a stream with this header, the likeliest first.
    pub(super) fn candidates(header: u16) -> Vec<Self> {
        let mut all = Vec::new();
        for strategy in 0..=FIXED_CODES {
            for memory in MEMORY_LEVELS {
                all.extend(LEVELS.map(|level| Self {
                    level,
                    memory,
                    strategy,
                }));
            }
        }
        all.retain(|settings| settings.suits(header) && !settings.is_redundant());
        all
    }

    /// The usual settings that the header speaks against. Old versions of zlib, and ports of them,
    /// fill it in otherwise.
    pub(super) fn of_other_classes(header: u16) -> impl Iterator<Item = Self> {
        let usual = LEVELS.into_iter().map(Self::usual);
        usual.filter(move |settings| !settings.suits(header))
    }

    fn suits(self, header: u16) -> bool {
        u16::from(self.speed_class()) == header >> 6 & 3
    }

    /// The header's `FLEVEL`.
    fn speed_class(self) -> u8 {
        match self.level {
            _ if self.strategy >= HUFFMAN_ONLY => 0,
            0..=1 => 0,
            2..=5 => 1,
            6 => 2,
            _ => 3,
        }
    }

    /// Whether an earlier candidate always gives the same bytes.
    fn is_redundant(self) -> bool {
        let ignores_level = matches!(self.strategy, HUFFMAN_ONLY | RUN_LENGTHS);
        let ignores_strategy = self.level == 0;
        (ignores_level && self.level != LEVELS[0]) || (ignores_strategy && self.strategy != 0)
    }

    /// Parses what `Display` writes.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let &[
            level @ b'0'..=b'9',
            memory @ b'1'..=b'9',
            strategy @ b'0'..=b'4',
        ] = text.as_bytes()
        else {
            return None;
        };
        Some(Self {
            level: level - b'0',
            memory: memory - b'0',
            strategy: strategy - b'0',
        })
    }

    /// A whole zlib stream that starts with `header`.
    pub(super) fn deflate(self, header: u16, bytes: &[u8]) -> Result<Vec<u8>> {
        let mut stream = Deflate::new(self, window_bits(header))?;
        // Stored blocks are as long as the room allows, so all of it must be there at once.
        let mut packed = Vec::with_capacity(bytes.len() + bytes.len() / 8 + 64);
        stream.run(bytes, z::Z_FINISH, &mut packed)?;
        packed[..2].copy_from_slice(&header.to_be_bytes());
        Ok(packed)
    }

    /// Whether these settings make the first block of `packed`, which is quick to find out.
    pub(super) fn starts_like(self, header: u16, bytes: &[u8], packed: &[u8]) -> Result<bool> {
        const HEADER_BYTES: usize = 2;
        let mut stream = Deflate::new(self, window_bits(header))?;
        let mut start = Vec::new();
        for chunk in bytes.chunks(PROBE_BYTES) {
            stream.push(chunk, &mut start)?;
            // Where stored blocks end depends on how the input is given.
            if start.len() > HEADER_BYTES && self.level > 0 {
                return Ok(packed.get(HEADER_BYTES..start.len()) == Some(&start[HEADER_BYTES..]));
            }
        }
        Ok(true)
    }
}

fn window_bits(header: u16) -> c_int {
    WIDEST_WINDOW.min(c_int::from(header >> 12) + 8)
}

impl fmt::Display for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}{}", self.level, self.memory, self.strategy)
    }
}

/// One stream being deflated.
///
/// zlib keeps the address of the `z_stream`, so it is boxed. It is only ever handled by pointer,
/// because zlib wants null in fields whose Rust type forbids it.
pub(super) struct Deflate(Box<MaybeUninit<z::z_stream>>);

// SAFETY: the stream owns all that it points to between calls, and zlib has no thread-local state.
unsafe impl Send for Deflate {}

impl Deflate {
    /// A stream with neither header nor checksum, as gzip holds it.
    pub(super) fn raw(settings: Settings) -> Result<Self> {
        Self::new(settings, -WIDEST_WINDOW)
    }

    fn new(settings: Settings, window_bits: c_int) -> Result<Self> {
        let mut stream = Box::new(MaybeUninit::<z::z_stream>::zeroed());
        // SAFETY: a zeroed `z_stream` asks for zlib's own allocator. zlib checks the numbers.
        let status = unsafe {
            z::deflateInit2_(
                stream.as_mut_ptr(),
                settings.level.into(),
                z::Z_DEFLATED,
                window_bits,
                settings.memory.into(),
                settings.strategy.into(),
                z::zlibVersion(),
                size_of::<z::z_stream>() as c_int,
            )
        };
        match status {
            z::Z_OK => Ok(Self(stream)),
            _ => Err(failure(status)),
        }
    }

    pub(super) fn push(&mut self, bytes: &[u8], packed: &mut Vec<u8>) -> Result<()> {
        self.run(bytes, z::Z_NO_FLUSH, packed)
    }

    pub(super) fn finish(&mut self, packed: &mut Vec<u8>) -> Result<()> {
        self.run(&[], z::Z_FINISH, packed)
    }

    /// Gives zlib all of `bytes`, and appends what comes out to `packed`.
    fn run(&mut self, mut bytes: &[u8], flush: c_int, packed: &mut Vec<u8>) -> Result<()> {
        let stream = self.0.as_mut_ptr();
        loop {
            if packed.len() == packed.capacity() {
                packed.reserve(OUTPUT_CHUNK_BYTES);
            }
            let room = packed.spare_capacity_mut();
            let room_bytes = u32::try_from(room.len()).unwrap_or(u32::MAX);
            let input_bytes = u32::try_from(bytes.len()).map_err(Error::limit)?;
            // SAFETY: the stream is initialised. zlib reads at most `avail_in` bytes of `bytes`,
            // which it does not change, and fills the start of `room`; the counts that it leaves
            // say how far it got in each.
            let (status, is_full) = unsafe {
                (*stream).next_in = bytes.as_ptr().cast_mut();
                (*stream).avail_in = input_bytes;
                (*stream).next_out = room.as_mut_ptr().cast();
                (*stream).avail_out = room_bytes;
                let status = z::deflate(stream, flush);
                bytes = &bytes[(input_bytes - (*stream).avail_in) as usize..];
                packed.set_len(packed.len() + (room_bytes - (*stream).avail_out) as usize);
                (status, (*stream).avail_out == 0)
            };
            match status {
                z::Z_STREAM_END => return Ok(()),
                z::Z_OK | z::Z_BUF_ERROR if is_full => {}
                z::Z_OK | z::Z_BUF_ERROR if flush == z::Z_NO_FLUSH => return Ok(()),
                _ => return Err(failure(status)),
            }
        }
    }
}

impl Drop for Deflate {
    fn drop(&mut self) {
        // SAFETY: `new` initialised the stream, and nothing uses it after this.
        unsafe { z::deflateEnd(self.0.as_mut_ptr()) };
    }
}

fn failure(status: c_int) -> Error {
    Error::invalid(format!("zlib failed with status {status}"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::array::Compression;

    #[test]
    fn every_candidate_makes_a_stream_that_inflates() {
        let bytes: Vec<u8> = (0..3000u32).map(|n| (n * n % 253) as u8).collect();
        for header in [0x7801, 0x785e, 0x789c, 0x78da, 0x4889] {
            for settings in Settings::candidates(header) {
                let packed = settings.deflate(header, &bytes).unwrap();
                let inflated = Compression::Zlib.expand(packed, 0, 1 << 20).unwrap();
                assert_eq!(inflated.as_ref(), Some(&bytes), "{settings}");
                assert_eq!(Settings::parse(&settings.to_string()), Some(settings));
            }
        }
    }
}
