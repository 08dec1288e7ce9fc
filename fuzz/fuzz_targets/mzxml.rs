#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| aird_fuzz::exchange(
    bytes,
    aird_exchange::Format::MzXml
));
