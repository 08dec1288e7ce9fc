use std::{hint::black_box, path::Path};

use ionic::{ArrayKind, IonReader, Range, ReadOptions, ScanQuery, Select};

use super::{Reader, total, total_between};
use crate::Result;

pub struct Ionic(IonReader);

impl Reader for Ionic {
    fn open(path: &Path) -> Result<Self> {
        Ok(Self(IonReader::open(path, &ReadOptions::default())?))
    }

    fn len(&self) -> usize {
        self.0.spectrum_count() as usize
    }

    fn spectrum(&mut self, index: usize) -> Result<f64> {
        black_box(self.0.spectrum_array(index, ArrayKind::Mz)?);
        Ok(total(&self.0.spectrum_array(index, ArrayKind::Intensity)?))
    }

    fn scan(&mut self) -> Result<f64> {
        (0..self.len()).map(|index| self.spectrum(index)).sum()
    }

    fn xic(&mut self, (from, to): (f64, f64)) -> Result<f64> {
        let query = ScanQuery {
            mz: Range { from, to },
            select: Select::All,
            ms_level: Some(1),
        };
        let mut sum = 0.0;
        self.0.scans_in(&query, |scan| {
            sum += total_between(scan.mz, scan.intensity, (from, to))
        })?;
        Ok(sum)
    }
}
