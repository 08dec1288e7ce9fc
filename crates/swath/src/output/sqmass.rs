use std::{path::Path, ptr};

use aird_format::{Error, Result};
use flate2::{Compress, Compression, FlushCompress, Status};
use rusqlite::{Connection, params};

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

pub(super) fn write(
    extraction: &Extraction,
    path: &Path,
    overwrite: bool,
    progress: Progress,
) -> Result<()> {
    sqlite::write(path, overwrite, (TABLES, INDEXES), |database| {
        let (run, name) = (extraction.run_id(), extraction.run.name());
        let added = database.execute("INSERT INTO RUN VALUES (?1, ?2, ?2)", params![run, name]);
        added.map_err(failure)?;
        let mut next_id = 0;
        let store = |traces: &[Trace], arrays: Vec<[Vec<u8>; 2]>| {
            for (trace, arrays) in traces.iter().zip(&arrays) {
                insert(database, run, next_id, trace, arrays).map_err(failure)?;
                next_id += 1;
            }
            Ok(())
        };
        extraction.for_each_encoded(compress_arrays, store, progress)
    })
}

fn insert(
    database: &Connection,
    run: i64,
    id: i64,
    trace: &Trace,
    [time, intensity]: &[Vec<u8>; 2],
) -> rusqlite::Result<()> {
    let assay = trace.assay;
    let (precursor_mz, product_mz, product_charge) = match trace.transition {
        Some(transition) => (assay.mz, transition.mz, transition.charge),
        None => (trace.mz, 0.0, None),
    };
    database
        .prepare_cached("INSERT INTO CHROMATOGRAM VALUES (?, ?, ?)")?
        .execute(params![id, run, trace.id()])?;
    database
        .prepare_cached("INSERT INTO PRECURSOR VALUES (NULL, ?, ?, ?, ?, -1, 0, ?, 0, 0)")?
        .execute(params![
            id,
            assay.charge.unwrap_or(0),
            assay.sequence,
            assay.mobility.unwrap_or(-1.0),
            precursor_mz
        ])?;
    database
        .prepare_cached("INSERT INTO PRODUCT VALUES (NULL, ?, ?, ?, 0, 0)")?
        .execute(params![id, product_charge.unwrap_or(0), product_mz])?;
    let mut data = database.prepare_cached("INSERT INTO DATA VALUES (NULL, ?, ?, ?, ?)")?;
    data.execute(params![id, ZLIB, TIME_ARRAY, time])?;
    data.execute(params![id, ZLIB, INTENSITY_ARRAY, intensity])?;
    Ok(())
}

fn compress_arrays(traces: &[Trace]) -> Result<Vec<[Vec<u8>; 2]>> {
    let mut zlib = Compress::new(Compression::fast(), true);
    let mut arrays: Vec<[Vec<u8>; 2]> = Vec::new();
    for (position, trace) in traces.iter().enumerate() {
        // Traces that span the whole run share their times.
        let time = match arrays.last() {
            Some([time, _]) if ptr::eq(traces[position - 1].rt, trace.rt) => time.clone(),
            _ => compress(&mut zlib, trace.rt)?,
        };
        arrays.push([time, compress(&mut zlib, trace.intensity)?]);
    }
    Ok(arrays)
}

fn compress(zlib: &mut Compress, values: &[f64]) -> Result<Vec<u8>> {
    let bytes: Vec<u8> = values
        .iter()
        .flat_map(|value| value.to_le_bytes())
        .collect();
    // The fastest level spends at most nine bits on a byte.
    let mut packed = Vec::with_capacity(bytes.len() + bytes.len() / 4 + 64);
    zlib.reset();
    match zlib.compress_vec(&bytes, &mut packed, FlushCompress::Finish) {
        Ok(Status::StreamEnd) => Ok(packed),
        _ => Err(Error::invalid("a trace could not be compressed")),
    }
}
