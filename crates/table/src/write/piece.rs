//! Rows that are encoded together, on any thread: some lines of text, or a Parquet row group.

use std::{collections::HashSet, mem, sync::Arc};

use aird_format::{Error, Result};

use super::{
    Field, TableFormat, Value, delimited,
    parquet_column::{Chunk, ColumnBuffer},
};

/// Text is passed on early, so that a reader at the end of a pipe need not wait.
const FULL_TEXT_BYTES: usize = 1 << 16;
/// About the row group that DuckDB itself writes.
const FULL_PARQUET_ROWS: usize = 1 << 17;

/// A table's format and columns.
#[derive(Clone, Debug)]
pub struct Schema {
    format: TableFormat,
    fields: Arc<[Field]>,
}

impl Schema {
    pub(super) fn new(format: TableFormat, mut fields: Vec<Field>) -> Self {
        let mut taken = HashSet::new();
        for field in &mut fields {
            let plain = field.name.clone();
            let mut copy = 1;
            while !taken.insert(field.name.clone()) {
                copy += 1;
                field.name = format!("{plain} ({copy})");
            }
        }
        Self {
            format,
            fields: fields.into(),
        }
    }

    /// The columns.
    pub fn fields(&self) -> &[Field] {
        &self.fields
    }

    /// How many rows of a few columns are worth one task on a worker thread.
    pub fn rows_per_task(&self) -> usize {
        match self.format {
            TableFormat::Parquet => FULL_PARQUET_ROWS,
            TableFormat::Tsv | TableFormat::Csv => FULL_PARQUET_ROWS / 4,
        }
    }

    /// A piece with no rows.
    pub fn piece(&self) -> Piece {
        let mut columns = Vec::new();
        if self.format == TableFormat::Parquet {
            columns.extend(self.fields.iter().map(ColumnBuffer::new));
        }
        Piece {
            schema: self.clone(),
            rows: 0,
            text: Vec::new(),
            columns,
        }
    }
}

/// Rows on their way into a table.
pub struct Piece {
    schema: Schema,
    rows: usize,
    /// Of these two, only the one for the table's format is filled.
    text: Vec<u8>,
    columns: Vec<ColumnBuffer>,
}

/// A piece that is ready for [`TableWriter::append`](super::TableWriter::append).
pub struct Encoded {
    pub(super) rows: usize,
    pub(super) text: Vec<u8>,
    pub(super) chunks: Vec<Chunk>,
}

impl Piece {
    /// Adds one row, with a value for each column. If some values are [`Value::Numbers`], adds
    /// a row for each of their numbers, and repeats the other values.
    pub fn push(&mut self, values: &[Value]) -> Result<()> {
        let rows = self.count_rows(values)?;
        if rows == 0 {
            return Ok(());
        }
        self.rows += rows;
        if let Some(separator) = self.schema.format.separator() {
            delimited::write_rows(&mut self.text, values, rows, separator);
        }
        for (column, &value) in self.columns.iter_mut().zip(values) {
            column.push(value, rows);
        }
        Ok(())
    }

    /// Takes the rows out, compressed. The piece keeps its memory, and can be filled again.
    pub fn encode(&mut self) -> Result<Encoded> {
        let chunks = self.columns.iter_mut().map(ColumnBuffer::take_chunk);
        Ok(Encoded {
            rows: mem::take(&mut self.rows),
            text: mem::take(&mut self.text),
            chunks: chunks.collect::<Result<_>>()?,
        })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.rows == 0
    }

    pub(super) fn is_full(&self) -> bool {
        self.text.len() >= FULL_TEXT_BYTES || self.rows >= FULL_PARQUET_ROWS
    }

    /// Also checks that the values suit the columns and one another.
    fn count_rows(&self, values: &[Value]) -> Result<usize> {
        let fields = self.schema.fields();
        if values.len() != fields.len() {
            let cause = format!("{} values for {} columns", values.len(), fields.len());
            return Err(Error::invalid(cause));
        }
        let mut rows = None;
        for (field, &value) in fields.iter().zip(values) {
            let mut fits = field.accepts(value);
            if let Value::Numbers(numbers) = value {
                fits &= *rows.get_or_insert(numbers.len()) == numbers.len();
            }
            if !fits {
                let cause = format!("values of the wrong kind or length for {:?}", field.name);
                return Err(Error::invalid(cause));
            }
        }
        Ok(rows.unwrap_or(1))
    }
}
