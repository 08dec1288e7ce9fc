//! What stands in the markup for the text of one array.
//!
//! A slot is byte 1, the role's letter and any Numpress fixed point. Then comes either byte 3 and
//! the source's own text, or for each run of like lines byte 2 and `width,count:separator`.

use std::io::Write;

use aird_format::Result;

use super::{FIELD, MARK, VERBATIM, damaged, integer};
use crate::{
    base64::Line,
    text::{number, shortest},
};

/// Far above any real line, and low enough for sums of widths not to overflow.
const MOST_LINE_WIDTH: usize = 1 << 30;

/// Which of a record's arrays fills a slot.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u8)]
pub(crate) enum Role {
    /// m/z, wavelength or time.
    X = b'x',
    /// Intensity, or what a chromatogram has in its place.
    Y = b'y',
    /// X and Y, interleaved.
    Pairs = b'p',
    /// The next of the further arrays.
    Other = b'o',
    /// One value per point that the model cannot hold, such as a string.
    Verbatim = b'v',
}

impl Role {
    fn from_letter(letter: u8) -> Option<Self> {
        let roles = [Self::X, Self::Y, Self::Pairs, Self::Other, Self::Verbatim];
        roles.into_iter().find(|&role| role as u8 == letter)
    }
}

pub(crate) struct Slot<'a> {
    pub(crate) role: Role,
    pub(crate) fixed_point: Option<f64>,
    /// How the base64 was broken into lines; empty if it was not.
    pub(crate) lines: Vec<Line<'a>>,
    /// The source's text, where encoding the values again would not give it back.
    pub(crate) verbatim: Option<&'a [u8]>,
}

impl<'a> Slot<'a> {
    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = vec![MARK, self.role as u8];
        if let Some(fixed_point) = self.fixed_point {
            bytes.extend(shortest(fixed_point).bytes());
        }
        if let Some(text) = self.verbatim {
            bytes.push(VERBATIM);
            bytes.extend_from_slice(text);
            return bytes;
        }
        for line in &self.lines {
            bytes.push(FIELD);
            let _ = write!(bytes, "{},{}:", line.width, line.count);
            bytes.extend_from_slice(line.separator);
        }
        bytes
    }

    /// `None` for an array that stayed in the markup as it was.
    pub(crate) fn parse(content: &'a [u8]) -> Result<Option<Self>> {
        let [MARK, letter, rest @ ..] = content else {
            return Ok(None);
        };
        let (fields, verbatim) = match memchr::memchr(VERBATIM, rest) {
            Some(at) => (&rest[..at], Some(&rest[at + 1..])),
            None => (rest, None),
        };
        let mut fields = fields.split(|&byte| byte == FIELD);
        let fixed_point = fields.next().and_then(number);
        let lines: Option<Vec<Line>> = fields.map(parse_line).collect();
        Ok(Some(Self {
            role: Role::from_letter(*letter).ok_or_else(damaged)?,
            fixed_point,
            lines: lines.ok_or_else(damaged)?,
            verbatim,
        }))
    }
}

/// Parses `width,count:separator`.
fn parse_line(field: &[u8]) -> Option<Line<'_>> {
    let mut parts = field.splitn(3, |byte| b",:".contains(byte));
    Some(Line {
        width: integer(parts.next()?).filter(|&width| width <= MOST_LINE_WIDTH)?,
        count: integer(parts.next()?)?,
        separator: parts.next()?,
    })
}
