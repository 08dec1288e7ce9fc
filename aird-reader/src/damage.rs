//! What a bad part of a file costs.

use std::fmt;

use aird_format::{Error, ErrorKind};

/// How many stretches of positions a message spells out.
const LISTED_STRETCHES: usize = 20;

/// A part of a file that cannot be read, and what is lost with it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Damage {
    /// What is wrong, and where.
    pub error: Error,
    /// The positions of the spectra that cannot be read whole.
    pub spectra: Vec<usize>,
    /// Likewise the chromatograms.
    pub chromatograms: Vec<usize>,
    /// The m/z range lost, if the rest of those spectra can still be queried.
    pub mz_range: Option<(f64, f64)>,
}

/// A failing disk or network is no reason to give anything up.
pub fn is_damage(error: &Error) -> bool {
    !matches!(error.kind(), ErrorKind::Io(_) | ErrorKind::Interrupted)
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.error)?;
        for (name, positions) in [
            ("spectra", &self.spectra),
            ("chromatograms", &self.chromatograms),
        ] {
            for (count, stretch) in positions.chunk_by(|a, b| a + 1 == *b).enumerate() {
                match (count, stretch) {
                    (0, _) => write!(f, "; affects {name} ")?,
                    (LISTED_STRETCHES, _) => {
                        write!(f, " and more, {} in all", positions.len())?;
                        break;
                    }
                    _ => write!(f, ", ")?,
                }
                match stretch {
                    [first, .., last] => write!(f, "{first}-{last}")?,
                    _ => write!(f, "{}", stretch[0])?,
                }
            }
        }
        match self.mz_range {
            Some((low, f64::INFINITY)) => write!(f, ", from m/z {low:.4} up"),
            Some((low, high)) => write!(f, ", m/z {low:.4} to {high:.4}"),
            None => Ok(()),
        }
    }
}

impl Damage {
    pub(crate) fn new(
        error: Error,
        of_spectra: bool,
        positions: impl IntoIterator<Item = usize>,
    ) -> Self {
        let positions = positions.into_iter().collect();
        let (spectra, chromatograms) = if of_spectra {
            (positions, Vec::new())
        } else {
            (Vec::new(), positions)
        };
        Self {
            error,
            spectra,
            chromatograms,
            mz_range: None,
        }
    }
}
