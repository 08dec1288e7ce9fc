//! The stream of integers that a tile becomes, each with the table that models it.

use super::MAX_VALUES_PER_BYTE;
use crate::{
    Codec, Error, Result,
    codec::{
        ans::{self, DecodeTable, Decoder, EncodeTable, Entry, State},
        bins::{self, Histogram},
        bytes::Put,
        pfor,
    },
    simd::wide,
};

/// Takes a tile's integers, to store or merely to count them.
pub trait Sink {
    fn put(&mut self, table: usize, value: i64);

    /// Puts each value in the table `first_table` plus its choice.
    fn put_all(&mut self, first_table: usize, choices: &[u8], values: &[i64]) {
        choices
            .iter()
            .zip(values)
            .for_each(|(&choice, &value)| self.put(first_table + usize::from(choice), value));
    }
}

impl Sink for [Histogram] {
    #[inline]
    fn put(&mut self, table: usize, value: i64) {
        self[table].add(bins::cell(value));
    }

    fn put_all(&mut self, first_table: usize, choices: &[u8], values: &[i64]) {
        bins::count(&mut self[first_table..], choices, values);
    }
}

/// A tile's integers, kept until the tables that will code them are known.
pub struct Symbols {
    values: Vec<i64>,
    tables: Vec<u16>,
    least_bytes: usize,
}

impl Sink for Symbols {
    fn put(&mut self, table: usize, value: i64) {
        self.values.push(value);
        self.tables.push(table as u16);
    }

    #[inline(always)]
    fn put_all(&mut self, first_table: usize, choices: &[u8], values: &[i64]) {
        self.values.extend_from_slice(values);
        self.tables.extend(
            choices
                .iter()
                .map(|&choice| first_table as u16 + u16::from(choice)),
        );
    }
}

impl Symbols {
    pub(super) fn new(points: usize, streams: usize, height: usize) -> Self {
        // Beside its keys, a point has a tag or a step, and at most one run length.
        let capacity = points * (streams + 2) + height + streams + 2;
        Self {
            values: Vec::with_capacity(capacity),
            tables: Vec::with_capacity(capacity),
            least_bytes: (points * streams).div_ceil(MAX_VALUES_PER_BYTE),
        }
    }

    pub fn count_into(&self, histograms: &mut [Histogram]) {
        bins::count(histograms, &self.tables, &self.values);
    }

    pub fn entropy_coded(&self, tables: &[EncodeTable]) -> Vec<u8> {
        let mut bytes = Vec::new();
        ans::encode(&mut bytes, &self.values, &self.tables, tables);
        self.padded(bytes)
    }

    pub fn packed(&self, codec: Codec) -> Vec<u8> {
        let mut bytes = Vec::new();
        bytes.put_count(self.values.len());
        pfor::write(&mut bytes, &self.values, codec);
        self.padded(bytes)
    }

    fn padded(&self, mut bytes: Vec<u8>) -> Vec<u8> {
        bytes.resize(bytes.len().max(self.least_bytes), 0);
        bytes
    }
}

/// Gives a tile's integers back.
pub(super) trait Source: Clone {
    fn next(&mut self, table: usize) -> i64;
    /// As [`Decoder::next_among`]. A source without tables has no use for the choice.
    fn next_among<const N: usize>(
        &mut self,
        first_table: usize,
        _choose: impl FnOnce(&[DecodeTable; N], State) -> Entry,
    ) -> i64 {
        self.next(first_table)
    }
    /// Fills `values` with one for each choice, from the table `first_table` plus that choice.
    fn fill(&mut self, first_table: usize, choices: &[u8], values: &mut [i64]);
    fn finish(&self) -> Result<()>;
    /// The bits read so far, where that can be told.
    fn position(&self) -> usize {
        0
    }
}

impl Source for Decoder<'_> {
    #[inline(always)]
    fn next(&mut self, table: usize) -> i64 {
        Decoder::next(self, table)
    }

    #[inline(always)]
    fn next_among<const N: usize>(
        &mut self,
        first_table: usize,
        choose: impl FnOnce(&[DecodeTable; N], State) -> Entry,
    ) -> i64 {
        Decoder::next_among(self, first_table, choose)
    }

    fn fill(&mut self, first_table: usize, choices: &[u8], values: &mut [i64]) {
        wide! { Decoder::fill(self, first_table, choices, values) }
    }

    fn finish(&self) -> Result<()> {
        Decoder::finish(self)
    }

    fn position(&self) -> usize {
        self.position
    }
}

/// The integers of a tile that was packed with PFor, where tables mean nothing.
#[derive(Clone)]
pub(super) struct Unpacked<'a> {
    values: &'a [i64],
    taken: usize,
}

impl<'a> Unpacked<'a> {
    pub fn new(values: &'a [i64]) -> Self {
        Self { values, taken: 0 }
    }
}

impl Source for Unpacked<'_> {
    fn next(&mut self, _: usize) -> i64 {
        self.taken += 1;
        self.values.get(self.taken - 1).copied().unwrap_or(0)
    }

    fn fill(&mut self, _: usize, _: &[u8], values: &mut [i64]) {
        values.fill_with(|| self.next(0));
    }

    fn finish(&self) -> Result<()> {
        if self.taken == self.values.len() {
            return Ok(());
        }
        Err(Error::corrupt(format!(
            "a tile holds {} integers but needs {}",
            self.values.len(),
            self.taken
        )))
    }
}
