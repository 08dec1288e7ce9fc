use std::ops::Range;

use aird_format::{Error, Result};
use memchr::{memchr, memchr2, memmem};

use crate::{limits, text::excerpt};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Start,
    /// A start tag that closes itself.
    Empty,
    End,
    /// A comment, declaration, processing instruction or CDATA section.
    Other,
}

#[derive(Clone, Copy)]
pub(crate) struct Attribute<'a> {
    pub(crate) name: &'a [u8],
    pub(crate) value: &'a [u8],
}

#[derive(Clone)]
pub(crate) struct Tag<'a> {
    pub(crate) kind: Kind,
    pub(crate) span: Range<usize>,
    pub(crate) qualified_name: &'a [u8],
    /// The name without its namespace prefix.
    pub(crate) name: &'a [u8],
}

impl<'a> Tag<'a> {
    /// Parses the tag whose `<` is at `start`; `None` if the text ends first.
    pub(crate) fn parse(
        text: &'a [u8],
        start: usize,
        attributes: &mut Vec<Attribute<'a>>,
    ) -> Result<Option<Self>> {
        attributes.clear();
        let Some(mut tag) = Self::parse_name(text, start)? else {
            return Ok(None);
        };
        if tag.kind == Kind::Other {
            return Ok(Some(tag));
        }
        let qualified_name = tag.qualified_name;
        let malformed = || {
            let name = excerpt(qualified_name);
            Error::corrupt(format!("broken XML: the tag <{name}> is malformed"))
        };
        let mut rest = &text[tag.span.end..];
        loop {
            rest = rest.trim_ascii_start();
            match rest {
                [] | [b'/'] => return Ok(None),
                [b'>', after @ ..] => break rest = after,
                _ if tag.kind == Kind::End => return Err(malformed()),
                [b'/', b'>', after @ ..] => {
                    tag.kind = Kind::Empty;
                    break rest = after;
                }
                _ => {}
            }
            let (name, after) = rest.split_at(name_length(rest));
            let quoted = match after.trim_ascii_start() {
                [] => return Ok(None),
                [b'=', after @ ..] if !name.is_empty() => after.trim_ascii_start(),
                _ => return Err(malformed()),
            };
            let (quote, value) = match quoted {
                [] => return Ok(None),
                [quote @ (b'"' | b'\''), value @ ..] => (*quote, value),
                _ => return Err(malformed()),
            };
            let Some(length) = value_length(quote, value) else {
                return Ok(None);
            };
            if value[length] != quote {
                return Err(malformed());
            }
            if attributes.len() == limits::ATTRIBUTES {
                let limit = limits::ATTRIBUTES;
                let cause = format!("a tag has more than the limit of {limit} attributes");
                return Err(Error::limit(cause));
            }
            rest = &value[length + 1..];
            let value = &value[..length];
            attributes.push(Attribute { name, value });
        }
        tag.span.end = text.len() - rest.len();
        Ok(Some(tag))
    }

    /// Reads an element's tag only as far as its name, which is all that splitting needs.
    pub(crate) fn parse_name(text: &'a [u8], start: usize) -> Result<Option<Self>> {
        let (kind, from) = match text.get(start + 1) {
            None => return Ok(None),
            Some(b'!' | b'?') => return Self::parse_other(text, start),
            Some(b'/') => (Kind::End, start + 2),
            Some(_) => (Kind::Start, start + 1),
        };
        let end = from + name_length(&text[from..]);
        if end == text.len() {
            return Ok(None);
        }
        if end == from {
            return Err(Error::corrupt("broken XML: a `<` starts no tag"));
        }
        let qualified_name = &text[from..end];
        let colon = qualified_name.iter().position(|&byte| byte == b':');
        Ok(Some(Self {
            kind,
            span: start..end,
            qualified_name,
            name: &qualified_name[colon.map_or(0, |colon| colon + 1)..],
        }))
    }

    fn parse_other(text: &'a [u8], start: usize) -> Result<Option<Self>> {
        let rest = &text[start..];
        let until = |from: usize, end: &[u8]| {
            memmem::find(&rest[from..], end).map(|length| from + length + end.len())
        };
        let length = match rest {
            [b'<', b'?', ..] => until(2, b"?>"),
            [b'<', b'!', b'-', b'-', ..] => until(4, b"-->"),
            _ if rest.starts_with(b"<![CDATA[") => until(9, b"]]>"),
            _ if rest.starts_with(b"<!DOCTYPE") => {
                let length = until(9, b">");
                if memchr(b'[', &rest[..length.unwrap_or(0)]).is_some() {
                    return Err(Error::unsupported(
                        "the DOCTYPE declares entities or defaults, which are never expanded",
                    ));
                }
                length
            }
            _ if rest.len() < 9 => None,
            _ => return Err(Error::corrupt("broken XML: a `<!` starts no comment")),
        };
        Ok(length.map(|length| Self {
            kind: Kind::Other,
            span: start..start + length,
            qualified_name: &[],
            name: &[],
        }))
    }

    /// The namespace prefix with its colon, or nothing.
    pub(crate) fn prefix(&self) -> &'a [u8] {
        &self.qualified_name[..self.qualified_name.len() - self.name.len()]
    }

    /// Where attributes can be added to a start tag.
    pub(crate) fn after_name(&self) -> usize {
        self.span.start + 1 + self.qualified_name.len()
    }

    pub(crate) fn opens(&self) -> bool {
        matches!(self.kind, Kind::Start | Kind::Empty)
    }
}

/// The place of the first `quote` or `<`. Most values are too short to repay a call of `memchr2`.
#[inline]
fn value_length(quote: u8, text: &[u8]) -> Option<usize> {
    const ONES: u64 = 0x0101_0101_0101_0101;
    let first_zero = |word: u64| word.wrapping_sub(ONES) & !word & ONES << 7;
    let words = text.as_chunks().0.iter().take(8);
    for (index, &word) in words.enumerate() {
        let differences =
            [quote, b'<'].map(|byte| u64::from_le_bytes(word) ^ (ONES * u64::from(byte)));
        let found = first_zero(differences[0]) | first_zero(differences[1]);
        if found != 0 {
            return Some(index * 8 + found.trailing_zeros() as usize / 8);
        }
    }
    memchr2(quote, b'<', text)
}

fn name_length(text: &[u8]) -> usize {
    const IN_NAME: [bool; 256] = {
        let mut table = [false; 256];
        let mut byte = 0;
        while byte < 256 {
            table[byte] = (byte as u8).is_ascii_alphanumeric()
                || matches!(byte as u8, b':' | b'_' | b'-' | b'.' | 0x80..);
            byte += 1;
        }
        table
    };
    let end = text.iter().position(|&byte| !IN_NAME[usize::from(byte)]);
    end.unwrap_or(text.len())
}
