//! Checksums are not compared in a fuzzing build, so changes reach the decoders.
#![no_main]

use aird_reader::{Run, Salvage, Selector, Target};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    aird_fuzz::use_one_thread();
    if let Ok(salvage) = Salvage::from_bytes(bytes.to_vec()) {
        salvage.records().take(20).for_each(drop);
    }
    let Ok(run) = Run::from_bytes(bytes.to_vec()) else {
        return;
    };
    let whole = run.verify().is_ok_and(|damage| damage.is_empty());
    for record in run.records().take(20) {
        assert!(record.is_ok() || !whole);
    }
    run.chromatogram_records().take(20).for_each(drop);
    let _ = (
        run.spectrum(0),
        run.index_of_scan(2),
        run.index_nearest_rt(1.0),
        run.sizes(),
        run.channels(),
    );
    let mut target = Target::between(100.0, 900.0);
    target.mobility = bytes.len().is_multiple_of(2).then_some((0.0, 1.0));
    for series in [
        run.block(0),
        run.select(&Selector::default()),
        run.select(&Selector::precursor(425.0)),
    ]
    .into_iter()
    .flatten()
    {
        let _ = (
            series.xic(&target),
            series.tic(),
            series.points(0.0..=500.0),
        );
    }
});
