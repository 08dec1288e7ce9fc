//! The input is an index, the separator, and the data.
#![no_main]

use std::sync::Arc;

const SEPARATOR: &[u8] = b"\n==\n";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(end) = bytes
        .windows(SEPARATOR.len())
        .position(|window| window == SEPARATOR)
    else {
        return;
    };
    let Ok(reader) = aird_upstream::Reader::new(
        &bytes[..end],
        Arc::new(bytes[end + SEPARATOR.len()..].to_vec()),
    ) else {
        return;
    };
    for spectrum in
        (0..reader.metas().len().min(20)).filter_map(|index| reader.spectrum(index).ok())
    {
        assert!(
            spectrum
                .arrays
                .iter()
                .map(|array| &array.values)
                .chain([&spectrum.intensity])
                .all(|values| values.len() == spectrum.mz.len())
        );
    }
    (0..reader.chromatogram_metas().len().min(20))
        .for_each(|index| drop(reader.chromatogram(index)));
});
