//! A list of byte strings as templates, with a column for each number that varies.
//!
//! Records of one file differ in little but their numbers, and many of those are known from
//! elsewhere: each string comes with *hints*, values that its numbers may merely repeat.
//!
//! ```text
//! strings    <scan num="7" level="2" time="1.50">   <scan num="8" level="2" time="1.75">
//! template   <scan num="_" level="2" time="_">      three pieces around two slots
//! slot 1     hinted, hinted                         the scan number is known already
//! slot 2     1.5, 1.75, with two decimals
//! ```
//!
//! Writing prints every number again and compares, so each string comes back byte for byte.

mod slot;
mod template;

use self::{slot::Slot, template::Template};
use super::{
    bytes::{Cursor, Put, bounded},
    choices::Choices,
    compress::{self, Codec},
    integers, number,
};
use crate::{Error, MAX_MARKUP_BYTES, Result};

/// A string with more numbers than this is stored as it stands.
const MAX_SLOTS: usize = 2048;
/// The most bytes of templates in one list.
const MAX_TEXT_BYTES: usize = 2 * MAX_MARKUP_BYTES;
/// The most varying numbers in one list.
const MAX_CELLS: usize = MAX_SLOTS * 1024;
/// The longest that a slot can print a number.
const MAX_NUMBER_BYTES: usize = 352;
/// The length limit of a text in a list that may be very long.
pub const SHORT_TEXT_BYTES: usize = 64;

/// The last numbers in `text`, the very last first, for use as hints.
pub fn last_numbers<const N: usize>(text: &str) -> [f64; N] {
    let mut last = [0.0; N];
    for number in number::all(text.as_bytes()) {
        last.rotate_right(1);
        last[0] = number::parse(number).unwrap_or(0.0);
    }
    last
}

/// Appends `texts`; `hints` has one row of at most 255 values for each.
pub fn write<H: AsRef<[f64]>>(out: &mut Vec<u8>, texts: &[&[u8]], hints: &[H], codec: Codec) {
    if texts.is_empty() {
        return;
    }
    let (templates, choices) = Template::gather(texts);
    // All text goes into one compressed field, and all numbers into columns after it.
    let mut literals = Vec::new();
    let mut columns = Vec::new();
    for template in &templates {
        let hints: Vec<&[f64]> = template
            .rows
            .iter()
            .map(|&row| hints[row].as_ref())
            .collect();
        let varying = template.varying();
        literals.put_count(varying.columns.len());
        for piece in &varying.pieces {
            literals.put_bytes(piece);
        }
        for numbers in &varying.columns {
            Slot::write(&mut columns, &mut literals, numbers, &hints, codec);
        }
    }
    out.put_count(templates.len());
    integers::write_counts(out, choices, codec);
    compress::write(out, &literals, codec);
    out.extend(columns);
}

/// Decoded columns, from which any one string can be printed.
#[derive(Default)]
pub struct Texts {
    /// Each string's template, and its place among that template's strings.
    rows: Choices,
    templates: Vec<Form>,
}

/// A template as it is read: text and slots in turn.
struct Form {
    /// One more than there are slots.
    pieces: Vec<Vec<u8>>,
    slots: Vec<Slot>,
}

impl Form {
    /// Reads the pieces around so many slots, which together make at most `longest` bytes.
    fn read_pieces(literals: &mut Cursor, slots: usize, longest: usize) -> Result<Vec<Vec<u8>>> {
        let mut pieces = Vec::new();
        // Each slot prints at least one digit.
        let mut length = slots;
        for _ in 0..=slots {
            let piece = literals.bytes()?;
            length += piece.len();
            pieces.push(piece.to_vec());
        }
        bounded(length as i64, longest, "a template's length")?;
        Ok(pieces)
    }
}

impl Texts {
    /// Reads `count` strings that were each at most `longest` bytes.
    pub fn read(input: &mut Cursor, count: usize, longest: usize) -> Result<Self> {
        if count == 0 {
            return Ok(Self::default());
        }
        let mut uses = vec![0; input.count(count, "a template count")?];
        let last = uses
            .len()
            .checked_sub(1)
            .ok_or_else(|| Error::corrupt("texts have no template"))?;
        let what = "a template number";
        let rows = Choices::read(input, (count, last), what, |template| template, &mut uses)?;
        let literals = compress::read(input, MAX_TEXT_BYTES)?;
        let mut literals = Cursor::new(&literals);
        let mut templates = Vec::new();
        let mut cells = 0;
        for rows in uses {
            let slots = literals.count(if rows == 0 { 0 } else { MAX_SLOTS }, "a slot count")?;
            cells = bounded(
                (cells + slots * rows) as i64,
                MAX_CELLS,
                "the count of numbers in texts",
            )?;
            let pieces = Form::read_pieces(&mut literals, slots, longest)?;
            let slots = (0..slots)
                .map(|_| Slot::read(input, &mut literals, rows))
                .collect::<Result<_>>()?;
            templates.push(Form { pieces, slots });
        }
        Ok(Self { rows, templates })
    }

    /// The most that printing a string adds to what is stored for that string alone.
    pub fn longest(&self) -> usize {
        let templates = self.templates.iter();
        let lengths = templates.map(|Form { pieces, slots }| {
            pieces.iter().map(Vec::len).sum::<usize>() + MAX_NUMBER_BYTES * slots.len()
        });
        lengths.max().unwrap_or(0)
    }

    /// The string in `row`, given the hints that it was written with.
    pub fn get(&self, row: usize, hints: &[f64]) -> Vec<u8> {
        let (template, place) = self.rows.get(row);
        let Form { pieces, slots } = &self.templates[template];
        let mut text =
            Vec::with_capacity(pieces.iter().map(Vec::len).sum::<usize>() + 16 * slots.len());
        text.extend_from_slice(&pieces[0]);
        for (slot, piece) in slots.iter().zip(&pieces[1..]) {
            slot.print(&mut text, place, hints);
            text.extend_from_slice(piece);
        }
        text
    }

    /// The same as text, with any invalid UTF-8 replaced.
    pub fn string(&self, row: usize, hints: &[f64]) -> String {
        String::from_utf8(self.get(row, hints))
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned())
    }
}
