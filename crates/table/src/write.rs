//! The one writer of tables, as TSV, CSV or Parquet.
//!
//! Rows gather in a [`Piece`], which is encoded on its own and then appended. [`TableWriter::push`]
//! does all three; a caller with many rows fills and encodes pieces on its worker threads.

mod delimited;
mod format;
mod parquet;
mod parquet_column;
mod piece;
mod value;

use std::{io::Write, mem};

use aird_format::Result;

use self::parquet::ParquetFile;
pub use self::{
    format::TableFormat,
    piece::{Encoded, Piece, Schema},
    value::{Field, Value},
};

/// Writes a table to a stream. Nothing is written until a piece is full or the table is finished,
/// so work that fails at its start leaves no header behind.
///
/// ```
/// # use aird_table::{Field, TableFormat, TableWriter};
/// let fields = vec![Field::text("name"), Field::number("rt")];
/// let mut table = TableWriter::new(Vec::new(), TableFormat::Csv, fields)?;
/// table.push(&["1,3-diol".into(), [60.0, 61.5][..].into()])?;
/// assert_eq!(table.finish()?, b"name,rt\n\"1,3-diol\",60\n\"1,3-diol\",61.5\n");
/// # Ok::<(), aird_format::Error>(())
/// ```
pub struct TableWriter<W> {
    sink: W,
    schema: Schema,
    open: Piece,
    /// The first line of a text table, until it is written.
    header: Vec<u8>,
    parquet: Option<ParquetFile>,
}

impl<W: Write> TableWriter<W> {
    /// Starts a table. A name that repeats an earlier one gets a number, as in `mz (2)`.
    pub fn new(sink: W, format: TableFormat, fields: Vec<Field>) -> Result<Self> {
        let schema = Schema::new(format, fields);
        let mut header = Vec::new();
        let mut parquet = None;
        match format.separator() {
            Some(separator) => header = delimited::header(schema.fields(), separator),
            None => parquet = Some(ParquetFile::new(schema.fields())?),
        }
        Ok(Self {
            sink,
            open: schema.piece(),
            schema,
            header,
            parquet,
        })
    }

    /// Adds rows; see [`Piece::push`].
    pub fn push(&mut self, values: &[Value]) -> Result<()> {
        self.open.push(values)?;
        if self.open.is_full() {
            self.close_piece()?;
        }
        Ok(())
    }

    /// Says something of the whole table, in Parquet's metadata. Text has no place for it.
    pub fn annotate(&mut self, key: &str, value: String) {
        if let Some(parquet) = &mut self.parquet {
            parquet.annotate(key, value);
        }
    }

    /// What other threads need to make pieces of this table.
    pub fn schema(&self) -> Schema {
        self.schema.clone()
    }

    /// Adds a piece after the rows so far.
    pub fn append(&mut self, piece: Encoded) -> Result<()> {
        self.close_piece()?;
        self.write(piece)
    }

    /// Ends the table, and gives back the stream, flushed.
    pub fn finish(mut self) -> Result<W> {
        self.close_piece()?;
        self.sink.write_all(&self.header)?;
        if let Some(parquet) = self.parquet {
            parquet.finish(&mut self.sink)?;
        }
        self.sink.flush()?;
        Ok(self.sink)
    }

    fn close_piece(&mut self) -> Result<()> {
        if self.open.is_empty() {
            return Ok(());
        }
        let encoded = self.open.encode()?;
        self.write(encoded)
    }

    fn write(&mut self, piece: Encoded) -> Result<()> {
        self.sink.write_all(&mem::take(&mut self.header))?;
        self.sink.write_all(&piece.text)?;
        match &mut self.parquet {
            Some(parquet) if piece.rows > 0 => parquet.append(piece, &mut self.sink),
            _ => Ok(()),
        }
    }
}
