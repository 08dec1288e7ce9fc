//! 32-bit integers without their leading 0x0 or 0xF half bytes.
//!
//! Each opens with a half byte that counts what was dropped: 0 to 8 for zeros, or 8 plus the
//! number of 0xF. The rest follow, least significant first. Bytes fill from the high half.

use aird_format::{Error, Result};

pub(super) struct Writer {
    bytes: Vec<u8>,
    half_full: bool,
}

impl Writer {
    pub(super) fn after(bytes: Vec<u8>) -> Self {
        Self {
            bytes,
            half_full: false,
        }
    }

    pub(super) fn push(&mut self, value: u32) {
        // The head has no code for eight 0xF, so -1 keeps one.
        let (head, dropped) = match (value.leading_ones() / 4).min(7) {
            0 => (value.leading_zeros() / 4, value.leading_zeros() / 4),
            ones => (ones + 8, ones),
        };
        self.push_nibble(head as u8);
        for place in 0..8 - dropped {
            self.push_nibble((value >> (4 * place)) as u8 & 0xf);
        }
    }

    fn push_nibble(&mut self, nibble: u8) {
        match self.bytes.last_mut() {
            Some(last) if self.half_full => *last |= nibble,
            _ => self.bytes.push(nibble << 4),
        }
        self.half_full = !self.half_full;
    }

    pub(super) fn finish(self) -> Vec<u8> {
        self.bytes
    }
}

pub(super) struct Reader<'a> {
    bytes: &'a [u8],
    /// In half bytes.
    position: usize,
}

impl<'a> Reader<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    pub(super) fn read(&mut self) -> Result<Option<u32>> {
        let Some(head) = self.nibble() else {
            return Ok(None);
        };
        let at_end = self.position == 2 * self.bytes.len();
        let (kept, mut value) = match head {
            0 if at_end => return Ok(None),
            0..=8 => (8 - head, 0),
            _ => (16 - head, u32::MAX << (4 * (16 - head))),
        };
        for place in 0..kept {
            let nibble = self
                .nibble()
                .ok_or_else(|| Error::corrupt("the Numpress data ends inside a value"))?;
            value |= nibble << (4 * place);
        }
        Ok(Some(value))
    }

    fn nibble(&mut self) -> Option<u32> {
        let byte = self.bytes.get(self.position / 2)?;
        let shift = 4 - 4 * (self.position % 2);
        self.position += 1;
        Some(u32::from(byte >> shift & 0xf))
    }
}
