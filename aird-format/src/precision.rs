//! The bounds that a file states, and how they add up when a run is converted again.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// Queries widen by a little more than the bound, which covers the rounding of their own sums.
const SLACK_MARGIN: f64 = 1.001;

/// How far stored mass spectra may differ from their source. Each bound holds for every point.
///
/// A value's absolute and relative bounds add up. One conversion sets at most one of the two; a
/// chain of them may leave both. Chromatograms, other spectra and further arrays are always exact.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Precision {
    /// The largest absolute m/z error; 0 for none.
    pub mz_error: f64,
    /// The largest m/z error as a fraction of the m/z, so 1e-6 for 1 ppm; 0 for none.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub mz_relative_error: f64,
    /// The largest intensity error as a fraction of the intensity; 0 for none.
    pub intensity_relative_error: f64,
    /// The largest absolute intensity error; 0 for none.
    pub intensity_absolute_error: f64,
    /// Whether points of zero intensity are left out.
    pub drop_zeros: bool,
    /// Points up to this intensity may be missing too: one conversion rounded them to zero, and a
    /// later one dropped zeros.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub dropped_intensity: f64,
    /// Whether the source's order of points within a spectrum can be restored.
    pub keep_order: bool,
    /// Whether records, metadata or markup were lost to damage. The description's history says
    /// which; the bounds hold for what is left.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub incomplete: bool,
}

fn is_zero(bound: &f64) -> bool {
    *bound == 0.0
}

impl Precision {
    /// Every value bit for bit, and the source's order.
    pub const LOSSLESS: Self = Self {
        mz_error: 0.0,
        mz_relative_error: 0.0,
        intensity_relative_error: 0.0,
        intensity_absolute_error: 0.0,
        drop_zeros: false,
        dropped_intensity: 0.0,
        keep_order: true,
        incomplete: false,
    };

    crate::setters! {
        with_mz_error sets mz_error: f64;
        with_mz_relative_error sets mz_relative_error: f64;
        with_intensity_relative_error sets intensity_relative_error: f64;
        with_intensity_absolute_error sets intensity_absolute_error: f64;
        with_drop_zeros sets drop_zeros: bool;
        with_keep_order sets keep_order: bool;
    }

    /// The error of rounding to so many decimals.
    pub fn error_of_decimals(decimals: u8) -> f64 {
        0.5 / 10f64.powi(i32::from(decimals))
    }

    /// Whether nothing at all is lost.
    pub fn is_lossless(&self) -> bool {
        *self == Self::LOSSLESS
    }

    /// Whether the records that there are have the source's very points, in its order.
    pub fn is_exact(&self) -> bool {
        let whole = Self {
            incomplete: false,
            ..*self
        };
        whole.is_lossless()
    }

    /// How far the stored m/z of a point may be from the source's `mz`.
    pub fn mz_bound(&self, mz: f64) -> f64 {
        bound(self.mz_error, self.mz_relative_error, mz)
    }

    /// How far the stored intensity of a point may be from the source's `intensity`.
    pub fn intensity_bound(&self, intensity: f64) -> f64 {
        let relative = self.intensity_relative_error;
        bound(self.intensity_absolute_error, relative, intensity)
    }

    /// Where the points that the source had from `low` to `high` m/z may be stored.
    #[doc(hidden)]
    pub fn widen_mz(&self, low: f64, high: f64) -> (f64, f64) {
        (
            low - self.mz_bound(low) * SLACK_MARGIN,
            high + self.mz_bound(high) * SLACK_MARGIN,
        )
    }

    /// The bounds against the first source, when values that are already within `earlier` of it
    /// are stored with this precision.
    ///
    /// ```
    /// # use aird_format::Precision;
    /// let rounded = Precision::LOSSLESS.with_mz_error(0.25);
    /// assert_eq!(rounded.after(rounded).mz_error, 0.5);
    /// assert_eq!(Precision::LOSSLESS.after(rounded), rounded);
    /// ```
    #[must_use]
    pub fn after(self, earlier: Self) -> Self {
        // A relative bound applies to the value as the earlier step left it, error included.
        let mz_growth = 1.0 + self.mz_relative_error;
        let growth = 1.0 + self.intensity_relative_error;
        let mut dropped_intensity = earlier.dropped_intensity;
        if self.drop_zeros {
            let now_dropped = earlier.most_stored_as(self.dropped_intensity);
            dropped_intensity = dropped_intensity.max(now_dropped);
        }
        Self {
            mz_error: self.mz_error + earlier.mz_error * mz_growth,
            mz_relative_error: self.mz_relative_error + earlier.mz_relative_error * mz_growth,
            intensity_relative_error: self.intensity_relative_error
                + earlier.intensity_relative_error * growth,
            intensity_absolute_error: self.intensity_absolute_error
                + earlier.intensity_absolute_error * growth,
            drop_zeros: self.drop_zeros || earlier.drop_zeros,
            dropped_intensity,
            keep_order: self.keep_order && earlier.keep_order,
            incomplete: self.incomplete || earlier.incomplete,
        }
    }

    /// The highest intensity of the source that may have been stored as `stored` or less.
    fn most_stored_as(&self, stored: f64) -> f64 {
        let reach = stored + self.intensity_absolute_error;
        if reach == 0.0 {
            // No step rounds by 100% or more, so relative errors alone never give a zero.
            return 0.0;
        }
        let kept_share = (1.0 - self.intensity_relative_error).max(0.0);
        (reach / kept_share).min(f64::MAX)
    }

    /// Refuses bounds that cannot be honoured.
    pub fn validate(&self) -> Result<()> {
        for (name, bound, limit) in [
            ("m/z error", self.mz_error, 1.0),
            ("m/z error in ppm", self.mz_relative_error * 1e6, 1e3),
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
        if self.mz_relative_error > 0.0 && self.mz_error > 0.0 {
            return Err(Error::invalid(
                "give a relative or an absolute m/z error, not both",
            ));
        }
        if self.intensity_relative_error > 0.0 && self.intensity_absolute_error > 0.0 {
            return Err(Error::invalid(
                "give a relative or an absolute intensity error, not both",
            ));
        }
        Ok(())
    }
}

fn bound(absolute: f64, relative: f64, value: f64) -> f64 {
    if relative > 0.0 && value.is_finite() {
        absolute + relative * value.abs()
    } else {
        absolute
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
        let ppm = tidy(self.mz_relative_error * 1e6);
        match (tidy(self.mz_error), ppm) {
            (0.0, 0.0) => write!(f, "m/z exact")?,
            (error, 0.0) => write!(f, "m/z within {error:e}")?,
            (0.0, ppm) => write!(f, "m/z within {ppm} ppm")?,
            (error, ppm) => write!(f, "m/z within {error:e} plus {ppm} ppm")?,
        }
        let share = tidy(self.intensity_relative_error);
        match (tidy(self.intensity_absolute_error), share) {
            (0.0, 0.0) => write!(f, ", intensities exact")?,
            (error, 0.0) => write!(f, ", intensities within {error}")?,
            (0.0, share) => write!(f, ", intensities within {share:e} of their value")?,
            (error, share) => write!(
                f,
                ", intensities within {error} plus {share:e} of their value"
            )?,
        }
        if self.drop_zeros {
            write!(f, ", zeros dropped")?;
        }
        if self.dropped_intensity > 0.0 {
            let highest = tidy(self.dropped_intensity);
            write!(f, ", points up to intensity {highest} may be missing")?;
        }
        if self.incomplete {
            write!(f, ", salvaged with parts missing")?;
        }
        Ok(())
    }
}

/// Drops the last digits, which are only the rounding of sums.
fn tidy(bound: f64) -> f64 {
    format!("{bound:.13e}").parse().unwrap_or(bound)
}
