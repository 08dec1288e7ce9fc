//! Each library, used as its documentation recommends.

mod aird;
mod ionic;
mod mzdata;

use std::path::Path;

pub use self::{aird::Aird, ionic::Ionic, mzdata::Mzdata};
use crate::Result;

/// Every read decodes m/z and intensity, and returns the sum of the intensities.
pub trait Reader: Sized {
    fn open(path: &Path) -> Result<Self>;

    fn len(&self) -> usize;

    fn spectrum(&mut self, index: usize) -> Result<f64>;

    /// Every spectrum in order.
    fn scan(&mut self) -> Result<f64>;

    /// The MS1 points between two m/z values.
    fn xic(&mut self, mz: (f64, f64)) -> Result<f64>;
}

/// Sums in eight lanes; a plain sum would be a good part of a fast reader's time.
fn total<T: Copy + Into<f64>>(values: &[T]) -> f64 {
    let mut lanes = [0.0; 8];
    let (chunks, rest) = values.as_chunks::<8>();
    for chunk in chunks {
        for (lane, &value) in lanes.iter_mut().zip(chunk) {
            *lane += value.into();
        }
    }
    lanes
        .into_iter()
        .chain(rest.iter().map(|&value| value.into()))
        .sum()
}

fn total_between<T: Copy + Into<f64>>(mz: &[f64], intensity: &[T], (low, high): (f64, f64)) -> f64 {
    total(&intensity[mz.partition_point(|&mz| mz <= low)..mz.partition_point(|&mz| mz < high)])
}
