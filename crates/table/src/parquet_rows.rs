//! Reads the wanted columns of a Parquet file, some rows at a time.

use std::{
    fs::File,
    panic::{AssertUnwindSafe, catch_unwind},
};

use aird_format::{Error, Result};
use aird_input::LocalFile;
use parquet::{
    basic::ConvertedType,
    column::reader::{ColumnReader, ColumnReaderImpl},
    data_type::{ByteArray, DataType},
    file::reader::{FileReader, SerializedFileReader},
    schema::types::SchemaDescriptor,
};

use crate::frame::{Cells, Frame};

const BATCH_ROWS: usize = 4096;
const MAX_CHUNK_BYTES: i64 = 256 << 20;

pub(crate) struct ParquetRows {
    file: SerializedFileReader<File>,
    /// The positions of the columns that are read.
    wanted: Vec<usize>,
    next_group: usize,
    readers: Vec<ColumnReader>,
    rows_left_in_group: usize,
    pub batch: Frame,
    /// Last, so that a temporary copy is removed after it is closed.
    _on_disk: LocalFile,
}

impl ParquetRows {
    pub fn open(on_disk: LocalFile) -> Result<Self> {
        let file = File::open(on_disk.path())?;
        Ok(Self {
            file: guarded(|| SerializedFileReader::new(file).map_err(Error::corrupt))?,
            wanted: Vec::new(),
            next_group: 0,
            readers: Vec::new(),
            rows_left_in_group: 0,
            batch: Frame::default(),
            _on_disk: on_disk,
        })
    }

    /// The columns' names. Lists and other nested columns have none.
    pub fn header(&self) -> Vec<String> {
        let mut header = Vec::new();
        for column in self.schema().columns() {
            let is_flat = column.path().parts().len() == 1 && column.max_rep_level() == 0;
            header.push(if is_flat { column.name() } else { "" }.to_owned());
        }
        header
    }

    /// Chooses the columns to read, before the first row.
    pub fn select(&mut self, positions: Vec<usize>) -> Result<()> {
        for &position in &positions {
            let column = self.schema().column(position);
            // Its integers would pass for the values, without their decimal point.
            if column.converted_type() == ConvertedType::DECIMAL && column.type_scale() != 0 {
                let cause = "holds decimals; store it as floats";
                return Err(Error::unsupported(cause).at(column.name()));
            }
        }
        self.wanted = positions;
        Ok(())
    }

    /// Moves to the next row; false at the end.
    pub fn advance(&mut self) -> Result<bool> {
        while !self.batch.advance() {
            if self.rows_left_in_group > 0 {
                self.batch = guarded(|| self.read_batch())?;
            } else if self.next_group < self.file.num_row_groups() {
                guarded(|| self.start_group())?;
            } else {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn schema(&self) -> &SchemaDescriptor {
        self.file.metadata().file_metadata().schema_descr()
    }

    fn start_group(&mut self) -> Result<()> {
        let group = self.file.get_row_group(self.next_group);
        let group = group.map_err(Error::corrupt)?;
        self.next_group += 1;
        self.readers.clear();
        for &position in &self.wanted {
            if group.metadata().column(position).uncompressed_size() > MAX_CHUNK_BYTES {
                return Err(Error::limit("a column of one row group is over 256 MiB"));
            }
            let reader = group.get_column_reader(position);
            self.readers.push(reader.map_err(Error::corrupt)?);
        }
        let rows = usize::try_from(group.metadata().num_rows());
        self.rows_left_in_group = rows.map_err(Error::corrupt)?;
        Ok(())
    }

    fn read_batch(&mut self) -> Result<Frame> {
        let rows = self.rows_left_in_group.min(BATCH_ROWS);
        self.rows_left_in_group -= rows;
        let mut columns = vec![Cells::Numbers(Vec::new()); self.schema().num_columns()];
        for (&position, reader) in self.wanted.iter().zip(&mut self.readers) {
            columns[position] = read_cells(reader, rows)?;
        }
        Ok(Frame::new(columns))
    }
}

/// The decoders index past their buffers on some damaged pages.
fn guarded<T>(read: impl FnOnce() -> Result<T>) -> Result<T> {
    let outcome = catch_unwind(AssertUnwindSafe(read));
    outcome.unwrap_or_else(|_| Err(Error::corrupt("is damaged Parquet")))
}

/// Integers may be ids, which a float would round, so they become text.
fn read_cells(reader: &mut ColumnReader, rows: usize) -> Result<Cells> {
    use ColumnReader as Of;
    let none = String::new();
    Ok(match reader {
        Of::BoolColumnReader(r) => Cells::Texts(read(r, rows, none, |v| u8::from(v).to_string())?),
        Of::Int32ColumnReader(r) => Cells::Texts(read(r, rows, none, |v| v.to_string())?),
        Of::Int64ColumnReader(r) => Cells::Texts(read(r, rows, none, |v| v.to_string())?),
        Of::ByteArrayColumnReader(r) => Cells::Texts(read(r, rows, none, text)?),
        Of::FloatColumnReader(r) => Cells::Numbers(read(r, rows, f64::NAN, f64::from)?),
        Of::DoubleColumnReader(r) => Cells::Numbers(read(r, rows, f64::NAN, |v| v)?),
        _ => {
            let cause = "a column holds neither text, integers nor floats";
            return Err(Error::unsupported(cause));
        }
    })
}

fn text(bytes: ByteArray) -> String {
    String::from_utf8_lossy(bytes.data()).into_owned()
}

fn read<T: DataType, C: Clone>(
    reader: &mut ColumnReaderImpl<T>,
    rows: usize,
    null: C,
    to_cell: impl Fn(T::T) -> C,
) -> Result<Vec<C>> {
    let mut levels = Vec::new();
    let mut values = Vec::new();
    let read = reader.read_records(rows, Some(&mut levels), None, &mut values);
    if read.map_err(Error::corrupt)?.0 != rows {
        return Err(Error::corrupt("a Parquet column ends before its rows do"));
    }
    let mut values = values.into_iter().map(to_cell);
    let mut cells = Vec::with_capacity(rows);
    for row in 0..rows {
        // A column that cannot hold nulls has no levels.
        let is_null = levels.get(row) == Some(&0);
        let cell = if is_null { None } else { values.next() };
        cells.push(cell.unwrap_or_else(|| null.clone()));
    }
    Ok(cells)
}
