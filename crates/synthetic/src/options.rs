use aird_format::{Error, MAX_POINTS, Result};

use crate::mobility::SCANS_PER_ION;

pub(crate) const MAX_PEPTIDES: usize = 1_000_000;
const MAX_WINDOWS: usize = 10_000;
const MAX_OVERLAP: f64 = 100.0;
/// The points of one spectrum vary about the mean, and must stay under the format's limit.
const MAX_MEAN_POINTS: usize = MAX_POINTS / 4;
const MAX_DEFAULT_PEPTIDES: usize = 10_000;

/// The shape of a synthetic run. The default is a sample of a few megabytes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The isolation windows that follow each MS1 spectrum; they cover m/z 400 to 1,000.
    pub windows: usize,
    /// The cycles of one MS1 spectrum and one spectrum per window, three seconds each.
    pub cycles: usize,
    /// The mean number of points in a spectrum.
    pub points: usize,
    /// The planted peptides; by default one for every five MS2 spectra, up to 10,000.
    pub peptides: Option<usize>,
    /// How far neighbouring windows overlap, in Th.
    pub overlap: f64,
    /// Whether windows widen with m/z.
    pub variable_windows: bool,
    /// Whether m/z values are widened 32-bit floats, as many Orbitrap files hold them.
    pub single_precision_mz: bool,
    /// Whether the run is hard to analyse in the ways that real ones are: faint and unlisted
    /// peptides, shared fragments, tailing peaks, a bent gradient and drifting m/z.
    pub hard: bool,
    /// Whether each point has an ion mobility, which the library states with a bias.
    pub mobility: bool,
    /// Equal options with an equal seed give the same run.
    pub seed: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            windows: 4,
            cycles: 100,
            points: 300,
            peptides: None,
            overlap: 0.0,
            variable_windows: false,
            single_precision_mz: false,
            hard: false,
            mobility: false,
            seed: 1,
        }
    }
}

impl Options {
    pub(crate) fn validate(&self) -> Result<()> {
        check("windows", self.windows, 0, MAX_WINDOWS)?;
        // The total ion chromatogram has a point for every spectrum.
        check("cycles", self.cycles, 1, MAX_POINTS / (self.windows + 1))?;
        let scans = if self.mobility { SCANS_PER_ION } else { 1 };
        check("points", self.points, 0, MAX_MEAN_POINTS / scans)?;
        check("peptides", self.planted(), 0, MAX_PEPTIDES)?;
        check("overlap", self.overlap, 0.0, MAX_OVERLAP)
    }

    pub(crate) fn planted(&self) -> usize {
        let default = || (self.windows.max(1) * self.cycles / 5).clamp(1, MAX_DEFAULT_PEPTIDES);
        self.peptides.unwrap_or_else(default)
    }
}

pub(crate) fn check<T>(name: &str, value: T, least: T, most: T) -> Result<()>
where
    T: PartialOrd + std::fmt::Display,
{
    if value >= least && value <= most {
        return Ok(());
    }
    Err(Error::invalid(format!(
        "{name} must be from {least} to {most}, not {value}"
    )))
}
