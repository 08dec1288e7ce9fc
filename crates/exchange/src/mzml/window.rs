//! Puts another isolation window into a spectrum's markup, and changes nothing else.

use std::ops::Range;

use aird_format::{Precursor, Result};

use super::compose;
use crate::{
    markup::{Edits, damaged},
    xml::{self, Cursor, Kind, Tag},
};

/// What the schema puts after `<precursorList>`.
const AFTER_PRECURSORS: [&[u8]; 2] = [b"productList", b"binaryDataArrayList"];

/// The markup with the window of `precursor` in its first precursor, which is added if need be.
pub(crate) fn restate_window(markup: &[u8], precursor: &Precursor) -> Result<Vec<u8>> {
    let mut cursor = Cursor::new(markup, 0);
    let spectrum = cursor.next_tag()?.ok_or_else(damaged)?;
    let mut edits = Edits::default();
    let mut list_start = None;
    while let Some(tag) = cursor.next_tag()? {
        let is_end = tag.kind == Kind::End;
        let (span, text) = match (tag.name, tag.kind) {
            (b"precursorList", Kind::Start) => {
                list_start = Some(tag.span.start);
                continue;
            }
            (b"precursor", Kind::Start) => {
                let span = old_window(&mut cursor, &tag)?;
                (span, compose::isolation_window(precursor))
            }
            // A list that is empty, or starts with an empty precursor, is made anew.
            (b"precursorList", _) => {
                let span = list_start.unwrap_or(tag.span.start)..tag.span.end;
                (span, compose::precursor_list(precursor))
            }
            (name, _) if AFTER_PRECURSORS.contains(&name) || (is_end && is_outer(name)) => {
                let before = markup[..tag.span.start].trim_ascii_end().len();
                (before..before, compose::precursor_list(precursor))
            }
            _ => continue,
        };
        edits.replace(span, xml::with_prefix(&text, spectrum.prefix()));
        break;
    }
    Ok(edits.apply(markup))
}

/// mzML 1.0 has its precursors in `<spectrumDescription>`.
fn is_outer(name: &[u8]) -> bool {
    matches!(name, b"spectrum" | b"spectrumDescription")
}

/// The window that opens a precursor, with the space before it; or the place for one.
fn old_window(cursor: &mut Cursor, precursor: &Tag) -> Result<Range<usize>> {
    let start = precursor.span.end;
    let depth = cursor.depth();
    let Some(mut tag) = cursor
        .next_tag()?
        .filter(|tag| tag.name == b"isolationWindow")
    else {
        return Ok(start..start);
    };
    while cursor.depth() > depth {
        tag = cursor.next_tag()?.ok_or_else(damaged)?;
    }
    Ok(start..tag.span.end)
}
