//! The tags of XML that is known to be well formed. Other input gives nonsense, but never a panic.

use std::ops::Range;

use memchr::{memchr, memchr2, memchr3, memmem};

use super::MAX_FACT_BYTES;

/// A start tag or an end tag.
pub struct Tag<'a> {
    /// The element's name, without any namespace prefix.
    pub name: &'a [u8],
    pub is_end: bool,
    /// Whether the element ends with this tag.
    pub closes: bool,
    pub span: Range<usize>,
    attributes: &'a [u8],
}

/// Iterates over the tags of some markup.
pub struct Tags<'a> {
    markup: &'a [u8],
    position: usize,
}

impl<'a> Tags<'a> {
    pub fn new(markup: &'a [u8]) -> Self {
        Self {
            markup,
            position: 0,
        }
    }

    /// The place of the `>` that ends the tag at `start`; one in quotes does not.
    fn end_of_tag(&self, start: usize) -> Option<usize> {
        let mut at = start;
        loop {
            at += memchr3(b'>', b'"', b'\'', &self.markup[at..])?;
            match self.markup[at] {
                b'>' => return Some(at),
                quote => at += memchr(quote, &self.markup[at + 1..])? + 2,
            }
        }
    }
}

impl<'a> Iterator for Tags<'a> {
    type Item = Tag<'a>;

    fn next(&mut self) -> Option<Tag<'a>> {
        loop {
            let start = self.position + memchr(b'<', &self.markup[self.position..])?;
            let rest = &self.markup[start..];
            let terminator: &[u8] = match rest {
                [_, b'!', b'-', b'-', ..] => b"-->",
                [_, b'!', b'[', ..] => b"]]>",
                _ => {
                    self.position = self.end_of_tag(start)? + 1;
                    return Some(Tag::new(self.markup, start..self.position));
                }
            };
            self.position = start + memmem::find(rest, terminator)? + terminator.len();
        }
    }
}

impl<'a> Tag<'a> {
    fn new(markup: &'a [u8], span: Range<usize>) -> Self {
        let inside = &markup[span.start + 1..span.end - 1];
        let is_end = inside.starts_with(b"/");
        let inside = &inside[usize::from(is_end)..];
        let name_length = inside
            .iter()
            .position(|byte| byte.is_ascii_whitespace() || *byte == b'/');
        let (name, attributes) = inside.split_at(name_length.unwrap_or(inside.len()));
        Self {
            name: name.rsplit(|&byte| byte == b':').next().unwrap_or(name),
            is_end,
            closes: is_end || attributes.ends_with(b"/"),
            span,
            attributes,
        }
    }

    /// An attribute's value as it is written, unless that is blank.
    pub fn attribute(&self, name: &str) -> Option<&'a [u8]> {
        let mut rest = self.attributes;
        loop {
            let opening = memchr2(b'"', b'\'', rest)?;
            let length = memchr(rest[opening], &rest[opening + 1..])?;
            let own_name = rest[..opening].trim_ascii().strip_suffix(b"=")?;
            if own_name.trim_ascii() == name.as_bytes() {
                let value = rest[opening + 1..][..length].trim_ascii();
                return Some(value).filter(|value| !value.is_empty());
            }
            rest = &rest[opening + length + 2..];
        }
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        let text = str::from_utf8(self.attribute(name)?).ok()?;
        // Converters in some locales write a decimal comma.
        let parsed = text.parse().or_else(|_| text.replace(',', ".").parse());
        parsed.ok().filter(|number: &f64| number.is_finite())
    }

    pub fn text(&self, name: &str) -> Option<String> {
        let value = self.attribute(name)?;
        let text = match str::from_utf8(value) {
            Ok(text) => unescape(text),
            Err(_) => unescape(&value.iter().copied().map(char::from).collect::<String>()),
        };
        Some(text).filter(|text| text.len() <= MAX_FACT_BYTES)
    }

    /// The number of a `cvParam`'s PSI-MS accession.
    pub fn term(&self) -> Option<u32> {
        let [b'M' | b'm', b'S' | b's', b':' | b'_', digits @ ..] = self.attribute("accession")?
        else {
            return None;
        };
        str::from_utf8(digits).ok()?.parse().ok()
    }
}

fn unescape(text: &str) -> String {
    let mut pieces = text.split('&');
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let reference = piece.split_once(';');
        match reference.and_then(|(name, rest)| Some((character_named(name)?, rest))) {
            Some((character, rest)) => {
                plain.push(character);
                plain.push_str(rest);
            }
            None => {
                plain.push('&');
                plain.push_str(piece);
            }
        }
    }
    plain
}

fn character_named(name: &str) -> Option<char> {
    match name {
        "amp" => Some('&'),
        "lt" => Some('<'),
        "gt" => Some('>'),
        "quot" => Some('"'),
        "apos" => Some('\''),
        _ => char::from_u32(match name.strip_prefix("#x") {
            Some(hexadecimal) => u32::from_str_radix(hexadecimal, 16).ok()?,
            None => name.strip_prefix('#')?.parse().ok()?,
        }),
    }
}
