//! Puts another isolation window into a scan's markup, and changes nothing else.

use aird_format::{Precursor, Result};

use super::compose;
use crate::{
    details::PrecursorDetails,
    markup::Edits,
    text::shortest,
    warnings::Notes,
    xml::{self, Cursor},
};

/// The markup with the width of `precursor` in its first precursor, which is added if need be.
pub(crate) fn restate_window(
    markup: &[u8],
    precursor: &Precursor,
    notes: &mut Notes,
) -> Result<Vec<u8>> {
    let mut cursor = Cursor::new(markup, 0);
    let mut edits = Edits::default();
    while let Some(tag) = cursor.next_tag()? {
        if tag.name == b"precursorMz" {
            let width = shortest(compose::width(precursor, notes).unwrap_or(0.0));
            match cursor.attribute_span("windowWideness") {
                Some(span) => edits.replace(span, width.into_bytes()),
                None => edits.insert(
                    tag.after_name(),
                    format!(" windowWideness=\"{width}\"").into_bytes(),
                ),
            }
            // A precursor that states no m/z gets the window's centre.
            if let (None, Some(window)) = (precursor.selected_mz, precursor.window())
                && tag.kind == xml::Kind::Start
            {
                edits.replace(
                    cursor.content(&tag)?,
                    shortest(window.centre()).into_bytes(),
                );
            }
            break;
        }
        if matches!(tag.name, b"maldi" | b"peaks") {
            let mut text = String::new();
            compose::precursor(&mut text, precursor, &PrecursorDetails::default(), notes);
            let before = markup[..tag.span.start].trim_ascii_end().len();
            edits.insert(before, xml::with_prefix(text.as_bytes(), tag.prefix()));
            break;
        }
    }
    Ok(edits.apply(markup))
}
