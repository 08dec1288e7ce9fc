#![no_main]

use aird_exchange::compact::{self, Notation};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&[base, mz_decimals, intensity_decimals], text)) = bytes.split_first_chunk() else {
        return;
    };
    let mut notation = Notation::default();
    (
        notation.base,
        notation.mz_decimals,
        notation.intensity_decimals,
    ) = (
        u32::from(base % 40),
        mz_decimals % 24,
        intensity_decimals % 24,
    );
    if let Ok((mz, intensity)) = compact::parse(&String::from_utf8_lossy(text), &notation) {
        let _ = compact::write(&mz, &intensity, &notation);
    }
});
