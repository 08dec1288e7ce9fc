//! Offsets past 4 GiB, reached with points that do not compress.

use std::{fs, path::Path};

use aird_format::{Array, Precision, Spectrum, SpectrumMeta};
use aird_reader::{Run, Selector, Target};
use aird_writer::{Options, Writer};
use serde_json::{Value, json};

use crate::Result;

const POINTS: usize = 10_000;
const ARRAYS: usize = 6;
/// The random bytes of a point: 53 bits for each value but the m/z, which is sorted.
const BYTES_PER_POINT: usize = (ARRAYS + 1) * 53 / 8 + 4;
const XIC_RANGE: (f64, f64) = (1899.0, 1900.0);

pub fn check(path: &Path, bytes: usize) -> Result<Value> {
    let count = bytes.div_ceil(POINTS * BYTES_PER_POINT);
    let mut options = Options::default();
    options.precision = Precision::LOSSLESS;
    let mut writer = Writer::create(path, options, true)?;
    let mut expected_xic = Vec::new();
    for index in 0..count {
        let spectrum = spectrum(index);
        let points = spectrum.mz.iter().zip(&spectrum.intensity);
        let inside = points.filter(|&(&mz, _)| XIC_RANGE.0 < mz && mz < XIC_RANGE.1);
        expected_xic.push(inside.map(|(_, intensity)| intensity).sum::<f64>());
        writer.push(spectrum)?;
    }
    writer.commit()?;

    let run = Run::open(path)?;
    for index in (0..count).rev().step_by(count.div_ceil(100)) {
        let (read, written) = (run.spectrum(index)?, spectrum(index));
        if (read.mz, read.intensity, read.arrays) != (written.mz, written.intensity, written.arrays)
        {
            return Err(format!("spectrum {index} differs from what was written").into());
        }
    }
    let target = Target::between(XIC_RANGE.0, XIC_RANGE.1);
    let xic = run.select(&Selector::default())?.xic(&target)?.intensity;
    if xic.len() != count
        || xic
            .iter()
            .zip(&expected_xic)
            .any(|(a, b)| (a - b).abs() > 1e-9)
    {
        return Err("the XIC differs from the sum of what was written".into());
    }
    Ok(json!({ "bytes": fs::metadata(path)?.len() }))
}

fn spectrum(index: usize) -> Spectrum {
    let mut random = fastrand::Rng::with_seed(index as u64);
    let mut values = || (0..POINTS).map(|_| random.f64()).collect::<Vec<_>>();
    let step = 1800.0 / POINTS as f64;
    let place = |(point, offset): (usize, f64)| 200.0 + (point as f64 + offset) * step;
    let mz = values().into_iter().enumerate().map(place).collect();
    let mut meta = SpectrumMeta::default();
    meta.id = format!("scan={}", index + 1);
    meta.ms_level = 1;
    meta.rt = Some(index as f64);
    let mut spectrum = Spectrum::new(meta, mz, values());
    spectrum.arrays = (0..ARRAYS)
        .map(|n| Array::new(format!("random {n}"), values()))
        .collect();
    spectrum
}
