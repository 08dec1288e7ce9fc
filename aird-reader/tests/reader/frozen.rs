//! Files of every released format version must give the same values for ever.
//!
//! Until a version is released, `AIRD_BLESS=1 cargo test -p aird-reader frozen` writes its files
//! anew. Those of a released version are never touched.

use std::{
    env, fs,
    path::{Path, PathBuf},
};

use aird_format::{Feature, layout::VERSION};
use aird_reader::{Array, Chromatogram, Run, Spectrum};
use serde_json::{Value, json};

use crate::features;

/// The number of files of each released version, so that none can go missing unnoticed. Adding
/// the current version's number freezes it.
const RELEASED: &[usize] = &[26, 29];

fn folder(version: u32) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../spec/version-{version}"))
}

fn base64(bytes: &[u8]) -> String {
    base64_simd::STANDARD.encode_to_string(bytes)
}

fn array(values: &[f64]) -> String {
    base64(
        &values
            .iter()
            .flat_map(|value| value.to_le_bytes())
            .collect::<Vec<_>>(),
    )
}

fn further(arrays: &[Array]) -> Value {
    arrays.iter().map(|item| json!({"name": item.name, "accession": item.accession, "unit": item.unit, "values": array(&item.values)})).collect()
}

/// Everything in a run, with points in the source's order.
fn contents(run: &Run) -> Value {
    let spectrum = |(spectrum, markup): (Spectrum, Vec<u8>)| json!({"meta": spectrum.meta, "mz": array(&spectrum.mz), "intensity": array(&spectrum.intensity), "arrays": further(&spectrum.arrays), "markup": base64(&markup)});
    let chromatogram = |(trace, markup): (Chromatogram, Vec<u8>)| json!({"meta": trace.meta, "time": array(&trace.time), "intensity": array(&trace.intensity), "arrays": further(&trace.arrays), "markup": base64(&markup)});
    json!({
        "markup": base64(&run.run_markup().unwrap()),
        "spectra": run.records().map(|record| spectrum(record.unwrap())).collect::<Value>(),
        "chromatograms": run.chromatogram_records().map(|record| chromatogram(record.unwrap())).collect::<Value>(),
    })
}

/// Whether `found` has all that `expected` has; later releases may add keys.
fn holds(found: &Value, expected: &Value) -> bool {
    match (found, expected) {
        (Value::Object(found), Value::Object(expected)) => expected
            .iter()
            .all(|(key, value)| found.get(key).is_some_and(|found| holds(found, value))),
        (Value::Array(found), Value::Array(expected)) => {
            found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| holds(a, b))
        }
        _ => found == expected,
    }
}

fn files_of(version: u32) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder(version)).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.extension().is_some_and(|it| it == "aird"))
        .collect()
}

#[test]
fn frozen_files_give_their_expected_values() {
    if env::var_os("AIRD_BLESS").is_some() && RELEASED.len() < VERSION as usize {
        write_current_files();
    }
    let mut required = Vec::new();
    for version in 1..=VERSION {
        let paths = files_of(version);
        match RELEASED.get(version as usize - 1) {
            Some(&count) => assert_eq!(paths.len(), count),
            None => assert!(paths.len() >= features::files().len()),
        }
        for path in paths {
            let run = Run::open(&path).unwrap();
            let expected = fs::read(path.with_extension("expected.json")).unwrap();
            let expected = serde_json::from_slice(&expected).unwrap();
            assert_eq!(run.index().version, version);
            assert!(
                run.verify().unwrap().is_empty() && holds(&contents(&run), &expected),
                "{}",
                path.display()
            );
            required.extend(run.index().requires.clone());
        }
    }
    for name in Feature::all().map(Feature::name) {
        assert!(required.iter().any(|it| it == name), "no file uses {name}");
        assert!(include_str!("../../../SPEC.md").contains(&format!("| `{name}` |")));
    }
}

fn write_current_files() {
    fs::create_dir_all(folder(VERSION)).unwrap();
    for (name, bytes) in features::files() {
        let path = folder(VERSION).join(name).with_extension("aird");
        fs::write(&path, bytes).unwrap();
        let expected = contents(&Run::open(&path).unwrap());
        let expected_path = path.with_extension("expected.json");
        fs::write(expected_path, format!("{expected}\n")).unwrap();
    }
}
