//! The portable paths give what the SIMD ones do. The switch is global, so this test stands alone.

#[allow(dead_code)]
#[path = "reader/samples.rs"]
mod samples;

use aird_reader::Run;
use aird_writer::Options;

#[test]
fn the_bytes_and_values_do_not_depend_on_the_processor() {
    for kind in samples::KINDS {
        let source = samples::spectra(kind, 20, 900, 7);
        let [portable, widest] = [false, true].map(|allowed| {
            aird_format::simd::allow(allowed);
            let bytes = samples::write(&source, Options::default());
            let values: Vec<_> = Run::from_bytes(bytes.clone())
                .unwrap()
                .spectra()
                .map(|spectrum| samples::bits(&spectrum.unwrap()))
                .collect();
            (bytes, values)
        });
        assert!(portable == widest, "{kind:?}");
    }
}
