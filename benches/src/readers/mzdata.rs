use std::{fs::File, hint::black_box, path::Path};

use mzdata::{
    io::{DetailLevel, MzMLReader},
    prelude::*,
    spectrum::Spectrum,
};

use super::{Reader, total, total_between};
use crate::Result;

/// With `LAZY`, arrays are decoded only when they are used.
pub struct Mzdata<const LAZY: bool>(MzMLReader<File>);

impl<const LAZY: bool> Mzdata<LAZY> {
    /// [`Reader::xic`] for spectra whose positions are known.
    pub fn xic_of(&mut self, indices: &[usize], mz: (f64, f64)) -> Result<f64> {
        let mut total = 0.0;
        for &index in indices {
            let spectrum = self.0.get_spectrum_by_index(index);
            total += sum(&spectrum.ok_or("a spectrum is missing")?, Some(mz))?;
        }
        Ok(total)
    }
}

impl<const LAZY: bool> Reader for Mzdata<LAZY> {
    fn open(path: &Path) -> Result<Self> {
        let mut reader = MzMLReader::open_path(path)?;
        if LAZY {
            reader.set_detail_level(DetailLevel::Lazy);
        }
        Ok(Self(reader))
    }

    fn len(&self) -> usize {
        self.0.len()
    }

    fn spectrum(&mut self, index: usize) -> Result<f64> {
        let spectrum = self
            .0
            .get_spectrum_by_index(index)
            .ok_or("a spectrum is missing")?;
        sum(&spectrum, None)
    }

    fn scan(&mut self) -> Result<f64> {
        self.0.reset();
        self.0.by_ref().map(|spectrum| sum(&spectrum, None)).sum()
    }

    fn xic(&mut self, mz: (f64, f64)) -> Result<f64> {
        self.0.reset();
        let ms1 = self.0.by_ref().filter(|spectrum| spectrum.ms_level() == 1);
        ms1.map(|spectrum| sum(&spectrum, Some(mz))).sum()
    }
}

fn sum(spectrum: &Spectrum, between: Option<(f64, f64)>) -> Result<f64> {
    let arrays = spectrum.arrays.as_ref().ok_or("a spectrum has no arrays")?;
    let (mz, intensity) = (black_box(arrays.mzs()?), arrays.intensities()?);
    Ok(match between {
        Some(range) => total_between(&mz, &intensity, range),
        None => total(&intensity),
    })
}
