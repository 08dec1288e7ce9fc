//! Every table of the database, packed to be kept beside the spectra as the run's markup.
//!
//! The bytes are [`MAGIC`] and one Zstandard frame. In it, each table is its name, a count of
//! columns and their names, then chunks: a count of rows (0 ends the table) and, column by
//! column, a kind and a value for each row. Like values then lie together, and pack well.

use std::io::{Read, Write};

use aird_format::{
    Error, MAX_MARKUP_BYTES, Result,
    codec::bytes::{Cursor, Put, unknown},
};
use rusqlite::types::ValueRef;

use crate::database::{Database, failure};

const MAGIC: &[u8] = b"TDF tables 1\n";
const CHUNK_ROWS: usize = 1 << 14;
const LEVEL: i32 = 3;
/// The instrument's readings for each frame: most of the rows, and needed for no spectrum.
const BULKY_TABLE: &str = "FrameProperties";
const MOST_UNPACKED_BYTES: u64 = 1 << 30;
/// SQLite's own limit.
const MOST_COLUMNS: usize = 32_767;

const NULL: u8 = 0;
/// Stored as the difference from the last integer of its column in the chunk.
const INTEGER: u8 = 1;
const REAL: u8 = 2;
const TEXT: u8 = 3;
const BLOB: u8 = 4;

/// One table of a run's database.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Table {
    /// Such as `Frames` or `MaldiFrameInfo`.
    pub name: String,
    /// Each column's name and values.
    pub columns: Vec<(String, Vec<Value>)>,
}

/// A field of a table.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// No value.
    Null,
    /// A whole number.
    Integer(i64),
    /// A float.
    Real(f64),
    /// Text; bytes that are not UTF-8 are replaced.
    Text(String),
    /// Bytes.
    Blob(Vec<u8>),
}

pub(crate) fn pack(database: &Database, warnings: &mut Vec<String>) -> Result<Vec<u8>> {
    if let Some(packed) = pack_some(database, |_| true)? {
        return Ok(packed);
    }
    let limit = format!("packed, the run's tables pass {MAX_MARKUP_BYTES} bytes");
    if let Some(packed) = pack_some(database, |name| name != BULKY_TABLE)? {
        warnings.push(format!("{limit}, so {BULKY_TABLE} is left out"));
        return Ok(packed);
    }
    warnings.push(format!("{limit}, so they are left out"));
    Ok(Vec::new())
}

type Packer = zstd::Encoder<'static, Vec<u8>>;

/// Gives nothing if the wanted tables are too large for a run's markup.
fn pack_some(database: &Database, wanted: fn(&str) -> bool) -> Result<Option<Vec<u8>>> {
    let mut packer = Packer::new(MAGIC.to_vec(), LEVEL)?;
    for name in database.tables.iter().filter(|name| wanted(name)) {
        pack_table(database, name, &mut packer)?;
    }
    let packed = packer.finish()?;
    Ok((packed.len() <= MAX_MARKUP_BYTES).then_some(packed))
}

fn pack_table(database: &Database, name: &str, packer: &mut Packer) -> Result<()> {
    let sql = format!("SELECT * FROM \"{}\"", name.replace('"', "\"\""));
    let mut statement = database.connection.prepare(&sql).map_err(failure)?;
    let mut heading = Vec::new();
    heading.put_bytes(name.as_bytes());
    heading.put_count(statement.column_count());
    for column in statement.column_names() {
        heading.put_bytes(column.as_bytes());
    }
    packer.write_all(&heading)?;
    let mut columns = vec![PackedColumn::default(); statement.column_count()];
    let mut rows = statement.query([]).map_err(failure)?;
    let mut waiting_rows = 0;
    while packer.get_ref().len() <= MAX_MARKUP_BYTES
        && let Some(row) = rows.next().map_err(failure)?
    {
        for (place, column) in columns.iter_mut().enumerate() {
            column.push(row.get_ref(place).map_err(failure)?);
        }
        waiting_rows += 1;
        if waiting_rows == CHUNK_ROWS {
            write_chunk(packer, std::mem::take(&mut waiting_rows), &mut columns)?;
        }
    }
    if waiting_rows > 0 {
        write_chunk(packer, waiting_rows, &mut columns)?;
    }
    write_chunk(packer, 0, &mut [])
}

fn write_chunk(packer: &mut Packer, rows: usize, columns: &mut [PackedColumn]) -> Result<()> {
    let mut count = Vec::new();
    count.put_count(rows);
    packer.write_all(&count)?;
    for column in columns {
        packer.write_all(&std::mem::take(column).bytes)?;
    }
    Ok(())
}

#[derive(Clone, Default)]
struct PackedColumn {
    bytes: Vec<u8>,
    last_integer: i64,
}

impl PackedColumn {
    fn push(&mut self, value: ValueRef) {
        match value {
            ValueRef::Null => self.bytes.push(NULL),
            ValueRef::Integer(integer) => {
                self.bytes.push(INTEGER);
                self.bytes
                    .put_signed(integer.wrapping_sub(self.last_integer));
                self.last_integer = integer;
            }
            ValueRef::Real(real) => {
                self.bytes.push(REAL);
                self.bytes.put_f64(real);
            }
            ValueRef::Text(text) => {
                self.bytes.push(TEXT);
                self.bytes.put_bytes(text);
            }
            ValueRef::Blob(blob) => {
                self.bytes.push(BLOB);
                self.bytes.put_bytes(blob);
            }
        }
    }
}

/// Unpacks the tables that a run converted from TDF keeps as its markup.
///
/// ```no_run
/// let summary = aird_bruker::Reader::open("run.d")?.for_each(|_, _| Ok(()))?;
/// for table in aird_bruker::tables(&summary.tables)? {
///     println!("{} has {} columns", table.name, table.columns.len());
/// }
/// # Ok::<(), aird_format::Error>(())
/// ```
pub fn tables(markup: &[u8]) -> Result<Vec<Table>> {
    let Some(packed) = markup.strip_prefix(MAGIC) else {
        return Err(Error::not_found("the run holds no tables of a TDF folder"));
    };
    let mut bytes = Vec::new();
    let mut unpacker = zstd::Decoder::new(packed)?.take(MOST_UNPACKED_BYTES + 1);
    unpacker.read_to_end(&mut bytes).map_err(Error::corrupt)?;
    if bytes.len() as u64 > MOST_UNPACKED_BYTES {
        let cause = format!("the run's tables pass the limit of {MOST_UNPACKED_BYTES} bytes");
        return Err(Error::limit(cause));
    }
    let input = &mut Cursor::new(&bytes);
    let mut tables = Vec::new();
    while input.remaining() > 0 {
        tables.push(read_table(input)?);
    }
    Ok(tables)
}

fn read_table(input: &mut Cursor) -> Result<Table> {
    let name = input.string()?;
    let mut columns = Vec::new();
    for _ in 0..input.count(MOST_COLUMNS, "a table's column count")? {
        columns.push((input.string()?, Vec::new()));
    }
    loop {
        let rows = input.count(CHUNK_ROWS, "a chunk's row count")?;
        if rows == 0 {
            return Ok(Table { name, columns });
        }
        for (_, values) in &mut columns {
            let mut last_integer = 0;
            for _ in 0..rows {
                values.push(read_value(input, &mut last_integer)?);
            }
        }
    }
}

fn read_value(input: &mut Cursor, last_integer: &mut i64) -> Result<Value> {
    Ok(match input.u8()? {
        NULL => Value::Null,
        INTEGER => {
            *last_integer = last_integer.wrapping_add(input.signed()?);
            Value::Integer(*last_integer)
        }
        REAL => Value::Real(input.f64()?),
        TEXT => Value::Text(input.string()?),
        BLOB => Value::Blob(input.bytes()?.to_vec()),
        kind => return Err(unknown("a field's kind", kind)),
    })
}
