//! Goes through a file, since SQLite and Parquet are read from one.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let _ = aird_swath::Library::open(&file);
});
