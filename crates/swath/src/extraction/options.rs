use std::{fmt, str::FromStr};

use aird_format::{Error, Polarity, Result, Tolerance};

use aird_reader::Request;

use crate::{Correction, TimeMap};

const MAX_ISOTOPES: u8 = 20;

/// A full width along m/z, as OpenSWATH states it: `50ppm` reaches 25 ppm to each side.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum MzWindow {
    /// Parts per million of the target.
    Ppm(f64),
    /// Thomson, the unit of m/z.
    Th(f64),
}

impl MzWindow {
    /// The open edges around `mz`, rounded exactly as OpenSWATH rounds them.
    pub fn bounds(self, mz: f64) -> (f64, f64) {
        let half_width = match self {
            Self::Ppm(ppm) => mz * ppm / 2.0 * 1e-6,
            Self::Th(th) => th / 2.0,
        };
        (mz - half_width, mz + half_width)
    }

    fn amount(self) -> f64 {
        let (Self::Ppm(amount) | Self::Th(amount)) = self;
        amount
    }
}

impl FromStr for MzWindow {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.parse()? {
            Tolerance::Ppm(ppm) => Ok(Self::Ppm(ppm)),
            Tolerance::Th(th) => Ok(Self::Th(th)),
            _ => Err(Error::invalid(format!("{text:?} is not in ppm or Th"))),
        }
    }
}

impl fmt::Display for MzWindow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ppm(ppm) => write!(f, "{ppm}ppm"),
            Self::Th(th) => write!(f, "{th}Th"),
        }
    }
}

/// What to extract. Every window is a full width.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The width of fragment traces; 50 ppm by default.
    pub mz_window: MzWindow,
    /// Where each assay is expected. Without one, traces span the whole run.
    pub time_map: Option<TimeMap>,
    /// The seconds around the expected time; 600 by default, and infinite for the whole run.
    pub rt_window: f64,
    /// The width around each assay's ion mobility, in the run's unit.
    pub mobility_window: Option<f64>,
    /// Adds MS1 traces of the precursor and so many isotopes after it.
    pub ms1_isotopes: Option<u8>,
    /// The width of MS1 traces, if it differs from `mz_window`.
    pub ms1_mz_window: Option<MzWindow>,
    /// The mobility width of MS1 traces, which otherwise take every mobility.
    pub ms1_mobility_window: Option<f64>,
    /// The lower and upper m/z of every isolation window, in place of the run's own.
    pub windows: Option<Vec<(f64, f64)>>,
    /// The least distance in Th from a precursor to its window's upper edge.
    pub min_upper_edge_distance: f64,
    /// The polarity to use, where the run has both.
    pub polarity: Option<Polarity>,
    /// The FAIMS voltage to use, where the run has several.
    pub faims_voltage: Option<f64>,
    /// The kind of scan to use, where the run has several: its analyser, activation, energy and so on.
    pub scans: Request,
    /// Where the run measures the library's m/z and mobilities; by default, as they are stated.
    pub correction: Correction,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            mz_window: MzWindow::Ppm(50.0),
            time_map: None,
            rt_window: 600.0,
            mobility_window: None,
            ms1_isotopes: None,
            ms1_mz_window: None,
            ms1_mobility_window: None,
            windows: None,
            min_upper_edge_distance: 0.0,
            polarity: None,
            faims_voltage: None,
            scans: Request::default(),
            correction: Correction::default(),
        }
    }
}

impl Options {
    aird_format::setters! {
        with_mz_window sets mz_window: MzWindow;
        with_time_map sets time_map: TimeMap;
        with_rt_window sets rt_window: f64;
        with_mobility_window sets mobility_window: f64;
        with_ms1_isotopes sets ms1_isotopes: u8;
        with_ms1_mz_window sets ms1_mz_window: MzWindow;
        with_ms1_mobility_window sets ms1_mobility_window: f64;
        with_windows sets windows: Vec<(f64, f64)>;
        with_min_upper_edge_distance sets min_upper_edge_distance: f64;
        with_polarity sets polarity: Polarity;
        with_faims_voltage sets faims_voltage: f64;
        with_scans sets scans: Request;
        with_correction sets correction: Correction;
    }

    pub(super) fn validate(&self) -> Result<()> {
        for (name, width) in [
            ("m/z", Some(self.mz_window.amount())),
            ("MS1 m/z", self.ms1_mz_window.map(MzWindow::amount)),
            ("time", Some(self.rt_window)),
            ("mobility", self.mobility_window),
            ("MS1 mobility", self.ms1_mobility_window),
        ] {
            if let Some(width) = width.filter(|width| width.is_nan() || *width <= 0.0) {
                let cause = format!("the {name} window must be wider than 0, not {width}");
                return Err(Error::invalid(cause));
            }
        }
        if !(0.0..f64::INFINITY).contains(&self.min_upper_edge_distance) {
            return Err(Error::invalid(
                "the distance to the upper edge must be 0 or more",
            ));
        }
        if self.ms1_isotopes > Some(MAX_ISOTOPES) {
            return Err(Error::invalid(format!(
                "at most {MAX_ISOTOPES} isotopes are traced"
            )));
        }
        Ok(())
    }
}
