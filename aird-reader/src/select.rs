//! Chooses the spectra that an XIC runs through.

use aird_format::{Channel, Error, Polarity, Result, Window};

use crate::{Run, Series};

/// A window of unknown width reaches halfway to its neighbour, but within these distances in Th.
const UNKNOWN_REACH: (f64, f64) = (1.0, 25.0);
const SAME_VOLTAGE: f64 = 1e-3;

/// Which spectra to trace. The default is MS1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Selector {
    /// Takes the window that contains this m/z and whose centre is nearest to it.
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
    /// The MS2 spectra of the window that isolates `mz`.
    pub fn precursor(mz: f64) -> Self {
        Self {
            precursor_mz: Some(mz),
            ..Self::default()
        }
    }
}

impl Run {
    /// The spectra that `selector` asks for. Where several sets would fit, the error says what
    /// settles it.
    pub fn select(&self, selector: &Selector) -> Result<Series> {
        let level = selector
            .ms_level
            .unwrap_or(1 + u8::from(selector.precursor_mz.is_some()));
        let mut channels = self.channels()?;
        channels.retain(|channel| channel.ms_level == level);
        if channels.is_empty() {
            let advice = match level {
                _ if self.is_empty() => "; it holds only chromatograms, if anything",
                1 => "; --precursor selects fragment spectra",
                _ => "",
            };
            let precursor = selector
                .precursor_mz
                .map(|mz| format!(", so precursor {mz} is in no isolation window"))
                .unwrap_or_default();
            return Err(Error::not_found(format!(
                "the run has no MS{level} spectra{precursor}{advice}"
            ))
            .in_file(self.name()));
        }
        let channels = narrow(channels, selector).map_err(|error| error.in_file(self.name()))?;
        Ok(self
            .series(&channels[0])?
            .for_precursor(selector.precursor_mz))
    }
}

fn keep(
    channels: &mut Vec<Channel>,
    wanted: impl Fn(&Channel) -> bool,
    missing: impl FnOnce(&[Channel]) -> String,
) -> Result<()> {
    if !channels.iter().any(&wanted) {
        return Err(Error::not_found(missing(channels)));
    }
    channels.retain(wanted);
    Ok(())
}

fn voltages(channels: &[Channel]) -> Vec<f64> {
    let mut voltages: Vec<f64> = channels
        .iter()
        .filter_map(|channel| channel.faims_voltage)
        .collect();
    voltages.sort_by(f64::total_cmp);
    voltages.dedup_by(|a, b| (*a - *b).abs() <= SAME_VOLTAGE);
    voltages
}

/// The channels that make up the one trace asked for.
fn narrow(mut channels: Vec<Channel>, selector: &Selector) -> Result<Vec<Channel>> {
    if let Some(polarity) = selector.polarity {
        let missing = |_: &[Channel]| {
            format!("no spectra of that level are marked {polarity:?}").to_lowercase()
        };
        keep(
            &mut channels,
            |channel| channel.polarity == Some(polarity),
            missing,
        )?;
    }
    if let Some(voltage) = selector.faims_voltage {
        let same = |channel: &Channel| {
            channel
                .faims_voltage
                .is_some_and(|own| (own - voltage).abs() <= SAME_VOLTAGE)
        };
        keep(&mut channels, same, |all| {
            format!(
                "no spectra have the FAIMS voltage {voltage}; the voltages are {:?}",
                voltages(all)
            )
        })?;
    }
    if let Some(mz) = selector.precursor_mz {
        let reach = unknown_reach(&channels, mz);
        let contains = |window: Window| {
            window
                .bounds
                .map_or((window.target - mz).abs() <= reach, |(lower, upper)| {
                    lower <= mz && mz <= upper
                })
        };
        keep(
            &mut channels,
            |channel| channel.window.is_none_or(contains) && mz.is_finite(),
            |all| no_window(all, mz),
        )?;
    }
    if let Some(mobility) = selector.mobility {
        let holds = |channel: &Channel| {
            channel
                .mobility_range
                .is_none_or(|(a, b)| a.min(b) <= mobility && mobility <= a.max(b))
        };
        keep(&mut channels, holds, |_| {
            format!("no window there has a mobility range that holds {mobility}")
        })?;
    }
    if [Polarity::Positive, Polarity::Negative]
        .iter()
        .all(|&polarity| {
            channels
                .iter()
                .any(|channel| channel.polarity == Some(polarity))
        })
    {
        return Err(Error::invalid(
            "the run has both polarities; choose with --polarity positive or --polarity negative",
        ));
    }
    if let voltages @ [_, _, ..] = &voltages(&channels)[..] {
        return Err(Error::invalid(format!(
            "the run has the FAIMS voltages {voltages:?}; choose one with --faims"
        )));
    }
    nearest(channels, selector)
}

fn nearest(mut channels: Vec<Channel>, selector: &Selector) -> Result<Vec<Channel>> {
    let window_of = |channel: &Channel| {
        let mut bare = Channel::default();
        bare.window = channel.window;
        bare.key()
    };
    let distance = |channel: &Channel| {
        let in_mz = channel
            .window
            .zip(selector.precursor_mz)
            .map_or(f64::INFINITY, |(window, mz)| (window.centre() - mz).abs());
        let in_mobility = channel
            .mobility_range
            .zip(selector.mobility)
            .map_or(0.0, |((a, b), mobility)| ((a + b) / 2.0 - mobility).abs());
        (in_mz, in_mobility)
    };
    let best = channels
        .iter()
        .copied()
        .reduce(|best, other| {
            if distance(&other) < distance(&best) {
                other
            } else {
                best
            }
        })
        .unwrap_or_default();
    if selector.precursor_mz.is_none()
        && channels
            .iter()
            .any(|channel| window_of(channel) != window_of(&best))
    {
        return Err(Error::invalid(format!(
            "MS{} has several isolation windows; choose one with --precursor",
            best.ms_level
        )));
    }
    channels.retain(|channel| window_of(channel) == window_of(&best));
    if selector.mobility.is_none()
        && channels
            .iter()
            .any(|channel| channel.mobility_range != best.mobility_range)
    {
        return Err(Error::invalid(
            "that window was acquired over several mobility ranges; choose with --mobility",
        ));
    }
    channels.retain(|channel| channel.mobility_range == best.mobility_range);
    Ok(channels)
}

/// How far from its target the window of unknown width that is nearest to `mz` reaches.
fn unknown_reach(channels: &[Channel], mz: f64) -> f64 {
    let targets = channels
        .iter()
        .filter_map(|channel| channel.window)
        .filter(|window| window.bounds.is_none())
        .map(|window| window.target);
    let nearest = targets
        .clone()
        .min_by(|a, b| (a - mz).abs().total_cmp(&(b - mz).abs()))
        .unwrap_or(mz);
    let gap = targets
        .map(|target| (target - nearest).abs())
        .filter(|&gap| gap > 0.0)
        .fold(f64::INFINITY, f64::min);
    (gap / 2.0).clamp(UNKNOWN_REACH.0, UNKNOWN_REACH.1)
}

fn no_window(channels: &[Channel], mz: f64) -> String {
    let bounds = channels
        .iter()
        .filter_map(|channel| channel.window)
        .map(|window| window.bounds.unwrap_or((window.target, window.target)));
    let (lowest, highest) = bounds.fold(
        (f64::INFINITY, 0.0f64),
        |(lowest, highest), (lower, upper)| (lowest.min(lower), highest.max(upper)),
    );
    format!(
        "precursor {mz} is in no isolation window; the windows lie between {lowest:.2} and {highest:.2}"
    )
}
