//! Traces as OpenSWATH's SQLite file of chromatograms.
//!
//! Every array is a zlib stream of its own, of a few kilobytes. A general compressor spends longer
//! setting itself up than on such an array, and finds little in it but zeros, so the streams come
//! from `fdeflate`, which looks for nothing else.

use std::{io::Cursor, ops::Range, path::Path};

use aird_format::Result;
use rusqlite::{Connection, Statement, params};

use super::Progress;
use crate::{
    Extraction, Trace,
    sqlite::{self, failure},
};

const TABLES: &str = "
    CREATE TABLE RUN (ID INT PRIMARY KEY NOT NULL, FILENAME TEXT NOT NULL, NATIVE_ID TEXT NOT NULL);
    CREATE TABLE RUN_EXTRA (RUN_ID INT, DATA BLOB NOT NULL);
    CREATE TABLE SPECTRUM (ID INT PRIMARY KEY NOT NULL, RUN_ID INT, MSLEVEL INT, RETENTION_TIME REAL,
        SCAN_POLARITY INT, NATIVE_ID TEXT NOT NULL);
    CREATE TABLE CHROMATOGRAM (ID INT PRIMARY KEY NOT NULL, RUN_ID INT, NATIVE_ID TEXT NOT NULL);
    CREATE TABLE PRECURSOR (SPECTRUM_ID INT, CHROMATOGRAM_ID INT, CHARGE INT, PEPTIDE_SEQUENCE TEXT,
        DRIFT_TIME REAL, ACTIVATION_METHOD INT, ACTIVATION_ENERGY REAL, ISOLATION_TARGET REAL,
        ISOLATION_LOWER REAL, ISOLATION_UPPER REAL);
    CREATE TABLE PRODUCT (SPECTRUM_ID INT, CHROMATOGRAM_ID INT, CHARGE INT, ISOLATION_TARGET REAL,
        ISOLATION_LOWER REAL, ISOLATION_UPPER REAL);
    CREATE TABLE DATA (SPECTRUM_ID INT, CHROMATOGRAM_ID INT, COMPRESSION INT, DATA_TYPE INT,
        DATA BLOB NOT NULL);
    CREATE INDEX data_chr_idx ON DATA (CHROMATOGRAM_ID);";
const INDEXES: &str = "
    CREATE INDEX chrom_native_id ON CHROMATOGRAM (NATIVE_ID);
    CREATE INDEX precursor_chr_idx ON PRECURSOR (CHROMATOGRAM_ID);
    CREATE INDEX product_chr_idx ON PRODUCT (CHROMATOGRAM_ID);";

/// Doubles in zlib: of the codes that OpenMS reads, the one that loses nothing.
const ZLIB: i32 = 1;
const TIME_ARRAY: i32 = 2;
const INTENSITY_ARRAY: i32 = 1;

/// The points that one thread compresses at a time.
const PIECE_POINTS: usize = 1 << 15;

pub(super) fn write(
    extraction: &Extraction,
    path: &Path,
    overwrite: bool,
    progress: Progress,
) -> Result<()> {
    sqlite::write(path, overwrite, (TABLES, INDEXES), |database| {
        let run = extraction.run_id();
        let name = extraction.run.name();
        let added = database.execute("INSERT INTO RUN VALUES (?1, ?2, ?2)", params![run, name]);
        added.map_err(failure)?;
        let mut inserts = Inserts::prepare(database, run).map_err(failure)?;
        extraction.for_each_encoded(
            PIECE_POINTS,
            Streams::of,
            |traces, streams| inserts.add_all(traces, &streams).map_err(failure),
            progress,
        )
    })
}

/// The statements that add a chromatogram.
struct Inserts<'a> {
    chromatogram: Statement<'a>,
    precursor: Statement<'a>,
    product: Statement<'a>,
    arrays: Statement<'a>,
    next_id: i64,
}

impl<'a> Inserts<'a> {
    fn prepare(database: &'a Connection, run: i64) -> rusqlite::Result<Self> {
        let insert = |rows: &str| database.prepare(&format!("INSERT INTO {rows}"));
        Ok(Self {
            chromatogram: insert(&format!("CHROMATOGRAM VALUES (?, {run}, ?)"))?,
            precursor: insert("PRECURSOR VALUES (NULL, ?, ?, ?, ?, -1, 0, ?, 0, 0)")?,
            product: insert("PRODUCT VALUES (NULL, ?, ?, ?, 0, 0)")?,
            arrays: insert(&format!("DATA VALUES (NULL, ?, {ZLIB}, ?, ?)"))?,
            next_id: 0,
        })
    }

    fn add_all(&mut self, traces: &[Trace], streams: &Streams) -> rusqlite::Result<()> {
        for (trace, place) in traces.iter().zip(&streams.places) {
            let id = self.next_id;
            self.next_id += 1;
            self.describe(id, trace)?;
            let time = &streams.bytes[place.time.clone()];
            self.arrays.execute(params![id, TIME_ARRAY, time])?;
            let intensity = &streams.bytes[place.intensity.clone()];
            self.arrays
                .execute(params![id, INTENSITY_ARRAY, intensity])?;
        }
        Ok(())
    }

    fn describe(&mut self, id: i64, trace: &Trace) -> rusqlite::Result<()> {
        let assay = trace.assay;
        let mut precursor_mz = trace.mz;
        let mut product_mz = 0.0;
        let mut product_charge = 0;
        if let Some(transition) = trace.transition {
            precursor_mz = assay.mz;
            product_mz = transition.mz;
            product_charge = transition.charge.unwrap_or(0);
        }
        self.chromatogram.execute(params![id, trace.id()])?;
        self.precursor.execute(params![
            id,
            assay.charge.unwrap_or(0),
            assay.sequence,
            assay.mobility.unwrap_or(-1.0),
            precursor_mz
        ])?;
        self.product
            .execute(params![id, product_charge, product_mz])?;
        Ok(())
    }
}

/// The zlib streams of some traces, end to end.
#[derive(Default)]
struct Streams {
    bytes: Vec<u8>,
    places: Vec<Place>,
    /// The array that is being compressed, as bytes.
    plain: Vec<[u8; 8]>,
}

/// Where one trace's streams lie.
struct Place {
    time: Range<usize>,
    intensity: Range<usize>,
}

impl Streams {
    fn of(traces: &[Trace]) -> Result<Self> {
        let mut streams = Self::default();
        let points: usize = traces.iter().map(|trace| trace.rt.len()).sum();
        streams.bytes.reserve(2 * size_of::<f64>() * points);
        for trace in traces {
            let time = streams.add(trace.rt)?;
            let intensity = streams.add(trace.intensity)?;
            streams.places.push(Place { time, intensity });
        }
        Ok(streams)
    }

    fn add(&mut self, values: &[f64]) -> Result<Range<usize>> {
        self.plain.clear();
        self.plain
            .extend(values.iter().map(|value| value.to_le_bytes()));
        let plain = self.plain.as_flattened();
        let start = self.bytes.len();
        if is_worth_compressing(values) {
            let mut stream = fdeflate::Compressor::new(&mut self.bytes)?;
            stream.write_data(plain)?;
            stream.finish()?;
        } else {
            let mut end = Cursor::new(&mut self.bytes);
            end.set_position(start as u64);
            let mut stream = fdeflate::StoredOnlyCompressor::new(end)?;
            stream.write_data(plain)?;
            stream.finish()?;
        }
        Ok(start..self.bytes.len())
    }
}

/// `fdeflate` spends two bits on a zero byte and up to twelve on any other, so it gains where over
/// two fifths of the bytes are zero. Those are the low bytes of round numbers.
fn is_worth_compressing(values: &[f64]) -> bool {
    let zero_bytes = |value: &f64| value.to_bits().trailing_zeros() as usize / 8;
    5 * values.iter().map(zero_bytes).sum::<usize>() > 2 * size_of_val(values)
}
