//! Just enough XML, on bytes in any ASCII-compatible encoding, with the place of everything kept.
//!
//! Export must return the source's own bytes, so nothing is normalised. Entities are never
//! expanded or fetched.

pub(crate) mod edit;
pub(crate) mod escape;
pub(crate) mod index;
pub(crate) mod split;
mod tag;

use std::{fmt::Display, ops::Range};

use aird_format::{Error, Result};
use memchr::memchr;

pub(crate) use tag::{Attribute, Kind, Tag};

use crate::{limits, text::excerpt};

/// Steps through the elements of some text, checking that they nest.
pub(crate) struct Cursor<'a> {
    text: &'a [u8],
    /// The text's offset in its file, for messages.
    base: u64,
    position: usize,
    attributes: Vec<Attribute<'a>>,
    open: Vec<&'a [u8]>,
}

impl<'a> Cursor<'a> {
    pub(crate) fn new(text: &'a [u8], base: u64) -> Self {
        Self {
            text,
            base,
            position: 0,
            attributes: Vec::with_capacity(8),
            open: Vec::with_capacity(8),
        }
    }

    /// The next start or end tag. An end tag with nothing open is left for the caller to judge.
    pub(crate) fn next_tag(&mut self) -> Result<Option<Tag<'a>>> {
        while let Some(gap) = memchr(b'<', &self.text[self.position..]) {
            let start = self.position + gap;
            let tag = Tag::parse(self.text, start, &mut self.attributes)
                .map_err(|error| self.locate(error, start))?
                .ok_or_else(|| self.error(start, "a tag is cut short"))?;
            self.position = tag.span.end;
            match tag.kind {
                Kind::Other => continue,
                Kind::Empty => {}
                Kind::Start => {
                    check_depth(self.open.len()).map_err(|error| self.locate(error, start))?;
                    self.open.push(tag.qualified_name);
                }
                Kind::End => {
                    if let Some(open) = self.open.pop() {
                        check_end(open, &tag).map_err(|error| self.locate(error, start))?;
                    }
                }
            }
            return Ok(Some(tag));
        }
        Ok(None)
    }

    /// The place of what the element just started holds, which may not be further elements.
    pub(crate) fn content(&mut self, start: &Tag) -> Result<Range<usize>> {
        let from = start.span.end;
        if start.kind == Kind::Empty {
            return Ok(from..from);
        }
        match self.next_tag()? {
            Some(end) if end.kind == Kind::End => Ok(from..end.span.start),
            _ => Err(self.error(from, format!("<{}> is not closed", excerpt(start.name)))),
        }
    }

    /// The attributes of the latest tag.
    pub(crate) fn attributes(&self) -> &[Attribute<'a>] {
        &self.attributes
    }

    /// One attribute of the latest tag, as written.
    pub(crate) fn attribute(&self, name: &str) -> Option<&'a [u8]> {
        let mut attributes = self.attributes.iter();
        let found = attributes.find(|attribute| attribute.name == name.as_bytes())?;
        Some(found.value)
    }

    /// The place of one attribute's value.
    pub(crate) fn attribute_span(&self, name: &str) -> Option<Range<usize>> {
        let value = self.attribute(name)?;
        let start = value.as_ptr().addr() - self.text.as_ptr().addr();
        Some(start..start + value.len())
    }

    /// How many elements are open.
    pub(crate) fn depth(&self) -> usize {
        self.open.len()
    }

    pub(crate) fn error(&self, position: usize, cause: impl Display) -> Error {
        self.locate(Error::corrupt(cause), position)
    }

    pub(crate) fn locate(&self, error: Error, position: usize) -> Error {
        at_byte(error, self.base, position)
    }
}

pub(crate) fn at_byte(error: Error, base: u64, position: usize) -> Error {
    error.at(format_args!("byte {}", base + position as u64))
}

fn check_depth(open: usize) -> Result<()> {
    if open < limits::DEPTH {
        return Ok(());
    }
    let limit = limits::DEPTH;
    Err(Error::limit(format!(
        "elements nest deeper than the limit of {limit}"
    )))
}

fn check_end(open: &[u8], end: &Tag) -> Result<()> {
    if open == end.qualified_name {
        return Ok(());
    }
    let open = excerpt(open);
    let found = excerpt(end.qualified_name);
    Err(Error::corrupt(format!(
        "broken XML: found </{found}> where <{open}> is open"
    )))
}

/// The `encoding` of the XML declaration, for text that is not UTF-8.
pub(crate) fn declared_charset(document: &[u8]) -> crate::text::Charset {
    let declaration = &document[..memchr(b'>', document).unwrap_or(0)];
    let label = memchr::memmem::find(declaration, b"encoding")
        .and_then(|at| declaration[at..].split(|b| b"\"'".contains(b)).nth(1));
    crate::text::Charset::from_label(label.unwrap_or_default())
}

/// Our own elements, for a document whose names have a namespace prefix.
pub(crate) fn with_prefix(elements: &[u8], prefix: &[u8]) -> Vec<u8> {
    let mut text = Vec::with_capacity(elements.len());
    for (at, &byte) in elements.iter().enumerate() {
        text.push(byte);
        let starts_start_tag = byte == b'<' && elements.get(at + 1) != Some(&b'/');
        if starts_start_tag || elements[..=at].ends_with(b"</") {
            text.extend_from_slice(prefix);
        }
    }
    text
}
