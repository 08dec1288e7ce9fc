use std::{
    fs::File,
    panic::{AssertUnwindSafe, catch_unwind},
};

use aird_format::{Error, Result};
use parquet::{
    column::reader::{ColumnReader, ColumnReaderImpl},
    data_type::{ByteArray, DataType},
    errors::ParquetError,
    file::reader::{FileReader, SerializedFileReader},
    schema::types::ColumnDescPtr,
};

use super::{
    builder::Builder,
    columns::{COLUMNS, Field, Row},
};

const BATCH_ROWS: usize = 4096;
const MAX_CHUNK_BYTES: i64 = 256 << 20;

pub(super) fn read(file: File, builder: &mut Builder) -> Result<()> {
    // The decoders index past their buffers on some damaged pages.
    catch_unwind(AssertUnwindSafe(|| read_groups(file, builder)))
        .unwrap_or_else(|_| Err(Error::corrupt("is damaged Parquet")))
}

fn read_groups(file: File, builder: &mut Builder) -> Result<()> {
    let reader = SerializedFileReader::new(file).map_err(damaged)?;
    let schema = reader.metadata().file_metadata().schema_descr();
    let name = |column: &ColumnDescPtr| {
        let is_flat = column.path().parts().len() == 1 && column.max_rep_level() == 0;
        if is_flat { column.name() } else { "" }.to_owned()
    };
    let header: Vec<String> = schema.columns().iter().map(name).collect();
    let positions = COLUMNS.iter().map(|column| column.find(&header));
    let mut batch = Batch {
        positions: positions.collect::<Result<_>>()?,
        header,
        cells: COLUMNS.iter().map(|_| Vec::new()).collect(),
        row: 0,
        rows_read: 0,
    };
    for group in 0..reader.num_row_groups() {
        let group = reader.get_row_group(group).map_err(damaged)?;
        let mut readers = Vec::new();
        for (field, &position) in batch.positions.iter().enumerate() {
            let Some(position) = position else { continue };
            if group.metadata().column(position).uncompressed_size() > MAX_CHUNK_BYTES {
                return Err(Error::limit("a column of one row group is over 256 MiB"));
            }
            readers.push((field, group.get_column_reader(position).map_err(damaged)?));
        }
        let mut left = usize::try_from(group.metadata().num_rows()).map_err(Error::corrupt)?;
        while left > 0 {
            let rows = left.min(BATCH_ROWS);
            for (field, reader) in &mut readers {
                batch.cells[*field] = read_cells(reader, rows)?;
            }
            for row in 0..rows {
                batch.row = row;
                batch.rows_read += 1;
                batch.add_to(builder)?;
            }
            left -= rows;
        }
    }
    Ok(())
}

enum Cell {
    Null,
    Number(f64),
    /// Integers may be ids, so they are kept as text.
    Text(ByteArray),
}

fn read_cells(reader: &mut ColumnReader, rows: usize) -> Result<Vec<Cell>> {
    let integer = |value: i64| Cell::Text(value.to_string().into_bytes().into());
    match reader {
        ColumnReader::BoolColumnReader(r) => read_typed(r, rows, |v| integer(v.into())),
        ColumnReader::Int32ColumnReader(r) => read_typed(r, rows, |v| integer(v.into())),
        ColumnReader::Int64ColumnReader(r) => read_typed(r, rows, integer),
        ColumnReader::FloatColumnReader(r) => read_typed(r, rows, |v| Cell::Number(v.into())),
        ColumnReader::DoubleColumnReader(r) => read_typed(r, rows, Cell::Number),
        ColumnReader::ByteArrayColumnReader(r) => read_typed(r, rows, Cell::Text),
        _ => Err(Error::unsupported(
            "a column holds neither text, integers nor floats",
        )),
    }
}

fn read_typed<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    rows: usize,
    to_cell: impl Fn(T::T) -> Cell,
) -> Result<Vec<Cell>> {
    let (mut levels, mut values) = (Vec::new(), Vec::new());
    let read = reader.read_records(rows, Some(&mut levels), None, &mut values);
    if read.map_err(damaged)?.0 != rows {
        return Err(Error::corrupt("a Parquet column ends before its rows do"));
    }
    let mut values = values.into_iter().map(to_cell);
    // A column that cannot hold nulls has no levels.
    let cell = |row| match levels.get(row) {
        Some(0) => Cell::Null,
        _ => values.next().unwrap_or(Cell::Null),
    };
    Ok((0..rows).map(cell).collect())
}

fn damaged(error: ParquetError) -> Error {
    Error::corrupt(error)
}

struct Batch {
    header: Vec<String>,
    positions: Vec<Option<usize>>,
    cells: Vec<Vec<Cell>>,
    row: usize,
    rows_read: u64,
}

impl Batch {
    fn cell(&self, field: Field) -> &Cell {
        self.cells[field as usize]
            .get(self.row)
            .unwrap_or(&Cell::Null)
    }
}

impl Row for Batch {
    fn text(&self, field: Field) -> &str {
        match self.cell(field) {
            Cell::Text(bytes) => bytes.as_utf8().unwrap_or("\u{fffd}").trim(),
            _ => "",
        }
    }

    fn number(&self, field: Field) -> Result<Option<f64>> {
        let number = match (self.cell(field), self.text(field)) {
            (&Cell::Number(number), _) => number,
            (_, "" | "NA") => return Ok(None),
            (_, text) => text
                .parse()
                .map_err(|_| self.bad_cell(field, "is not a number"))?,
        };
        Ok((!number.is_nan()).then_some(number))
    }

    fn bad_cell(&self, field: Field, why: &str) -> Error {
        let name = self.positions[field as usize].map_or("", |at| &self.header[at]);
        self.at_row(Error::corrupt(match self.cell(field) {
            Cell::Number(number) => format!("{name}: {number} {why}"),
            _ => format!("{name}: {:?} {why}", self.text(field)),
        }))
    }

    fn at_row(&self, error: Error) -> Error {
        error.at(format_args!("row {}", self.rows_read))
    }
}
