//! The columns of a page that describe its spectra or chromatograms.

mod facts;
mod row;

pub use self::row::Row;
use self::{
    facts::{FactColumns, Facts},
    row::{NUMBERS, PRECURSOR_NUMBERS, precursor_from, precursor_numbers},
};
use crate::{
    Codec, Result,
    codec::{
        bytes::Cursor,
        integers,
        optional::{self, Optional},
        text::{self, Texts},
    },
};

pub const MAX_PRECURSORS: usize = 1024;
pub const MAX_ID_BYTES: usize = 1 << 14;

type Columns = Vec<Optional>;

pub struct Details {
    first: usize,
    ids: Texts,
    numbers: Columns,
    /// Where each row's precursors start, and where the last row's end.
    precursor_starts: Vec<u32>,
    precursor_numbers: Columns,
    activations: Texts,
    facts: Option<FactColumns>,
}

fn id_hints(position: usize) -> [f64; 2] {
    [position as f64, position as f64 + 1.0]
}

impl Details {
    /// The page of `rows`, the first of which has position `first`.
    pub fn to_bytes(first: usize, rows: &[Row], codec: Codec) -> Vec<u8> {
        let mut out = Vec::new();
        let ids: Vec<&[u8]> = rows.iter().map(|row| row.id.as_bytes()).collect();
        text::write(
            &mut out,
            &ids,
            &(first..first + rows.len())
                .map(id_hints)
                .collect::<Vec<_>>(),
            codec,
        );
        write_columns(
            &mut out,
            &rows.iter().map(|row| row.numbers).collect::<Vec<_>>(),
            codec,
        );
        integers::write_counts(&mut out, rows.iter().map(|row| row.precursors.len()), codec);
        let precursors = rows.iter().flat_map(|row| &row.precursors);
        write_columns(
            &mut out,
            &precursors
                .clone()
                .map(precursor_numbers)
                .collect::<Vec<_>>(),
            codec,
        );
        let activations: Vec<&[u8]> = precursors
            .map(|precursor| precursor.activation.as_deref().unwrap_or("").as_bytes())
            .collect();
        text::write(
            &mut out,
            &activations,
            &vec![[0.0; 0]; activations.len()],
            codec,
        );
        FactColumns::write(&mut out, rows, codec);
        out
    }

    pub fn read(input: &mut Cursor, first: usize, rows: usize) -> Result<Self> {
        let ids = Texts::read(input, rows, MAX_ID_BYTES)?;
        let numbers = read_columns(input, NUMBERS, rows)?;
        let precursor_starts = starts(input, rows, MAX_PRECURSORS, "a precursor count")?;
        let total = precursor_starts[rows] as usize;
        let precursor_numbers = read_columns(input, PRECURSOR_NUMBERS, total)?;
        Ok(Self {
            first,
            ids,
            numbers,
            precursor_starts,
            precursor_numbers,
            activations: Texts::read(input, total, text::SHORT_TEXT_BYTES)?,
            facts: FactColumns::read(input, rows)?,
        })
    }

    pub fn id(&self, row: usize) -> String {
        self.ids.string(row, &id_hints(self.first + row))
    }

    pub fn row(&self, row: usize) -> Row {
        let precursor = |index| {
            precursor_from(
                across(&self.precursor_numbers, index),
                self.activations.string(index, &[]),
            )
        };
        let mut found = Row {
            id: self.id(row),
            numbers: across(&self.numbers, row),
            precursors: (self.precursor_starts[row] as usize
                ..self.precursor_starts[row + 1] as usize)
                .map(precursor)
                .collect(),
            facts: Facts::default(),
        };
        if let Some(facts) = &self.facts {
            facts.complete(&mut found, row);
        }
        found
    }
}

/// Reads a count for each row, and gives where each row's items start and where the last one's end.
fn starts(input: &mut Cursor, rows: usize, most: usize, what: &str) -> Result<Vec<u32>> {
    let counts = integers::read_bounded(input, rows, most, what)?;
    let mut starts = vec![0];
    for row in 0..rows {
        starts.push(starts[row] + counts.get(row) as u32);
    }
    Ok(starts)
}

fn across<const N: usize>(columns: &Columns, row: usize) -> [Option<f64>; N] {
    let mut previous = None;
    std::array::from_fn(|column| {
        previous = columns[column].get(row, previous);
        previous
    })
}

/// Each column may repeat the one before it, as a window's two offsets usually do.
fn write_columns<const N: usize>(out: &mut Vec<u8>, rows: &[[Option<f64>; N]], codec: Codec) {
    let mut previous = Vec::new();
    for column in 0..N {
        let values: Vec<_> = rows.iter().map(|row| row[column]).collect();
        optional::write(out, &values, &previous, codec);
        previous = values;
    }
}

fn read_columns(input: &mut Cursor, count: usize, rows: usize) -> Result<Columns> {
    (0..count).map(|_| Optional::read(input, rows)).collect()
}
