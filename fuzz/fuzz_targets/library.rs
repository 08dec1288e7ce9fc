//! Libraries as text, which are read from memory: tables and TraML.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(library) = aird_swath::Library::from_reader(bytes) else {
        return;
    };
    for assay in library.assays() {
        assert!(assay.mz.is_finite() && !assay.transitions.is_empty());
        assert!(assay.transitions.iter().all(|it| it.mz.is_finite()));
    }
});
