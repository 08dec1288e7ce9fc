use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Polarity, SpectrumMeta, Window};

/// A window wider than this and than its own target isolates nothing: it is all-ion
/// fragmentation, whose stated bounds follow each scan's peaks.
const OPEN_WIDTH_TH: f64 = 500.0;

/// What the spectra on one trace have in common.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Channel {
    /// The MS level; 0 for spectra that are not mass spectra.
    pub ms_level: u8,
    /// The isolation window; absent for MS1, all-ion fragmentation and a block of mixed precursors.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub window: Option<Window>,
    /// The ions' polarity.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub polarity: Option<Polarity>,
    /// The FAIMS or SelexION compensation voltage in volts.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub faims_voltage: Option<f64>,
    /// The lower and upper mobility limits of a diaPASEF window.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mobility_range: Option<(f64, f64)>,
}

/// Equal for channels whose numbers agree to five decimals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ChannelKey(u8, Option<Polarity>, [Option<i64>; 6]);

impl Channel {
    /// The channel that a spectrum belongs to.
    pub fn of(meta: &SpectrumMeta) -> Self {
        let isolates = |window: &Window| {
            window.bounds.is_none_or(|(lower, upper)| {
                upper.is_finite() && upper - lower <= window.target.max(OPEN_WIDTH_TH)
            })
        };
        let fragments = meta.ms_level > 1;
        Self {
            ms_level: meta.ms_level,
            window: meta.window().filter(|window| fragments && isolates(window)),
            polarity: meta.polarity,
            faims_voltage: meta.faims_voltage.filter(|voltage| voltage.is_finite()),
            mobility_range: meta
                .mobility_range
                .filter(|(lower, upper)| fragments && lower.is_finite() && upper.is_finite()),
        }
    }

    /// Whether nine in ten of the windows are `seen` more than once, as in DIA and unlike DDA.
    #[doc(hidden)]
    pub fn windows_recur(channels: &[Self], seen: impl Fn(&ChannelKey) -> usize) -> bool {
        let windows = channels.iter().filter(|channel| channel.window.is_some());
        let recurring = windows.clone().filter(|channel| seen(&channel.key()) > 1);
        recurring.count() * 10 >= windows.count() * 9
    }

    #[doc(hidden)]
    pub fn key(&self) -> ChannelKey {
        let (lower, upper) = self.window.and_then(|window| window.bounds).unzip();
        let (slowest, fastest) = self.mobility_range.unzip();
        let numbers = [
            self.window.map(|window| window.target),
            lower,
            upper,
            self.faims_voltage,
            slowest,
            fastest,
        ];
        ChannelKey(
            self.ms_level,
            self.polarity,
            numbers.map(|number| number.map(|number| (number * 1e5).round() as i64)),
        )
    }
}

impl fmt::Display for Channel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let short = |number: f64| (number * 1e4).round() / 1e4;
        match self.ms_level {
            0 => write!(f, "non-MS")?,
            level => write!(f, "MS{level}")?,
        }
        match self.window {
            Some(Window {
                bounds: Some((lower, upper)),
                ..
            }) => write!(f, " {}-{}", short(lower), short(upper))?,
            Some(window) => write!(f, " {}", short(window.target))?,
            None => {}
        }
        match self.polarity {
            Some(Polarity::Positive) => write!(f, " positive")?,
            Some(Polarity::Negative) => write!(f, " negative")?,
            None => {}
        }
        if let Some(voltage) = self.faims_voltage {
            write!(f, " FAIMS {} V", short(voltage))?;
        }
        if let Some((lower, upper)) = self.mobility_range {
            write!(f, " mobility {}-{}", short(lower), short(upper))?;
        }
        Ok(())
    }
}
