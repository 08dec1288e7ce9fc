//! `aird._aird`, the private half of the Python package.
//!
//! The classes that users see are in `python/aird`. This module gives them the work that is
//! done without the GIL, and `_aird.pyi` describes it.

mod convert;
mod error;
mod extract;
mod keywords;
mod mobility;
mod quantify;
mod reader;
mod records;
mod score;
mod table;
mod target_tables;
mod targets;
mod traces;
mod work;
mod writer;

use std::{
    ffi::OsString,
    io::{self, Write},
};

use pyo3::prelude::*;

/// The command's allocator. The system's hands large arrays back, and must fault them in anew.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Runs the `aird` command and returns its exit status.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| {
        let status = aird::cli::main(arguments);
        // Only a Rust `main` flushes this on the way out.
        let _ = io::stdout().flush();
        status
    })
}

/// Whether a location is a URL.
#[pyfunction]
fn is_url(location: OsString) -> bool {
    location.to_str().is_some_and(aird_remote::is_url)
}

/// A location without its credentials.
#[pyfunction]
fn redact(location: OsString) -> String {
    aird_remote::redact(&location.to_string_lossy())
}

#[pymodule]
mod _aird {
    #[pymodule_export]
    #[allow(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_export]
    use super::{
        convert::convert,
        extract::{extract, extract_to},
        is_url, main,
        mobility::{is_mobility, tdf_files, vendor_tables},
        quantify::{quantify_runs, quantify_to},
        reader::{Reader, SpectrumIterator},
        records::{scan_number, window_bounds},
        redact,
        score::{score, score_to},
        target_tables::read_targets,
        targets::{xics, xics_to},
        writer::Writer,
    };
}
