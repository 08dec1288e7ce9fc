use aird_format::{Interval, Polarity};

use super::value::Request;

/// The commonest settings of a [`Request`], for [`Run::select`](crate::Run::select). The default is MS1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Selector {
    /// Takes the scans that isolated this m/z.
    pub precursor_mz: Option<f64>,
    /// The MS level: by default 2 with a precursor, 1 without.
    pub ms_level: Option<u8>,
    /// Needed where the run switches polarity.
    pub polarity: Option<Polarity>,
    /// Needed where the run has several FAIMS voltages.
    pub faims_voltage: Option<f64>,
    /// Needed where diaPASEF windows differ only in their mobility range.
    pub mobility: Option<f64>,
}

impl Selector {
    /// The MS2 spectra that isolated `mz`.
    pub fn precursor(mz: f64) -> Self {
        Self {
            precursor_mz: Some(mz),
            ..Self::default()
        }
    }
}

impl From<Selector> for Request {
    fn from(selector: Selector) -> Self {
        Self {
            precursor_mz: selector.precursor_mz,
            ms_level: selector.ms_level,
            polarity: selector.polarity,
            faims_voltage: selector.faims_voltage,
            mobility: selector.mobility.map(|value| Interval::new(value, value)),
            ..Self::default()
        }
    }
}
