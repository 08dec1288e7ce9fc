//! The rows of a text table, without its blank lines, comments and repeated headers.

use std::io::{BufRead, Chain, Cursor, Read};

use aird_format::{Error, Result};

use crate::{Column, MAX_ROW_BYTES, Text, layout::Layout, number, records::Records, unit};

/// The layout and the decimal mark are found from this much of the start.
const SAMPLE_BYTES: u64 = 1 << 16;

/// The start of a text, and the rest.
pub(crate) struct Sample<'a> {
    start: Vec<u8>,
    rest: Text<'a>,
}

impl<'a> Sample<'a> {
    pub fn read(mut text: Text<'a>) -> Result<Self> {
        let mut start = Vec::new();
        text.by_ref().take(SAMPLE_BYTES).read_to_end(&mut start)?;
        let mut rest_of_line = text.by_ref().take(MAX_ROW_BYTES as u64);
        rest_of_line.read_until(b'\n', &mut start)?;
        Ok(Self { start, rest: text })
    }

    pub fn start(&self) -> String {
        String::from_utf8_lossy(&self.start).into_owned()
    }
}

pub(crate) struct Delimited<'a> {
    source: Chain<Cursor<Vec<u8>>, Text<'a>>,
    pub records: Records,
    pub decimal_mark: char,
    header: Vec<String>,
    width: usize,
    /// The positions of the columns that every row must have.
    required: Vec<usize>,
}

impl<'a> Delimited<'a> {
    pub fn new(sample: Sample<'a>, layout: &Layout, columns: &[Column]) -> Self {
        let Sample { mut start, rest } = sample;
        let lines = start.split_inclusive(|&byte| byte == b'\n');
        let bytes_above: usize = lines.take(layout.lines_before_data).map(<[u8]>::len).sum();
        start.drain(..bytes_above);
        let mut required = Vec::new();
        for (column, place) in columns.iter().zip(&layout.places) {
            if let Some(place) = place.filter(|_| column.required) {
                required.push(place.position);
            }
        }
        Self {
            decimal_mark: decimal_mark(&start, layout),
            source: Cursor::new(start).chain(rest),
            records: Records::new(layout.separator, layout.lines_before_data as u64),
            header: layout.header.clone(),
            width: layout.header.len().max(required.len()),
            required,
        }
    }

    /// Moves to the next row; false at the end.
    pub fn advance(&mut self) -> Result<bool> {
        for _ in 0..MAX_ROW_BYTES {
            if !self.records.advance(&mut self.source)? {
                return Ok(false);
            }
            let Some(last) = self.records.cells().rposition(|cell| !cell.is_empty()) else {
                continue;
            };
            if self.is_comment() || self.is_fence(last) || self.records.cells().eq(&self.header) {
                continue;
            }
            if last >= self.width {
                let cells = last + 1;
                let width = self.width;
                let cause = format!("has {cells} cells, but the table has {width} columns");
                return Err(self.at_row(Error::corrupt(cause)));
            }
            return Ok(true);
        }
        Err(self.at_row(Error::limit("over a million rows in a row are blank")))
    }

    /// Words after a `#`. A spreadsheet's `#DIV/0!` is not one, nor is a row named `#1 hit`.
    fn is_comment(&self) -> bool {
        let Some(text) = self.records.cell(0).strip_prefix('#') else {
            return false;
        };
        let is_prose = text.is_empty() || text.contains(|c: char| c == ' ' || c.is_lowercase());
        let mut required = self.required.iter().map(|&at| self.records.cell(at));
        is_prose && !required.any(|cell| number::parse(cell, self.decimal_mark).is_ok())
    }

    /// What closes a table that was copied from Markdown.
    fn is_fence(&self, last_filled: usize) -> bool {
        last_filled == 0 && self.records.cell(0) == "```"
    }

    fn at_row(&self, error: Error) -> Error {
        error.at(format_args!("row {}", self.records.line()))
    }
}

fn decimal_mark(mut sample: &[u8], layout: &Layout) -> char {
    let mut records = Records::new(layout.separator, 0);
    let mut cells = Vec::new();
    // A faulty row is reported when the caller reaches it.
    while records.advance(&mut sample).unwrap_or(false) {
        for place in layout.places.iter().flatten() {
            cells.push(unit::split_cell(records.cell(place.position)).0.to_owned());
        }
    }
    number::usual_mark(cells.iter().map(String::as_str))
}
