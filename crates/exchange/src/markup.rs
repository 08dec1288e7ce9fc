//! A record's markup: the source's text, less what export can compute from the stored points.
//!
//! Import finds the parts of a record and replaces two kinds of them; export finds the same parts
//! in the markup and puts values back. So whatever we do not understand survives untouched.
//!
//! | In the source | In the markup |
//! |---|---|
//! | a length that was right | byte 1 |
//! | an array's base64 | a [`Slot`] |
//! | a run of MGF peak lines | a rule for spelling them, and the lines that break it |
//!
//! Markup is stored in files, so its grammar, which SPEC.md gives, can only ever grow.

mod edits;
mod slot;

use aird_format::{Array, Error, MAX_MARKUP_BYTES, Result};

pub(crate) use edits::Edits;
pub(crate) use slot::{Role, Slot};

use crate::record::Points;

// XML and MGF have no use for bytes 1 to 3, so these cannot be mistaken for the source's text.
/// Starts whatever is not the source's text.
pub(crate) const MARK: u8 = 1;
/// Separates the fields of a slot or a rule.
pub(crate) const FIELD: u8 = 2;
/// Comes before an array's own text in a slot.
const VERBATIM: u8 = 3;

pub(crate) fn damaged() -> Error {
    Error::corrupt("the stored markup does not match the stored points")
}

pub(crate) fn integer(text: &[u8]) -> Option<usize> {
    str::from_utf8(text.trim_ascii()).ok()?.parse().ok()
}

/// The array that lets what the markup says of single points follow them, where storage might
/// sort or drop some.
pub(crate) fn positions_if_needed(x: &[f64], y: &[f64]) -> Option<Array> {
    if x.is_sorted_by(|a, b| a < b) && !y.contains(&0.0) {
        return None;
    }
    let positions = (0..x.len()).map(|position| position as f64);
    Some(Array::new(Array::SOURCE_POSITION, positions.collect()))
}

/// Where each point stood in the source.
pub(crate) fn source_positions(points: &Points) -> Vec<usize> {
    match points.others.last().filter(|array| is_positions(array)) {
        Some(array) => array.values.iter().map(|&at| at as usize).collect(),
        None => (0..points.x.len()).collect(),
    }
}

pub(crate) fn is_positions(array: &Array) -> bool {
    array.is_source_position()
}

pub(crate) fn check_length(length: usize, offset: u64) -> Result<()> {
    if length <= MAX_MARKUP_BYTES {
        return Ok(());
    }
    Err(Error::limit(format!(
        "byte {offset}: the text around the points is longer than the limit of {} MiB",
        MAX_MARKUP_BYTES >> 20
    )))
}
