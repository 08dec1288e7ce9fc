//! The columns that version 2 added to a details page: how each scan was acquired.

use super::{Columns, Row, across, read_columns, starts, write_columns};
use crate::{
    Codec, Interval, Result, ScanType, SpectrumMeta,
    codec::{
        bytes::Cursor,
        integers,
        text::{self, Texts},
    },
    facts::{MAX_FACT_BYTES, MAX_SCAN_RANGES},
};

const NUMBERS: usize = 6;
/// A scan type is stored as its place here.
const SCAN_TYPES: [ScanType; 3] = [ScanType::Full, ScanType::Sim, ScanType::Zoom];

/// One row's facts, in the shape that pages store.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Facts {
    numbers: [Option<f64>; NUMBERS],
    scan_ranges: Vec<Interval>,
    analyser: Option<String>,
    filter_string: Option<String>,
    parent_id: Option<String>,
}

impl Facts {
    pub fn take_from(meta: &mut SpectrumMeta) -> Self {
        let scan_type = SCAN_TYPES.iter().position(|&it| Some(it) == meta.scan_type);
        Self {
            numbers: [
                meta.scan.map(|scan| scan as f64),
                meta.function.map(f64::from),
                scan_type.map(|place| place as f64),
                meta.lock_mass.then_some(1.0),
                meta.source_energy,
                meta.injection_time,
            ],
            scan_ranges: std::mem::take(&mut meta.scan_ranges),
            analyser: meta.analyser.take(),
            filter_string: meta.filter_string.take(),
            parent_id: meta.parent_id.take(),
        }
    }

    pub fn put_into(self, meta: &mut SpectrumMeta) {
        let [scan, function, scan_type, lock_mass, energy, injection_time] = self.numbers;
        meta.scan = scan.map(|scan| scan as u64);
        meta.function = function.map(|function| function as u32);
        meta.scan_type = scan_type.and_then(|place| SCAN_TYPES.get(place as usize).copied());
        meta.lock_mass = lock_mass.is_some();
        meta.source_energy = energy;
        meta.injection_time = injection_time;
        meta.scan_ranges = self.scan_ranges;
        meta.analyser = self.analyser;
        meta.filter_string = self.filter_string;
        meta.parent_id = self.parent_id;
    }

    /// The facts that the row's markup is likely to spell out again.
    pub fn markup_hints(&self) -> [f64; 5] {
        let [scan, .., injection_time] = self.numbers;
        let range = self.first_range();
        let [parent] = text::last_numbers(self.parent_id.as_deref().unwrap_or_default());
        [
            scan.unwrap_or(0.0),
            injection_time.unwrap_or(0.0),
            range.low,
            range.high,
            parent,
        ]
    }

    fn first_range(&self) -> Interval {
        let first = self.scan_ranges.first().copied();
        first.unwrap_or(Interval::new(0.0, 0.0))
    }
}

/// The numbers that a row's filter string is likely to spell out again.
fn filter_hints(row: &Row) -> [f64; 4] {
    let range = row.facts.first_range();
    let precursor = row.precursors.first();
    let target = precursor.and_then(|precursor| precursor.target_mz);
    let selected = precursor.and_then(|precursor| precursor.selected_mz);
    [
        target.unwrap_or(0.0),
        selected.unwrap_or(0.0),
        range.low,
        range.high,
    ]
}

/// The facts of all of a page's rows.
pub struct FactColumns {
    numbers: Columns,
    /// Where each row's scan ranges start, and where the last row's end.
    range_starts: Vec<u32>,
    range_ends: Columns,
    analysers: Texts,
    filter_strings: Texts,
    parent_ids: Texts,
}

impl FactColumns {
    /// Writes nothing if no row has any fact.
    pub fn write(out: &mut Vec<u8>, rows: &[Row], codec: Codec) {
        if rows.iter().all(|row| row.facts == Facts::default()) {
            return;
        }
        let numbers: Vec<_> = rows.iter().map(|row| row.facts.numbers).collect();
        write_columns(out, &numbers, codec);

        let range_counts = rows.iter().map(|row| row.facts.scan_ranges.len());
        integers::write_counts(out, range_counts, codec);
        let ranges = rows.iter().flat_map(|row| &row.facts.scan_ranges);
        let ends: Vec<_> = ranges.map(|it| [Some(it.low), Some(it.high)]).collect();
        write_columns(out, &ends, codec);

        let no_hints = vec![[0.0; 0]; rows.len()];
        let hints: Vec<_> = rows.iter().map(filter_hints).collect();
        text::write(out, &texts(rows, |it| &it.analyser), &no_hints, codec);
        text::write(out, &texts(rows, |it| &it.filter_string), &hints, codec);
        text::write(out, &texts(rows, |it| &it.parent_id), &no_hints, codec);
    }

    /// Reads what is left of a page, if anything is.
    pub fn read(input: &mut Cursor, rows: usize) -> Result<Option<Self>> {
        if input.remaining() == 0 {
            return Ok(None);
        }
        let numbers = read_columns(input, NUMBERS, rows)?;
        let range_starts = starts(input, rows, MAX_SCAN_RANGES, "a count of scan ranges")?;
        Ok(Some(Self {
            numbers,
            range_ends: read_columns(input, 2, range_starts[rows] as usize)?,
            range_starts,
            analysers: Texts::read(input, rows, MAX_FACT_BYTES)?,
            filter_strings: Texts::read(input, rows, MAX_FACT_BYTES)?,
            parent_ids: Texts::read(input, rows, MAX_FACT_BYTES)?,
        }))
    }

    /// Adds the facts at `place` to a row that has its precursors.
    pub fn complete(&self, row: &mut Row, place: usize) {
        row.facts.numbers = across(&self.numbers, place);
        for range in self.range_starts[place]..self.range_starts[place + 1] {
            if let [Some(low), Some(high)] = across(&self.range_ends, range as usize) {
                row.facts.scan_ranges.push(Interval::new(low, high));
            }
        }
        let hints = filter_hints(row);
        row.facts.analyser = unless_empty(self.analysers.string(place, &[]));
        row.facts.filter_string = unless_empty(self.filter_strings.string(place, &hints));
        row.facts.parent_id = unless_empty(self.parent_ids.string(place, &[]));
    }
}

fn texts(rows: &[Row], field: fn(&Facts) -> &Option<String>) -> Vec<&[u8]> {
    let fields = rows.iter().map(|row| field(&row.facts).as_deref());
    fields.map(|text| text.unwrap_or("").as_bytes()).collect()
}

fn unless_empty(text: String) -> Option<String> {
    Some(text).filter(|text| !text.is_empty())
}
