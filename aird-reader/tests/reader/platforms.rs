//! Every platform reads the same values and writes the same bytes.
//!
//! With `AIRD_WRITTEN` set to a folder, the first platform to run this leaves its sources, files
//! and values there, and each later one must match them. Without it, one thread stands in for the
//! other platform.

use std::{
    env, fs,
    path::{Path, PathBuf},
};

use aird_reader::{Precision, Run, Spectrum};
use aird_writer::{Codec, Options};

use crate::samples::{self, KINDS};

fn choices() -> [(&'static str, Options); 3] {
    let mut lossy = Options::default();
    lossy.precision.mz_error = 1e-4;
    lossy.precision.intensity_relative_error = 1e-2;
    lossy.precision.drop_zeros = true;
    lossy.codec = Codec::Zstd;
    [
        ("lossless", samples::options(Precision::LOSSLESS, 256)),
        ("default", Options::default()),
        ("lossy", lossy),
    ]
}

/// The bytes that an earlier platform left at `path`, or else these.
fn earliest(path: &Path, bytes: &[u8]) -> Vec<u8> {
    if !path.exists() {
        fs::write(path, bytes).unwrap();
    }
    fs::read(path).unwrap()
}

fn spectra_in(file: Vec<u8>) -> Vec<Spectrum> {
    let run = Run::from_bytes(file).unwrap();
    run.records().map(|record| record.unwrap().0).collect()
}

fn value_bytes(spectra: &[Spectrum]) -> Vec<u8> {
    let arrays = spectra.iter().flat_map(samples::bits);
    arrays.flatten().flat_map(u64::to_le_bytes).collect()
}

/// The names of the files and values that differ from those in `folder`.
fn differences_from(folder: &Path) -> Vec<String> {
    let mut differences = Vec::new();
    for kind in KINDS {
        // Making a sample uses the system's `exp`, so even the source has to be handed on.
        let sample = samples::spectra(kind, 12, 400, 11);
        let own = samples::write(&sample, samples::options(Precision::LOSSLESS, 1));
        let source = spectra_in(earliest(&folder.join(format!("{kind:?}.aird")), &own));
        for (choice, options) in choices() {
            let name = format!("{kind:?}-{choice}.aird");
            let written = samples::write(&source, options);
            let file = earliest(&folder.join(&name), &written);
            if file != written {
                differences.push(name);
            }
            let name = format!("{kind:?}-{choice}.values");
            let values = value_bytes(&spectra_in(file));
            if earliest(&folder.join(&name), &values) != values {
                differences.push(name);
            }
        }
    }
    differences
}

#[test]
fn the_bytes_and_values_are_those_of_other_platforms() {
    let scratch = tempfile::tempdir().unwrap();
    let shared = env::var_os("AIRD_WRITTEN").map(PathBuf::from);
    let folder = shared.as_deref().unwrap_or(scratch.path());
    fs::create_dir_all(folder).unwrap();
    if shared.is_none() {
        let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build();
        one_thread.unwrap().install(|| differences_from(folder));
    }
    assert_eq!(differences_from(folder), Vec::<String>::new());
}
