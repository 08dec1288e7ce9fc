//! The writer takes any values, and the reader returns them within the stated bounds.
//!
//! An input is a byte of choices, a byte for the spectra's length, and then the values.
#![no_main]

use aird_format::{Precision, Spectrum, SpectrumMeta, widen};
use aird_reader::Run;
use aird_writer::{Options, Writer};

const MARKUP_BYTES: usize = 32;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    aird_fuzz::use_one_thread();
    let Some((&[choices, length], bytes)) = bytes.split_first_chunk() else {
        return;
    };
    let values = values(choices & 3, bytes);
    let (points, _) = values.as_chunks();
    let spectra = points.chunks(usize::from(length) + 1).map(spectrum);
    let spectra: Vec<Spectrum> = spectra.collect();
    let markup = |index: usize| bytes.chunks(MARKUP_BYTES).nth(index).unwrap_or_default();

    let mut options = Options::default();
    options.precision = precision(choices >> 2);
    let mut writer = Writer::new(Vec::new(), options).unwrap();
    for (index, spectrum) in spectra.iter().enumerate() {
        let markup = markup(index).to_vec();
        writer.push_with_markup(spectrum.clone(), markup).unwrap();
    }
    let (file, _) = writer.finish().unwrap();

    let run = Run::from_bytes(file).unwrap();
    assert_eq!(run.len(), spectra.len());
    for (source, record) in spectra.iter().zip(run.records()) {
        let (read, text) = record.unwrap();
        assert_eq!(text, markup(read.meta.index));
        assert_faithful(source, &read, &options.precision);
    }
});

/// Doubles, floats, counts, or steps on a grid with zeros among them.
fn values(kind: u8, bytes: &[u8]) -> Vec<f64> {
    let double = |&bits: &[u8; 8]| f64::from_le_bytes(bits);
    let float = |&bits: &[u8; 4]| widen(f32::from_le_bytes(bits));
    let on_grid = |(place, &byte): (i32, &u8)| {
        let step = place / 2 * 8 + i32::from(byte / 64);
        f64::from(step) * 0.013 * f64::from(byte.min(1))
    };
    match kind {
        0 => bytes.as_chunks().0.iter().map(double).collect(),
        1 => bytes.as_chunks().0.iter().map(float).collect(),
        2 => bytes.iter().map(|&count| f64::from(count)).collect(),
        _ => (0..).zip(bytes).map(on_grid).collect(),
    }
}

fn precision(choices: u8) -> Precision {
    let mut precision = Precision::LOSSLESS;
    match choices & 7 {
        1 => precision.mz_error = 0.5e-6,
        2 => precision.mz_error = 1e-3,
        3 => precision.mz_error = 1.0,
        4 => precision.mz_relative_error = 1e-6,
        _ => {}
    }
    match choices >> 3 & 3 {
        1 => precision.intensity_relative_error = 1e-2,
        2 => precision.intensity_relative_error = 1e-6,
        3 => precision.intensity_absolute_error = 0.5,
        _ => {}
    }
    precision
}

fn spectrum(points: &[[f64; 2]]) -> Spectrum {
    let mut meta = SpectrumMeta::default();
    meta.ms_level = 1;
    meta.rt = Some(points[0][1]);
    let column = |which: usize| points.iter().map(|point| point[which]).collect();
    Spectrum::new(meta, column(0), column(1))
}

fn assert_faithful(source: &Spectrum, read: &Spectrum, precision: &Precision) {
    let time_bits = |spectrum: &Spectrum| spectrum.meta.rt.map(f64::to_bits);
    assert_eq!(time_bits(read), time_bits(source));
    assert_within(&source.mz, &read.mz, |mz| precision.mz_bound(mz));
    let bound = |intensity| precision.intensity_bound(intensity);
    assert_within(&source.intensity, &read.intensity, bound);
}

/// Where values are exact, so is the sign of a zero.
fn assert_within(source: &[f64], read: &[f64], bound: impl Fn(f64) -> f64) {
    assert_eq!(source.len(), read.len());
    let is_lossy = bound(1.0) > 0.0;
    for (&source, &read) in source.iter().zip(read) {
        let is_near = is_lossy && (source - read).abs() <= bound(source);
        assert!(
            is_near || source.to_bits() == read.to_bits(),
            "{source:e} became {read:e}"
        );
    }
}
