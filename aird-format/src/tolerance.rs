use std::{fmt, str::FromStr};

use crate::Error;

/// A half width along m/z: the target plus or minus this much.
///
/// ```
/// # use aird_format::Tolerance;
/// let tolerance: Tolerance = "0.5 Da".parse()?;
/// assert_eq!(tolerance.bounds(100.0), (99.5, 100.5));
/// # Ok::<(), aird_format::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Tolerance {
    /// Parts per million of the target.
    Ppm(f64),
    /// Thomson, the unit of m/z.
    Th(f64),
}

/// 10 ppm.
impl Default for Tolerance {
    fn default() -> Self {
        Self::Ppm(10.0)
    }
}

impl Tolerance {
    /// The lower and upper edges around `mz`.
    pub fn bounds(self, mz: f64) -> (f64, f64) {
        let half_width = match self {
            Self::Ppm(ppm) => mz * ppm * 1e-6,
            Self::Th(th) => th,
        };
        (mz - half_width, mz + half_width)
    }
}

impl FromStr for Tolerance {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let lower = text.trim().to_ascii_lowercase();
        let amount = |unit: &str| {
            let number = lower.strip_suffix(unit)?.trim().parse::<f64>().ok()?;
            (number.is_finite() && number > 0.0).then_some(number)
        };
        let thomson = || amount("th").or_else(|| amount("da")).map(Self::Th);
        amount("ppm")
            .map(Self::Ppm)
            .or_else(thomson)
            .ok_or_else(|| {
                Error::invalid(format!(
                    "{text:?} is not a positive number with a unit, such as 10ppm, 0.02Th or 0.02Da"
                ))
            })
    }
}

impl fmt::Display for Tolerance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ppm(ppm) => write!(f, "{ppm}ppm"),
            Self::Th(th) => write!(f, "{th}Th"),
        }
    }
}
