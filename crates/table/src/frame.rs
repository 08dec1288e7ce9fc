//! Columns in memory: a caller's data frame, or some rows of a Parquet file.

use aird_format::{Error, Result};

/// The cells of one column.
#[derive(Clone, Debug, PartialEq)]
pub enum Cells {
    /// Numbers, of which NaN is an empty cell.
    Numbers(Vec<f64>),
    /// Text, which is read as the cells of a file are.
    Texts(Vec<String>),
}

impl Cells {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::Texts(texts) => texts.len(),
        }
    }

    /// Empty past the column's end.
    pub(crate) fn get(&self, row: usize) -> Cell<'_> {
        let cell = match self {
            Self::Numbers(numbers) => numbers.get(row).map(|&number| Cell::Number(number)),
            Self::Texts(texts) => texts.get(row).map(|text| Cell::Text(text.trim())),
        };
        match cell {
            Some(Cell::Number(number)) if number.is_nan() => Cell::Text(""),
            _ => cell.unwrap_or(Cell::Text("")),
        }
    }
}

/// One cell of any kind of table.
#[derive(Clone, Copy)]
pub(crate) enum Cell<'a> {
    Text(&'a str),
    Number(f64),
}

/// Columns, and a row among them.
#[derive(Default)]
pub(crate) struct Frame {
    columns: Vec<Cells>,
    rows: usize,
    /// How many rows have been moved to; the last of them is the current one.
    visited: usize,
}

impl Frame {
    pub fn new(columns: Vec<Cells>) -> Self {
        Self {
            rows: columns.iter().map(Cells::len).max().unwrap_or(0),
            columns,
            visited: 0,
        }
    }

    /// Takes its rows from the columns at `positions`, which must be of one length.
    pub fn select(&mut self, positions: &[usize], header: &[String]) -> Result<()> {
        self.rows = positions
            .first()
            .map_or(0, |&first| self.columns[first].len());
        for &position in positions {
            if self.columns[position].len() != self.rows {
                return Err(Error::invalid(format!(
                    "the column {:?} needs one value for each of {} targets",
                    header[position], self.rows
                )));
            }
        }
        Ok(())
    }

    /// Moves to the next row; false at the end.
    pub fn advance(&mut self) -> bool {
        self.visited += 1;
        self.visited <= self.rows
    }

    pub fn cell(&self, position: usize) -> Cell<'_> {
        match (self.columns.get(position), self.visited.checked_sub(1)) {
            (Some(cells), Some(row)) => cells.get(row),
            _ => Cell::Text(""),
        }
    }
}
