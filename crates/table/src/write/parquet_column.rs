//! The pages of one Parquet column, built from runs of equal values.
//!
//! Our tables repeat an id or a time for every point of a trace. The `parquet` crate's column
//! writers look each repeat up in a dictionary, which takes most of the time, so pages are filled
//! here and only framed by that crate. Text is a dictionary with a run for each push. Numbers are
//! plain, and zstd finds their repeats.

use std::{collections::HashMap, mem};

use aird_format::{Error, Result};
use parquet::{
    basic::Encoding,
    column::page::{CompressedPage, Page},
    file::statistics::Statistics,
};

use super::{Field, Value, value::Kind};

const ZSTD_LEVEL: i32 = 1;

/// One column of one row group, compressed.
pub(super) struct Chunk {
    pub dictionary: Option<CompressedPage>,
    pub data: CompressedPage,
    pub statistics: Option<Statistics>,
}

pub(super) struct ColumnBuffer {
    kind: Kind,
    required: bool,
    /// 1 where a cell has a value, and 0 where it is empty.
    presence: Runs,
    /// The numbers, or the dictionary's entries, in Parquet's plain encoding.
    plain: Vec<u8>,
    entries: HashMap<String, u32>,
    entry_of_row: Runs,
    span: Span,
}

impl ColumnBuffer {
    pub fn new(field: &Field) -> Self {
        Self {
            kind: field.kind,
            required: field.required,
            presence: Runs::default(),
            plain: Vec::new(),
            entries: HashMap::new(),
            entry_of_row: Runs::default(),
            span: Span::Empty,
        }
    }

    pub fn push(&mut self, value: Value, rows: usize) {
        self.presence.push(u32::from(value != Value::Empty), rows);
        self.span = self.span.widened(value);
        match value {
            Value::Empty => {}
            Value::Text(text) => {
                let entry = self.entry(text);
                self.entry_of_row.push(entry, rows);
            }
            Value::Integer(integer) => self.room(rows).fill(integer.to_le_bytes()),
            Value::Number(number) => self.room(rows).fill(number.to_le_bytes()),
            Value::Numbers(numbers) => {
                for (bytes, number) in self.room(rows).iter_mut().zip(numbers) {
                    *bytes = number.to_le_bytes();
                }
            }
        }
    }

    /// Empties the buffer into pages.
    pub fn take_chunk(&mut self) -> Result<Chunk> {
        let presence = mem::take(&mut self.presence);
        let mut start = Vec::new();
        if !self.required {
            let levels = presence.encode(1);
            start.extend((levels.len() as u32).to_le_bytes());
            start.extend(levels);
        }
        let rows = u32::try_from(presence.count(|_| true)).map_err(Error::limit)?;
        let mut dictionary = None;
        let data = if self.kind == Kind::Text {
            dictionary = Some(dictionary_page(&self.plain, self.entries.len() as u32)?);
            let bits = self.entries.len().max(1).ilog2() + 1;
            start.push(bits as u8);
            start.extend(mem::take(&mut self.entry_of_row).encode(bits));
            data_page(&start, rows, Encoding::RLE_DICTIONARY)?
        } else {
            self.plain.splice(..0, start);
            data_page(&self.plain, rows, Encoding::PLAIN)?
        };
        self.plain.clear();
        self.entries.clear();
        let nulls = presence.count(|level| level == 0) as u64;
        Ok(Chunk {
            dictionary,
            data,
            statistics: mem::replace(&mut self.span, Span::Empty).statistics(nulls),
        })
    }

    fn room(&mut self, numbers: usize) -> &mut [[u8; 8]] {
        let start = self.plain.len();
        self.plain.resize(start + 8 * numbers, 0);
        self.plain[start..].as_chunks_mut().0
    }

    fn entry(&mut self, text: &str) -> u32 {
        if let Some(&entry) = self.entries.get(text) {
            return entry;
        }
        let entry = self.entries.len() as u32;
        self.entries.insert(text.to_owned(), entry);
        self.plain.extend((text.len() as u32).to_le_bytes());
        self.plain.extend(text.as_bytes());
        entry
    }
}

fn dictionary_page(bytes: &[u8], entries: u32) -> Result<CompressedPage> {
    let page = Page::DictionaryPage {
        buf: zstd::bulk::compress(bytes, ZSTD_LEVEL)?.into(),
        num_values: entries,
        encoding: Encoding::PLAIN,
        is_sorted: false,
    };
    Ok(CompressedPage::new(page, bytes.len()))
}

fn data_page(bytes: &[u8], rows: u32, encoding: Encoding) -> Result<CompressedPage> {
    let page = Page::DataPage {
        buf: zstd::bulk::compress(bytes, ZSTD_LEVEL)?.into(),
        num_values: rows,
        encoding,
        def_level_encoding: Encoding::RLE,
        rep_level_encoding: Encoding::RLE,
        statistics: None,
    };
    Ok(CompressedPage::new(page, bytes.len()))
}

struct Run {
    value: u32,
    length: usize,
}

/// Small integers in the run-length form of Parquet's hybrid encoding.
#[derive(Default)]
struct Runs(Vec<Run>);

impl Runs {
    fn push(&mut self, value: u32, length: usize) {
        match self.0.last_mut() {
            Some(last) if last.value == value => last.length += length,
            _ => self.0.push(Run { value, length }),
        }
    }

    fn count(&self, wanted: impl Fn(u32) -> bool) -> usize {
        let runs = self.0.iter().filter(|run| wanted(run.value));
        runs.map(|run| run.length).sum()
    }

    fn encode(&self, bits: u32) -> Vec<u8> {
        let mut bytes = Vec::new();
        for run in &self.0 {
            // A varint whose lowest bit is clear announces a run.
            let mut header = run.length << 1;
            while header >= 0x80 {
                bytes.push(header as u8 | 0x80);
                header >>= 7;
            }
            bytes.push(header as u8);
            bytes.extend(&run.value.to_le_bytes()[..bits.div_ceil(8) as usize]);
        }
        bytes
    }
}

/// The least and greatest value, by which a query skips row groups. It is kept only where that
/// costs nothing: in columns that are pushed one value at a time.
#[derive(Clone, Copy)]
enum Span {
    Empty,
    Integers(i64, i64),
    Numbers(f64, f64),
    Unknown,
}

impl Span {
    fn widened(self, value: Value) -> Self {
        match (self, value) {
            (_, Value::Empty) => self,
            (_, Value::Number(number)) if number.is_nan() => Self::Unknown,
            (Self::Empty, Value::Integer(new)) => Self::Integers(new, new),
            (Self::Empty, Value::Number(new)) => Self::Numbers(new, new),
            (Self::Integers(low, high), Value::Integer(new)) => {
                Self::Integers(low.min(new), high.max(new))
            }
            (Self::Numbers(low, high), Value::Number(new)) => {
                Self::Numbers(low.min(new), high.max(new))
            }
            _ => Self::Unknown,
        }
    }

    fn statistics(self, nulls: u64) -> Option<Statistics> {
        match self {
            Self::Integers(low, high) => Some(Statistics::int64(
                Some(low),
                Some(high),
                None,
                Some(nulls),
                false,
            )),
            Self::Numbers(low, high) => {
                // Parquet wants bounds at zero to take in both of its signs.
                let low = if low == 0.0 { -0.0 } else { low };
                let high = if high == 0.0 { 0.0 } else { high };
                Some(Statistics::double(
                    Some(low),
                    Some(high),
                    None,
                    Some(nulls),
                    false,
                ))
            }
            Self::Empty | Self::Unknown => None,
        }
    }
}
