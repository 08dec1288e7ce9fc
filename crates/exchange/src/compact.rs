//! A compact text notation for one spectrum, such as `#1|1020|2847#6+785|`.
//!
//! The text walks along a grid of m/z values, which the [`Notation`] describes and the text
//! does not. It ends with a bar.
//!
//! | Item | Meaning |
//! |---|---|
//! | `\|n` | The next grid point has intensity `n`. |
//! | `+n`, `-n` | Its intensity is the last one (at first 0) plus or minus `n`. |
//! | `#n` | The next `n` grid points have no peak. |
//!
//! The notation is lossy. Each peak moves to the nearest grid point, halves upwards. **Peaks that
//! meet on one grid point are summed**, and the sum is then rounded, so the total intensity is
//! kept up to that rounding.
//!
//! Empty stretches are counted and never laid out, so memory follows the number of peaks however
//! fine the grid. A text may hold 2^24 peaks, and its numbers must stay below 10^36.
//!
//! ```
//! use aird_exchange::compact::{self, Notation};
//!
//! let notation = Notation::default().with_first_mz(30.0);
//! let text = compact::write(&[30.9, 31.2, 39.0], &[1000.0, 20.0, 1075.0], &notation)?;
//! assert_eq!(text, "#1|1020#7+55|");
//! let (mz, intensity) = compact::parse(&text, &notation)?;
//! assert_eq!((mz, intensity), (vec![31.0, 39.0], vec![1020.0, 1075.0]));
//! # Ok::<(), aird_format::Error>(())
//! ```

mod parse;
#[cfg(test)]
mod tests;
mod write;

use std::ops::RangeInclusive;

use aird_format::{Error, Result};

pub use parse::parse;
pub use write::write;

/// Sums and differences of numbers below this cannot overflow.
const MAX_NUMBER: i128 = 10i128.pow(36);
/// The largest power of ten that a 64-bit float holds exactly.
const MAX_DECIMALS: u8 = 22;

/// What the writer and the reader of a text must agree on.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Notation {
    /// The base of every number, from 2 to 36.
    pub base: u32,
    /// The grid's step is ten to the minus this, from 0 to 22.
    pub mz_decimals: u8,
    /// Intensities are multiplied by ten to this, from 0 to 22, and rounded.
    pub intensity_decimals: u8,
    /// The first grid point, itself rounded to `mz_decimals`.
    pub first_mz: f64,
    /// The last grid point. Without one, the grid ends at the last peak.
    pub last_mz: Option<f64>,
}

/// Decimal digits, whole m/z from 0, and whole intensities.
impl Default for Notation {
    fn default() -> Self {
        Self {
            base: 10,
            mz_decimals: 0,
            intensity_decimals: 0,
            first_mz: 0.0,
            last_mz: None,
        }
    }
}

impl Notation {
    aird_format::setters! {
        with_base sets base: u32;
        with_mz_decimals sets mz_decimals: u8;
        with_intensity_decimals sets intensity_decimals: u8;
        with_first_mz sets first_mz: f64;
        with_last_mz sets last_mz: f64;
    }

    /// Checks the fields, and gives the grid in steps from m/z 0.
    fn grid(&self) -> Result<RangeInclusive<i128>> {
        if !(2..=36).contains(&self.base) {
            return Err(Error::invalid(format!(
                "the base must be from 2 to 36, not {}",
                self.base
            )));
        }
        let decimals = self.mz_decimals.max(self.intensity_decimals);
        if decimals > MAX_DECIMALS {
            return Err(Error::invalid(format!(
                "the number of decimals must be from 0 to {MAX_DECIMALS}, not {decimals}"
            )));
        }
        let step = |mz| to_integer("m/z", mz, self.mz_decimals);
        let grid = step(self.first_mz)?..=self.last_mz.map_or(Ok(MAX_NUMBER), step)?;
        if grid.is_empty() {
            return Err(Error::invalid("the grid's last m/z is below its first"));
        }
        Ok(grid)
    }
}

fn power_of_ten(decimals: u8) -> f64 {
    10u128.pow(decimals.into()) as f64
}

fn to_integer(name: &str, value: f64, decimals: u8) -> Result<i128> {
    let scaled = (value * power_of_ten(decimals)).round();
    if scaled.abs() < (MAX_NUMBER / 2) as f64 {
        return Ok(scaled as i128);
    }
    Err(Error::invalid(format!(
        "the compact notation cannot hold the {name} {value:e} at {decimals} decimals"
    )))
}
