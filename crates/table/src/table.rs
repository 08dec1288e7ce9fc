use std::{
    fmt::Display,
    io::{BufRead, Chain, Cursor, Read},
};

use aird_format::{Error, Result};

use crate::{Column, MAX_ROW_BYTES, Text, column, layout::Layout, number, records::Records};

const SAMPLE_BYTES: u64 = 1 << 16;
const SHOWN_CHARACTERS: usize = 60;

/// A table read row by row. Columns are addressed by their place in the list that was asked for.
///
/// ```
/// # use aird_table::{Column, Table, Text};
/// const COLUMNS: [Column; 1] = [Column::required("mass", &["Mass"])];
/// let text = Text::new("My list\n\nname;MASS\ncaffeine;194,08\n".as_bytes())?;
/// let mut table = Table::new(text, &COLUMNS)?;
/// assert!(table.next_row()?);
/// assert_eq!(table.number(0)?, Some(194.08));
/// # Ok::<(), aird_format::Error>(())
/// ```
pub struct Table<'a> {
    source: Chain<Cursor<Vec<u8>>, Text<'a>>,
    records: Records,
    columns: &'a [Column],
    layout: Layout,
    decimal_mark: char,
}

impl<'a> Table<'a> {
    /// Finds the header, which must name every required column.
    pub fn new(text: Text<'a>, columns: &'a [Column]) -> Result<Self> {
        Self::start(text, columns, |start| Layout::with_header(start, columns))
    }

    /// As [`Table::new`], but rows of just the required columns need no header.
    pub(crate) fn list(text: Text<'a>, columns: &'a [Column]) -> Result<Self> {
        Self::start(text, columns, |start| {
            Layout::with_header(start, columns)
                .or_else(|error| Layout::bare(start, columns).ok_or(error))
        })
    }

    fn start(
        mut text: Text<'a>,
        columns: &'a [Column],
        find: impl Fn(&str) -> Result<Layout>,
    ) -> Result<Self> {
        let mut sample = Vec::new();
        text.by_ref().take(SAMPLE_BYTES).read_to_end(&mut sample)?;
        let mut rest_of_line = text.by_ref().take(MAX_ROW_BYTES as u64);
        rest_of_line.read_until(b'\n', &mut sample)?;
        let layout = find(&String::from_utf8_lossy(&sample))?;
        let above = sample.split_inclusive(|&byte| byte == b'\n');
        let above: usize = above.take(layout.lines_before_data).map(<[u8]>::len).sum();
        sample.drain(..above);
        Ok(Self {
            decimal_mark: decimal_mark(&sample, &layout),
            source: Cursor::new(sample).chain(text),
            records: Records::new(layout.separator, layout.lines_before_data as u64),
            columns,
            layout,
        })
    }

    /// Moves to the next row, past blank ones, comments and repeated headers; false at the end.
    pub fn next_row(&mut self) -> Result<bool> {
        let header = &self.layout.header;
        let width = match header.len() {
            0 => self.layout.positions.iter().flatten().count(),
            width => width,
        };
        for _ in 0..MAX_ROW_BYTES {
            if !self.records.advance(&mut self.source)? {
                return Ok(false);
            }
            let Some(last) = self.records.cells().rposition(|cell| !cell.is_empty()) else {
                continue;
            };
            if self.is_comment() || self.records.cells().eq(header) {
                continue;
            }
            if last >= width {
                let cause = format!("has {} cells, but the table has {width} columns", last + 1);
                return Err(self.at_row(Error::corrupt(cause)));
            }
            return Ok(true);
        }
        Err(self.at_row(Error::limit("over a million rows in a row are blank")))
    }

    /// Words after a `#`. A spreadsheet's `#DIV/0!` is not one, nor is a row named `#1 hit`.
    fn is_comment(&self) -> bool {
        let is_prose =
            |text: &str| text.is_empty() || text.contains(|c: char| c == ' ' || c.is_lowercase());
        let has_number = |column| matches!(self.number(column), Ok(Some(_)));
        self.records.cell(0).strip_prefix('#').is_some_and(is_prose)
            && !(0..self.columns.len())
                .any(|column| self.columns[column].required && has_number(column))
    }

    /// The column's name in this table.
    pub fn name(&self, column: usize) -> &str {
        let name = self.layout.positions[column].and_then(|at| self.layout.header.get(at));
        name.map_or(self.columns[column].meaning, String::as_str)
    }

    /// The cell's text; empty if the column is missing.
    pub fn text(&self, column: usize) -> &str {
        self.layout.positions[column].map_or("", |at| self.records.cell(at))
    }

    /// The cell's number; `None` if the cell is empty or says `NA`, `NaN` or `null`.
    pub fn number(&self, column: usize) -> Result<Option<f64>> {
        let cell = self.text(column);
        let absent = ["", "na", "n/a", "#n/a", "nan", "null", "none"];
        if absent.iter().any(|word| cell.eq_ignore_ascii_case(word)) {
            return Ok(None);
        }
        let value = number::parse(cell, self.decimal_mark);
        value.map(Some).map_err(|why| self.bad_cell(column, why))
    }

    /// The cell's time in seconds, which a name such as `RT (min)` converts from minutes.
    pub fn seconds(&self, column: usize) -> Result<Option<f64>> {
        let unit = column::split_unit(self.name(column)).1.as_bytes();
        let in_minutes = unit
            .get(..3)
            .is_some_and(|u| u.eq_ignore_ascii_case(b"min"));
        let scale = if in_minutes { 60.0 } else { 1.0 };
        Ok(self.number(column)?.map(|time| time * scale))
    }

    /// An error that gives the row, the column and the cell, then `why`.
    pub fn bad_cell(&self, column: usize, why: impl Display) -> Error {
        let cell: String = self.text(column).chars().take(SHOWN_CHARACTERS).collect();
        let name = self.name(column);
        self.at_row(Error::corrupt(format!("{name}: {cell:?} {why}")))
    }

    /// Puts the row's line number before an error.
    pub fn at_row(&self, error: Error) -> Error {
        error.at(format_args!("row {}", self.records.line()))
    }
}

fn decimal_mark(mut sample: &[u8], layout: &Layout) -> char {
    let mut records = Records::new(layout.separator, 0);
    let mut cells = Vec::new();
    // A faulty row is reported when the caller reaches it.
    while records.advance(&mut sample).unwrap_or(false) {
        let wanted = layout.positions.iter().flatten();
        cells.extend(wanted.map(|&at| records.cell(at).to_owned()));
    }
    number::usual_mark(cells.iter().map(String::as_str))
}
