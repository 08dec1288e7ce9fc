//! The columns of a page that describe its spectra or chromatograms.

mod row;

pub use self::row::Row;
use self::row::{NUMBERS, PRECURSOR_NUMBERS, precursor_from, precursor_numbers};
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
        out
    }

    pub fn parse(bytes: &[u8], first: usize, rows: usize) -> Result<Self> {
        let input = &mut Cursor::new(bytes);
        let ids = Texts::read(input, rows, MAX_ID_BYTES)?;
        let numbers = read_columns(input, NUMBERS, rows)?;
        let counts = integers::read_bounded(input, rows, MAX_PRECURSORS, "a precursor count")?;
        let mut total = 0;
        let ends = (0..rows).map(|row| {
            total += counts.get(row) as usize;
            total as u32
        });
        let precursor_starts = [0].into_iter().chain(ends).collect();
        let precursor_numbers = read_columns(input, PRECURSOR_NUMBERS, total)?;
        Ok(Self {
            first,
            ids,
            numbers,
            precursor_starts,
            precursor_numbers,
            activations: Texts::read(input, total, text::SHORT_TEXT_BYTES)?,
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
        Row {
            id: self.id(row),
            numbers: across(&self.numbers, row),
            precursors: (self.precursor_starts[row] as usize
                ..self.precursor_starts[row + 1] as usize)
                .map(precursor)
                .collect(),
        }
    }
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
