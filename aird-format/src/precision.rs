use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// How far stored mass spectra may differ from their source. Each bound holds for every point.
///
/// Chromatograms, other spectra and further arrays are always exact.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Precision {
    /// The largest absolute m/z error; 0 for exact.
    pub mz_error: f64,
    /// The largest intensity error as a fraction of the intensity; 0 for none.
    pub intensity_relative_error: f64,
    /// The largest absolute intensity error; 0 for none. At most one intensity bound is set.
    pub intensity_absolute_error: f64,
    /// Whether points of zero intensity are left out.
    pub drop_zeros: bool,
    /// Whether the source's order of points within a spectrum can be restored.
    pub keep_order: bool,
}

impl Precision {
    /// Every value bit for bit, and the source's order.
    pub const LOSSLESS: Self = Self {
        mz_error: 0.0,
        intensity_relative_error: 0.0,
        intensity_absolute_error: 0.0,
        drop_zeros: false,
        keep_order: true,
    };

    /// The error of rounding to so many decimals.
    pub fn error_of_decimals(decimals: u8) -> f64 {
        0.5 / 10f64.powi(i32::from(decimals))
    }

    /// Whether nothing at all is lost.
    pub fn is_lossless(&self) -> bool {
        *self == Self::LOSSLESS
    }

    /// Refuses bounds that cannot be honoured.
    pub fn validate(&self) -> Result<()> {
        for (name, bound, limit) in [
            ("m/z error", self.mz_error, 1.0),
            (
                "relative intensity error",
                self.intensity_relative_error,
                0.5,
            ),
            (
                "absolute intensity error",
                self.intensity_absolute_error,
                1e6,
            ),
        ] {
            if !(0.0..=limit).contains(&bound) {
                return Err(Error::invalid(format!(
                    "the {name} must be from 0 to {limit}, not {bound}"
                )));
            }
        }
        if self.intensity_relative_error > 0.0 && self.intensity_absolute_error > 0.0 {
            return Err(Error::invalid(
                "give a relative or an absolute intensity error, not both",
            ));
        }
        Ok(())
    }
}

/// Six decimals of m/z, exact intensities, points in ascending m/z.
impl Default for Precision {
    fn default() -> Self {
        Self {
            mz_error: Self::error_of_decimals(6),
            keep_order: false,
            ..Self::LOSSLESS
        }
    }
}

impl fmt::Display for Precision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_lossless() {
            return f.write_str("lossless");
        }
        match self.mz_error {
            0.0 => write!(f, "m/z exact")?,
            error => write!(f, "m/z within {error:e}")?,
        }
        match (self.intensity_relative_error, self.intensity_absolute_error) {
            (0.0, 0.0) => write!(f, ", intensities exact")?,
            (0.0, error) => write!(f, ", intensities within {error}")?,
            (error, _) => write!(f, ", intensities within {error:e} of their value")?,
        }
        if self.drop_zeros {
            write!(f, ", zeros dropped")?;
        }
        Ok(())
    }
}
