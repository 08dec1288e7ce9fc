//! With no checksums, a flipped bit can change a value. It must never panic or run away.

use aird_format::{ErrorKind, Result};
use aird_upstream::Layout::{Aird2, StackZdpd};
use serde_json::{Value, json};

use crate::{
    support::{Files, REAL, Samples},
    synthetic::Run,
};

fn small_runs() -> [Files; 4] {
    [
        Run::dia(2).with_mobility().files(Aird2),
        Run::mrm(1.0).files(Aird2),
        Run::dda(2).files(StackZdpd),
        Run::dia(3).files(StackZdpd),
    ]
}

fn read_everything(files: &Files) -> Result<()> {
    let reader = files.open()?;
    for index in 0..reader.metas().len() {
        let spectrum = reader.spectrum(index)?;
        assert_eq!(spectrum.mz.len(), spectrum.intensity.len());
        assert!(
            spectrum
                .arrays
                .iter()
                .all(|a| a.values.len() == spectrum.mz.len())
        );
    }
    for index in 0..reader.chromatogram_metas().len() {
        let trace = reader.chromatogram(index)?;
        assert_eq!(trace.time.len(), trace.intensity.len());
    }
    Ok(())
}

/// Flips every `step`th bit of one of the two files in turn, and counts the refusals.
fn flip_bits(files: &Files, part: fn(&mut Files) -> &mut Vec<u8>, step: usize) -> usize {
    let refused = |bit: &usize| {
        let mut damaged = files.clone();
        part(&mut damaged)[bit / 8] ^= 1 << (bit % 8);
        read_everything(&damaged).is_err()
    };
    let bits = 8 * part(&mut files.clone()).len();
    (0..bits).step_by(step).filter(refused).count()
}

#[test]
fn every_truncation_is_refused_on_opening() {
    for files in small_runs() {
        for length in 0..files.data.len() {
            let data = files.data[..length].to_vec();
            let error = Files {
                data,
                ..files.clone()
            }
            .open()
            .err()
            .unwrap();
            assert!(error.to_string().contains("cut short"), "{error}");
        }
        for length in 0..files.json.len() {
            let json = files.json[..length].to_vec();
            assert!(
                Files {
                    json,
                    ..files.clone()
                }
                .open()
                .is_err()
            );
        }
    }
}

#[test]
fn flipped_bits_give_an_error_or_a_consistent_run() {
    for files in small_runs() {
        assert!(flip_bits(&files, |files| &mut files.data, 1) > files.data.len());
        assert!(flip_bits(&files, |files| &mut files.json, 11) > 0);
    }
}

#[test]
fn flipped_bits_in_what_is_never_written_do_likewise() {
    let Some(samples) = Samples::find() else {
        return;
    };
    for name in [
        "v2_dda_ibp_zstd_bp_brotli_zindex",
        "v2_dda_ibp_snappy_empty_snappy",
    ] {
        assert!(flip_bits(&samples.files(name), |files| &mut files.data, 1009) > 0);
    }
    // With no data to decode, this sweeps the protobuf parser alone.
    let protobuf = Files {
        json: samples.read(REAL[0], "index"),
        data: Vec::new(),
    };
    assert!(flip_bits(&protobuf, |files| &mut files.json, 1) > protobuf.json.len());
}

/// The JSON pointer of every integer under `value`.
fn integers(value: &Value, path: &str) -> Vec<String> {
    let under = |(key, item): (String, &Value)| integers(item, &format!("{path}/{key}"));
    match value {
        Value::Object(map) => map
            .iter()
            .map(|(k, v)| (k.clone(), v))
            .flat_map(under)
            .collect(),
        Value::Array(items) => (0..)
            .map(|n| n.to_string())
            .zip(items)
            .flat_map(under)
            .collect(),
        _ => value
            .is_u64()
            .then(|| path.to_owned())
            .into_iter()
            .collect(),
    }
}

#[test]
fn every_offset_and_length_is_checked() {
    let layout = [
        "Ptr",
        "/mzs/",
        "/ints/",
        "/tags/",
        "/mobilities/",
        "Index/rts/",
        "Info/dict",
    ];
    for files in small_runs() {
        let index = files.index();
        for path in integers(&index, "") {
            let old = index.pointer(&path).unwrap().as_u64().unwrap();
            for new in [old + 1, 1 << 31, 1 << 40, u64::MAX] {
                let edited = files.edited(|index| *index.pointer_mut(&path).unwrap() = json!(new));
                let outcome = read_everything(&edited);
                let unused = path.contains("dict") && index["type"] == "MRM";
                if layout.iter().any(|part| path.contains(part)) && !unused {
                    assert!(outcome.is_err(), "{path} = {new}");
                }
            }
        }
    }
}

#[test]
fn damage_stays_with_its_spectrum() {
    let mut files = Run::dda(2).files(Aird2);
    files.data[0] ^= 0xff;
    let reader = files.open().unwrap();
    let error = reader.spectrum(0).unwrap_err().to_string();
    assert!(
        error.starts_with("spectrum 0: m/z at byte 0: not valid Zstd"),
        "{error}"
    );
    assert!((1..6).all(|index| reader.spectrum(index).is_ok()));
    assert_eq!(reader.spectrum(6).unwrap_err().kind(), ErrorKind::NotFound);
}

#[test]
fn an_index_that_swells_in_memory_is_refused() {
    let json = format!("{{\"indexList\":[{}{{}}]}}", "{},".repeat(1_000_000));
    let protobuf = [&b"\x0a\x011"[..], &b"\x52\x00".repeat(1_000_000)].concat();
    for json in [json.into_bytes(), protobuf] {
        let data = Vec::new();
        assert_eq!(
            Files { json, data }.open().err().unwrap().kind(),
            ErrorKind::Limit
        );
    }
}
