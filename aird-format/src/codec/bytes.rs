//! The primitive fields that every structure is made of.

use byteorder::{ByteOrder, LittleEndian};

use crate::{Error, Result};

/// Folds the sign into the lowest bit, so that small magnitudes stay small.
pub fn zigzag(value: i64) -> u64 {
    ((value << 1) ^ (value >> 63)) as u64
}

pub fn unzigzag(value: u64) -> i64 {
    (value >> 1) as i64 ^ -((value & 1) as i64)
}

/// Appends fields to a buffer.
pub trait Put {
    fn put_varint(&mut self, value: u64);
    fn put_f64(&mut self, value: f64);
    /// A length, then that many bytes.
    fn put_bytes(&mut self, bytes: &[u8]);

    fn put_count(&mut self, count: usize) {
        self.put_varint(count as u64);
    }

    fn put_signed(&mut self, value: i64) {
        self.put_varint(zigzag(value));
    }
}

impl Put for Vec<u8> {
    fn put_varint(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.push(value as u8);
    }

    fn put_f64(&mut self, value: f64) {
        self.extend(value.to_le_bytes());
    }

    fn put_bytes(&mut self, bytes: &[u8]) {
        self.put_count(bytes.len());
        self.extend_from_slice(bytes);
    }
}

/// Takes fields from the front of a buffer.
///
/// A list can state millions of values in a few bytes, so the cursor also keeps count of the memory
/// that its fields take once they are decoded.
pub struct Cursor<'a> {
    rest: &'a [u8],
    length: usize,
    decoded_bytes: usize,
}

/// Any part may decode to this much, which the longest list of texts needs,
const DECODED_BYTES: usize = 96 << 20;
/// and to this much more for each of its bytes.
const DECODED_PER_BYTE: usize = 2048;

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self {
            rest: bytes,
            length: bytes.len(),
            decoded_bytes: 0,
        }
    }

    /// Announces memory that a field is about to take, and refuses a part that takes too much.
    pub fn claim(&mut self, bytes: usize) -> Result<()> {
        self.decoded_bytes = self.decoded_bytes.saturating_add(bytes);
        let most = DECODED_BYTES.saturating_add(self.length.saturating_mul(DECODED_PER_BYTE));
        if self.decoded_bytes > most {
            return Err(Error::limit(format!(
                "its {} bytes would decode to more than the limit of {most}",
                self.length
            )));
        }
        Ok(())
    }

    /// The memory claimed so far.
    pub fn decoded_bytes(&self) -> usize {
        self.decoded_bytes
    }

    pub fn remaining(&self) -> usize {
        self.rest.len()
    }

    pub fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        let (taken, rest) = self.rest.split_at_checked(length).ok_or_else(|| {
            Error::corrupt(format!(
                "a field of {length} bytes has only {} left",
                self.rest.len()
            ))
        })?;
        self.rest = rest;
        Ok(taken)
    }

    pub fn u8(&mut self) -> Result<u8> {
        Ok(self.take(1)?[0])
    }

    pub fn f64(&mut self) -> Result<f64> {
        self.take(8).map(LittleEndian::read_f64)
    }

    pub fn varint(&mut self) -> Result<u64> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.u8()?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(Error::corrupt("a varint is longer than ten bytes"))
    }

    pub fn signed(&mut self) -> Result<i64> {
        self.varint().map(unzigzag)
    }

    /// A varint of at most `limit`; `what` names it in the error.
    pub fn count(&mut self, limit: usize, what: &str) -> Result<usize> {
        bounded(self.varint()? as i64, limit, what)
    }

    pub fn bytes(&mut self) -> Result<&'a [u8]> {
        let length = self.count(self.remaining(), "a field's length")?;
        self.take(length)
    }

    pub fn string(&mut self) -> Result<String> {
        Ok(String::from_utf8_lossy(self.bytes()?).into_owned())
    }
}

/// Checks that a stored number lies in `0..=limit`.
#[inline]
pub fn bounded(value: i64, limit: usize, what: &str) -> Result<usize> {
    match usize::try_from(value) {
        Ok(value) if value <= limit => Ok(value),
        _ => Err(Error::corrupt(format!(
            "{what} is {value}, but must be from 0 to {limit}"
        ))),
    }
}

/// The error for a tag byte that this release does not know.
pub fn unknown(what: &str, code: u8) -> Error {
    Error::unsupported(format!("{what} {code} is unknown to this release"))
}
