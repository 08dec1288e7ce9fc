use std::path::Path;

use aird_reader::{Run, Selector, Target};

use super::{Reader, total};
use crate::Result;

pub struct Aird(pub Run);

impl Reader for Aird {
    fn open(path: &Path) -> Result<Self> {
        Ok(Self(Run::open(path)?))
    }

    fn len(&self) -> usize {
        self.0.len()
    }

    fn spectrum(&mut self, index: usize) -> Result<f64> {
        Ok(total(&self.0.spectrum(index)?.intensity))
    }

    fn scan(&mut self) -> Result<f64> {
        self.0
            .spectra()
            .map(|spectrum| Ok(total(&spectrum?.intensity)))
            .sum()
    }

    fn xic(&mut self, (low, high): (f64, f64)) -> Result<f64> {
        // Some of the real runs have no MS1.
        let series = self
            .0
            .select(&Selector::default())
            .or_else(|_| self.0.block(0))?;
        Ok(total(&series.xic(&Target::between(low, high))?.intensity))
    }
}
