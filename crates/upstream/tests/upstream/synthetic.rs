//! Made-up runs, for the tests that need no public data.

use aird_format::{
    Array, Chromatogram, ChromatogramMeta, Description, Polarity, Precursor, Result, Spectrum,
    SpectrumMeta,
};
use aird_upstream::{Layout, Source, WriteOptions, write};

use crate::support::Files;

#[derive(Clone, Debug, Default)]
pub struct Run {
    pub description: Description,
    pub spectra: Vec<Spectrum>,
    pub chromatograms: Vec<Chromatogram>,
}

impl Source for Run {
    fn description(&self) -> Description {
        self.description.clone()
    }

    fn metas(&self) -> Result<Vec<SpectrumMeta>> {
        Ok(self.spectra.iter().map(|s| s.meta.clone()).collect())
    }

    fn spectrum(&self, index: usize) -> Result<Spectrum> {
        Ok(self.spectra[index].clone())
    }

    fn chromatogram_metas(&self) -> Result<Vec<ChromatogramMeta>> {
        Ok(self.chromatograms.iter().map(|c| c.meta.clone()).collect())
    }

    fn chromatogram(&self, index: usize) -> Result<Chromatogram> {
        Ok(self.chromatograms[index].clone())
    }
}

impl Run {
    /// Each cycle is an MS1 spectrum and two MS2 spectra. `isolate` gives the target and the half
    /// width from the cycle and the position in it. No layout has to round any value.
    pub fn cycles(count: usize, isolate: fn(f64, f64) -> (f64, f64)) -> Self {
        let spectrum = |index: usize| {
            let mut meta = SpectrumMeta::default();
            (meta.index, meta.id) = (index, format!("scan={}", index + 1));
            meta.ms_level = 1;
            meta.rt = Some(index as f64 * 0.5);
            meta.polarity = Some(Polarity::Negative);
            if !index.is_multiple_of(3) {
                let (target, half) = isolate((index / 3) as f64, (index % 3) as f64);
                let mut precursor = Precursor::default();
                precursor.target_mz = Some(target);
                (precursor.lower_offset, precursor.upper_offset) = (Some(half), Some(half));
                (meta.ms_level, meta.precursors) = (2, vec![precursor]);
            }
            let point = |n: usize| {
                (
                    100.0 + (n * 40 + index % 7) as f64 / 8.0,
                    (index * n) as f64,
                )
            };
            let (mz, intensity) = (0..2 + index % 5).map(point).unzip();
            Spectrum::new(meta, mz, intensity)
        };
        Self {
            spectra: (0..3 * count).map(spectrum).collect(),
            ..Self::default()
        }
    }

    pub fn dda(cycles: usize) -> Self {
        Self::cycles(cycles, |cycle, slot| (400.0 + 7.0 * cycle + slot, 1.0))
    }

    pub fn dia(cycles: usize) -> Self {
        Self::cycles(cycles, |_, slot| (400.0 + 25.0 * slot, 12.5))
    }

    pub fn with_mobility(mut self) -> Self {
        for spectrum in &mut self.spectra {
            let values = (0..spectrum.mz.len()).map(|n| 0.75 + (n % 3) as f64 / 8.0);
            spectrum.arrays = vec![Array::new("ion mobility", values.collect())];
        }
        self
    }

    /// Two traces of 50 points, `step` seconds apart.
    pub fn mrm(step: f64) -> Self {
        let trace = |index: usize| {
            let mut meta = ChromatogramMeta::default();
            (meta.index, meta.id) = (index, format!("transition {index}"));
            meta.product_mz = Some(200.5);
            let (time, intensity) = (0..50)
                .map(|n| (n as f64 * step, (n * index) as f64))
                .unzip();
            Chromatogram::new(meta, time, intensity)
        };
        Self {
            chromatograms: (0..2).map(trace).collect(),
            ..Self::default()
        }
    }

    pub fn files(&self, layout: Layout) -> Files {
        write_files(self, layout, &WriteOptions::default())
            .unwrap()
            .0
    }
}

/// The files, and the warnings on a line each.
pub fn write_files(
    run: &dyn Source,
    layout: Layout,
    options: &WriteOptions,
) -> Result<(Files, String)> {
    let mut data = Vec::new();
    let written = write(run, layout, options, &mut data)?;
    let json = written.json;
    Ok((Files { json, data }, written.warnings.join("\n")))
}

pub fn with_layers(layers: usize) -> WriteOptions {
    let mut options = WriteOptions::default();
    options.layers = layers;
    options
}

#[track_caller]
pub fn assert_same_spectra(found: &[Spectrum], wanted: &[Spectrum]) {
    let essence = |s: &Spectrum| {
        let meta = (
            s.meta.id.clone(),
            s.meta.ms_level,
            s.meta.rt,
            s.meta.window(),
        );
        (
            meta,
            s.mz.clone(),
            s.intensity.clone(),
            s.mobility().map(<[f64]>::to_vec),
        )
    };
    assert_eq!(found.len(), wanted.len());
    for (found, wanted) in found.iter().zip(wanted) {
        assert_eq!(essence(found), essence(wanted));
    }
}
