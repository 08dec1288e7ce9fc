//! Edits to the tag that a cursor has just passed.

use std::ops::Range;

use super::Cursor;
use crate::{markup::Edits, text::shortest};

/// Sets an attribute's value, if the tag has that attribute.
pub(crate) fn set_number(edits: &mut Edits, span: Option<Range<usize>>, value: f64) {
    if let Some(span) = span {
        edits.replace(span, shortest(value).into_bytes());
    }
}

/// Removes an attribute with the space before it, if the tag has that attribute.
pub(crate) fn remove_attribute(edits: &mut Edits, text: &[u8], cursor: &Cursor, name: &str) {
    let Some(value) = cursor.attribute_span(name) else {
        return;
    };
    // Only `=`, a quote and white space lie between the name and the value.
    if let Some(start) = memchr::memmem::rfind(&text[..value.start], name.as_bytes()) {
        edits.replace(text[..start].trim_ascii_end().len()..value.end + 1, &[]);
    }
}

/// Removes a span of whole elements with the white space before it.
pub(crate) fn remove_element(edits: &mut Edits, text: &[u8], span: Range<usize>) {
    edits.replace(text[..span.start].trim_ascii_end().len()..span.end, &[]);
}
