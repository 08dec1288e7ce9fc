//! The documents of the frozen files, which are of every source format and precision.

use std::{fs, path::PathBuf};

use aird_exchange::{Reader, Record};
use aird_mount::Document;
use aird_reader::Run;

fn frozen_files() -> Vec<PathBuf> {
    let folders = ["../../spec/version-1", "../../spec/version-1/exports"];
    let entries = folders.iter().flat_map(|it| fs::read_dir(it).unwrap());
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|it| it == "aird"));
    assert!(paths.len() > 40);
    paths
}

fn whole(document: &Document) -> Vec<u8> {
    let bytes = document.read(0, usize::MAX).unwrap();
    assert_eq!(bytes.len() as u64, document.size());
    bytes
}

#[test]
fn a_document_holds_the_runs_points() {
    for path in frozen_files() {
        let run = Run::open(&path).unwrap();
        let precision = run.index().precision;
        let text = whole(&Document::open(&path).unwrap());
        let mut stored = run.records();
        let mut traces = run.chromatogram_records();
        let check = |record| {
            match record {
                Record::Spectrum(read, _) => {
                    let (spectrum, _) = stored.next().unwrap()?;
                    assert_close(&read.mz, &spectrum.mz, |mz| precision.mz_bound(mz));
                    let bound = |intensity| precision.intensity_bound(intensity);
                    assert_close(&read.intensity, &spectrum.intensity, bound);
                }
                Record::Chromatogram(read, _) => {
                    let (trace, _) = traces.next().unwrap()?;
                    assert_close(&read.rt(), &trace.rt(), |_| 0.0);
                    assert_close(&read.intensity, &trace.intensity, |_| 0.0);
                }
            }
            Ok(())
        };
        let outcome = Reader::new(&text[..]).unwrap().for_each(check);
        outcome.unwrap_or_else(|error| panic!("{path:?}: {error}"));
        assert!(stored.next().is_none() && traces.next().is_none());
    }
}

/// Values may be rounded back to their source's, which lie within the bound.
fn assert_close(read: &[f64], stored: &[f64], bound: impl Fn(f64) -> f64) {
    assert_eq!(read.len(), stored.len());
    for (&read, &stored) in read.iter().zip(stored) {
        let is_same = read.to_bits() == stored.to_bits() || read.is_nan() && stored.is_nan();
        assert!(is_same || (read - stored).abs() <= bound(read));
    }
}

#[test]
fn any_range_is_a_slice_of_the_whole() {
    let mut random = fastrand::Rng::with_seed(17);
    for path in frozen_files() {
        let bytes = whole(&Document::open(&path).unwrap());
        let fresh = Document::open(&path).unwrap();
        for _ in 0..20 {
            let start = random.usize(..bytes.len() + 2);
            let length = random.usize(..5000);
            let wanted = &bytes[start.min(bytes.len())..(start + length).min(bytes.len())];
            assert!(
                fresh.read(start as u64, length).unwrap() == wanted,
                "{path:?}"
            );
        }
    }
}

#[test]
fn a_flipped_bit_is_an_error_or_changes_nothing() {
    let path = "../../spec/version-1/exports/indexed.mzML.default.aird";
    let good = fs::read(path).unwrap();
    let wanted = whole(&Document::open(path).unwrap());
    let folder = tempfile::tempdir().unwrap();
    let damaged = folder.path().join("damaged.aird");
    let mut late_errors = 0;
    for place in (0..good.len()).step_by(good.len() / 100) {
        let mut bytes = good.clone();
        bytes[place] ^= 4;
        fs::write(&damaged, bytes).unwrap();
        if let Ok(document) = Document::open(&damaged) {
            match document.read(0, usize::MAX) {
                Ok(read) => assert!(read == wanted, "byte {place}"),
                Err(_) => late_errors += 1,
            }
        }
    }
    assert!(late_errors > 0, "opening must not decode the points");
}
