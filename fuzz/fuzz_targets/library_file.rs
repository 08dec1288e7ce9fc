//! Libraries in SQLite and Parquet, which are read from a file.
#![no_main]

use std::{fs, sync::LazyLock};

use tempfile::{NamedTempFile, TempPath};

static FILE: LazyLock<TempPath> = LazyLock::new(|| NamedTempFile::new().unwrap().into_temp_path());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    fs::write(&*FILE, bytes).unwrap();
    let _ = aird_swath::Library::open(&*FILE);
});
