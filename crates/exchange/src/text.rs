//! Character encodings. Parsers work on bytes, and decode only the text that the model keeps.

use std::{
    borrow::Cow,
    io::{self, Read},
};

use aird_format::Error;
use encoding_rs::{Encoding, WINDOWS_1252};

pub(crate) fn without_bom(text: &[u8]) -> &[u8] {
    text.strip_prefix(b"\xef\xbb\xbf").unwrap_or(text)
}

/// The start of some input, fit to be shown in a message.
pub(crate) fn excerpt(text: &[u8]) -> String {
    let shown = Charset::default().decode(&text[..text.len().min(120)]);
    shown.replace(char::is_control, " ")
}

/// A decimal number, with any space around it.
pub(crate) fn number(text: &[u8]) -> Option<f64> {
    str::from_utf8(text.trim_ascii()).ok()?.parse().ok()
}

/// The shortest text that parses back to `value`.
pub(crate) fn shortest(value: f64) -> String {
    match value.abs() {
        f64::INFINITY => if value > 0.0 { "INF" } else { "-INF" }.to_owned(),
        0.0 | 1e-9..1e21 => value.to_string(),
        _ => format!("{value:e}"),
    }
}

/// The code page for text that is not UTF-8.
#[derive(Clone, Copy)]
pub(crate) struct Charset(&'static Encoding);

impl Default for Charset {
    fn default() -> Self {
        Self(WINDOWS_1252)
    }
}

impl Charset {
    pub(crate) fn from_label(label: &[u8]) -> Self {
        Encoding::for_label(label)
            .filter(|encoding| encoding.is_ascii_compatible() && *encoding != encoding_rs::UTF_8)
            .map_or_else(Self::default, Self)
    }

    /// Editors change a file's encoding and leave its declaration, so valid UTF-8 is taken as such.
    pub(crate) fn decode(self, text: &[u8]) -> Cow<'_, str> {
        str::from_utf8(text).map_or_else(
            |_| self.0.decode_without_bom_handling(text).0,
            Cow::Borrowed,
        )
    }
}

/// UTF-16 or UTF-32, which we parse as UTF-8 and restore on export.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Wide {
    unit_bytes: usize,
    big_endian: bool,
}

impl Wide {
    /// By the byte-order mark, or by the zeros of the first characters.
    pub(crate) fn detect(start: &[u8]) -> Option<Self> {
        let (unit_bytes, big_endian) = match start {
            [0xff, 0xfe, 0, 0, ..] | [9..=126, 0, 0, 0, 9..=126, 0, ..] => (4, false),
            [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 9..=126, 0, 0, ..] => (4, true),
            [0xff, 0xfe, ..] | [9..=126, 0, 9..=126, 0, ..] => (2, false),
            [0xfe, 0xff, ..] | [0, 9..=126, 0, 9..=126, ..] => (2, true),
            _ => return None,
        };
        Some(Self {
            unit_bytes,
            big_endian,
        })
    }

    pub(crate) fn code(self) -> usize {
        self.unit_bytes + usize::from(self.big_endian)
    }

    pub(crate) fn from_code(code: usize) -> Option<Self> {
        (2..=5).contains(&code).then_some(Self {
            unit_bytes: code & !1,
            big_endian: code & 1 == 1,
        })
    }

    pub(crate) fn encode(self, text: &[u8]) -> Vec<u8> {
        let text = String::from_utf8_lossy(text);
        match (self.unit_bytes, self.big_endian) {
            (2, false) => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            (2, true) => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            (_, false) => text
                .chars()
                .flat_map(|c| (c as u32).to_le_bytes())
                .collect(),
            (_, true) => text
                .chars()
                .flat_map(|c| (c as u32).to_be_bytes())
                .collect(),
        }
    }

    /// Appends the whole characters of `bytes`, and returns how many bytes they took.
    fn decode(self, bytes: &[u8], text: &mut String) -> Option<usize> {
        let unit = |at: usize| {
            let bytes = bytes.get(at..at + self.unit_bytes)?.iter();
            let shift_in = |unit, byte: &u8| unit << 8 | u32::from(*byte);
            Some(if self.big_endian {
                bytes.fold(0, shift_in)
            } else {
                bytes.rfold(0, shift_in)
            })
        };
        let mut at = 0;
        while let Some(first) = unit(at) {
            if self.unit_bytes == 2 && (0xd800..0xdc00).contains(&first) {
                let Some(second) = unit(at + 2) else { break };
                text.push(
                    char::decode_utf16([first as u16, second as u16])
                        .next()?
                        .ok()?,
                );
                at += 4;
            } else {
                text.push(char::from_u32(first)?);
                at += self.unit_bytes;
            }
        }
        Some(at)
    }
}

/// Reads wide text as UTF-8, byte-order mark included.
pub(crate) struct Narrowed<R> {
    source: R,
    wide: Wide,
    undecoded: Vec<u8>,
    text: String,
    position: usize,
}

impl<R> Narrowed<R> {
    pub(crate) fn new(source: R, wide: Wide) -> Self {
        Self {
            source,
            wide,
            undecoded: Vec::new(),
            text: String::new(),
            position: 0,
        }
    }
}

impl<R: Read> Read for Narrowed<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.position == self.text.len() {
            let mut chunk = self.source.by_ref().take(1 << 16);
            if chunk.read_to_end(&mut self.undecoded)? == 0 {
                // Half a character at the end means a cut, which the parser reports with its place.
                return Ok(0);
            }
            self.text.clear();
            self.position = 0;
            let used = self.wide.decode(&self.undecoded, &mut self.text);
            let bits = self.wide.unit_bytes * 8;
            let invalid = || io::Error::other(Error::corrupt(format!("invalid UTF-{bits} text")));
            self.undecoded.drain(..used.ok_or_else(invalid)?);
        }
        let count = (&self.text.as_bytes()[self.position..]).read(buffer)?;
        self.position += count;
        Ok(count)
    }
}
