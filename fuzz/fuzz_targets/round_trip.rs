//! The writer takes any values, and the reader returns them within the stated bounds.
#![no_main]

use aird_format::{Precision, Spectrum, SpectrumMeta, widen};
use aird_reader::Run;
use aird_writer::{Options, Writer};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    aird_fuzz::use_one_thread();
    let Some((&[mode, length], bytes)) = bytes.split_first_chunk() else {
        return;
    };
    let values: Vec<f64> = match mode & 3 {
        0 => bytes
            .as_chunks()
            .0
            .iter()
            .map(|&value| f64::from_le_bytes(value))
            .collect(),
        1 => bytes
            .as_chunks()
            .0
            .iter()
            .map(|&value| widen(f32::from_le_bytes(value)))
            .collect(),
        2 => bytes.iter().map(|&value| f64::from(value)).collect(),
        _ => (0..)
            .zip(bytes)
            .map(|(step, &value)| {
                f64::from(step / 2 * 8 + i32::from(value / 64)) * 0.013 * f64::from(value.min(1))
            })
            .collect(),
    };
    let mut options = Options::default();
    options.precision = Precision::LOSSLESS;
    options.precision.mz_error = [0.0, 0.5e-6, 1e-3, 1.0][usize::from(mode >> 2 & 3)];
    options.precision.intensity_relative_error = [0.0, 1e-2, 1e-6, 0.0][usize::from(mode >> 4 & 3)];
    options.precision.intensity_absolute_error = [0.0, 0.0, 0.0, 0.5][usize::from(mode >> 4 & 3)];

    let spectrum = |points: &[[f64; 2]]| {
        let mut meta = SpectrumMeta::default();
        (meta.ms_level, meta.rt) = (1, Some(points[0][1]));
        Spectrum::new(
            meta,
            points.iter().map(|point| point[0]).collect(),
            points.iter().map(|point| point[1]).collect(),
        )
    };
    let source: Vec<Spectrum> = values
        .as_chunks()
        .0
        .chunks(usize::from(length) + 1)
        .map(spectrum)
        .collect();
    let markup = |index: usize| bytes.chunks(32).nth(index).unwrap_or_default().to_vec();
    let mut writer = Writer::new(Vec::new(), options).unwrap();
    source.iter().enumerate().for_each(|(index, spectrum)| {
        writer
            .push_with_markup(spectrum.clone(), markup(index))
            .unwrap()
    });

    let Precision {
        mz_error,
        intensity_relative_error: relative,
        intensity_absolute_error: absolute,
        ..
    } = options.precision;
    let within = |a: f64, b: f64, bound: f64| {
        a.to_bits() == b.to_bits() || bound > 0.0 && (a - b).abs() <= bound
    };
    for (source, record) in source.iter().zip(
        Run::from_bytes(writer.finish().unwrap().0)
            .unwrap()
            .records(),
    ) {
        let (read, text) = record.unwrap();
        assert_eq!(
            (text, read.mz.len(), read.meta.rt.map(f64::to_bits)),
            (
                markup(read.meta.index),
                source.mz.len(),
                source.meta.rt.map(f64::to_bits)
            )
        );
        assert!(
            source
                .mz
                .iter()
                .zip(read.mz)
                .all(|(&a, b)| within(a, b, mz_error))
        );
        assert!(
            source
                .intensity
                .iter()
                .zip(read.intensity)
                .all(|(&a, b)| a == b && relative > 0.0
                    || within(a, b, absolute + relative * a.abs()))
        );
    }
});
