//! The mapping between a library's retention times and a run's.

pub(crate) mod anchors;
pub(crate) mod outliers;
mod trafo;
mod trend;

use std::{fmt, path::Path};

use aird_format::{Error, Result};
use aird_input::Input;

pub(crate) use trend::{Shape, Trend};

use crate::curve::Curve;

/// The shape of a fitted [`TimeMap`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeModel {
    /// A straight line.
    #[default]
    Linear,
    /// Locally weighted regression, for a gradient that differs from the library's.
    Lowess,
}

/// How a [`TimeMap`] is fitted, and when it is refused.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FitOptions {
    /// The shape fitted to anchors. A trafoXML file names its own.
    pub model: TimeModel,
    /// The least R² of a fit; 0.95 by default.
    pub min_r_squared: f64,
    /// The least share of the anchors that must be found and kept; 0.6 by default.
    pub min_coverage: f64,
}

impl Default for FitOptions {
    fn default() -> Self {
        Self {
            model: TimeModel::Linear,
            min_r_squared: 0.95,
            min_coverage: 0.6,
        }
    }
}

impl FitOptions {
    aird_format::setters! {
        with_model sets model: TimeModel;
        with_min_r_squared sets min_r_squared: f64;
        with_min_coverage sets min_coverage: f64;
    }
}

/// How well a [`TimeMap`] describes the pairs of times that it came from.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fit {
    /// The anchors sought, or the pairs given.
    pub anchors: usize,
    /// Those that were found and were not outliers.
    pub kept: usize,
    /// The share of the variance in the kept anchors' times that the map explains.
    pub r_squared: f64,
    /// The root mean square of their residuals, in seconds.
    pub rms_seconds: f64,
}

/// Turns a library's retention times into a run's seconds, and back. It prints as its report.
#[derive(Clone, Debug, PartialEq)]
pub struct TimeMap {
    to_seconds: Curve,
    to_library: Curve,
    fit: Option<Fit>,
}

/// A run's seconds, and the library's time.
type Pair = (f64, f64);

impl TimeMap {
    /// The line `library time = slope * seconds + intercept`.
    pub fn line(slope: f64, intercept: f64) -> Result<Self> {
        if !slope.is_normal() || !(intercept / slope).is_finite() {
            let cause = format!("the line {slope} * seconds + {intercept} has no inverse");
            return Err(Error::invalid(cause));
        }
        Ok(Self {
            to_seconds: Curve::line(1.0 / slope, -intercept / slope),
            to_library: Curve::line(slope, intercept),
            fit: None,
        })
    }

    /// Reads OpenMS's trafoXML, which maps seconds to library times.
    pub fn open(path: impl AsRef<Path>, options: &FitOptions) -> Result<Self> {
        let path = path.as_ref();
        let read = || trafo::read(Input::open(path)?)?.accepted(options);
        read().map_err(|error| error.in_file(path.display()))
    }

    /// Fits pairs of seconds and library time, leaving out the outliers.
    pub fn from_pairs(pairs: &[(f64, f64)], options: &FitOptions) -> Result<Self> {
        let (map, _) = outliers::fit(pairs.to_vec(), pairs.len(), options)?;
        Ok(map)
    }

    /// The time in the run at which a library time is expected.
    pub fn seconds(&self, library_time: f64) -> f64 {
        self.to_seconds.at(library_time)
    }

    /// The library time that a time in the run stands for.
    pub fn library_time(&self, seconds: f64) -> f64 {
        self.to_library.at(seconds)
    }

    /// The quality of the fit; `None` for a line that was given outright.
    pub fn fit(&self) -> Option<&Fit> {
        self.fit.as_ref()
    }

    /// Fits the pairs that were kept of those that were `sought`.
    pub(crate) fn of_shape(pairs: &[Pair], shape: Shape, sought: usize) -> Result<Self> {
        let mut map = Self::through(pairs, |points| shape.fit(points))?;
        if let Some(fit) = &mut map.fit {
            fit.anchors = sought;
        }
        Ok(map)
    }

    /// As in OpenMS, each direction is a fit of its own.
    fn through(pairs: &[Pair], fit: impl Fn(&[Pair]) -> Result<Curve>) -> Result<Self> {
        let swapped: Vec<Pair> = pairs.iter().map(|&(a, b)| (b, a)).collect();
        let mut map = Self {
            to_seconds: fit(&swapped)?,
            to_library: fit(pairs)?,
            fit: None,
        };
        let count = pairs.len() as f64;
        let mean = pairs.iter().map(|pair| pair.0).sum::<f64>() / count;
        let total: f64 = pairs.iter().map(|pair| (pair.0 - mean).powi(2)).sum();
        let unexplained: f64 = pairs.iter().map(|&pair| map.residual(pair).powi(2)).sum();
        map.fit = Some(Fit {
            anchors: pairs.len(),
            kept: pairs.len(),
            r_squared: 1.0 - unexplained / total,
            rms_seconds: (unexplained / count).sqrt(),
        });
        Ok(map)
    }

    fn residual(&self, (seconds, library_time): Pair) -> f64 {
        (seconds - self.seconds(library_time)).abs()
    }

    fn is_good(&self, options: &FitOptions) -> bool {
        self.fit
            .is_none_or(|fit| fit.r_squared >= options.min_r_squared)
    }

    fn accepted(self, options: &FitOptions) -> Result<Self> {
        if self.is_good(options) {
            return Ok(self);
        }
        Err(Error::invalid(format!(
            "the time mapping is too poor to use ({self}); R² must reach {}, which --min-rsq sets",
            options.min_r_squared
        )))
    }
}

impl fmt::Display for TimeMap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.to_seconds.as_line() {
            Some((slope, intercept)) => {
                write!(f, "seconds = {intercept:.2} {slope:+.4} * library time")?
            }
            None => write!(f, "a curve")?,
        }
        self.fit.map_or(Ok(()), |fit| {
            write!(
                f,
                ", from {} of {} anchors, R² {:.4}, RMS error {:.1} s",
                fit.kept, fit.anchors, fit.r_squared, fit.rms_seconds
            )
        })
    }
}
