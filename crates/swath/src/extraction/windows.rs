//! Decides which of a run's spectra each precursor's traces come from.

use aird_format::{Channel, Error, Result};

use super::Options;
use crate::Assay;

const SAME_VOLTAGE: f64 = 1e-3;
/// The least and the most Th that a window of unknown width reaches to each side.
const UNKNOWN_REACH: (f64, f64) = (1.0, 25.0);
const EVERYTHING: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

pub(super) struct Windows {
    /// The channels that hold fragments, each with the precursors' m/z range.
    pub fragments: Vec<(Channel, (f64, f64))>,
    pub surveys: Vec<Channel>,
    min_upper_edge_distance: f64,
}

impl Windows {
    pub fn new(
        mut channels: Vec<Channel>,
        options: &Options,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let had_spectra = channels.iter().any(|c| matches!(c.ms_level, 1 | 2));
        channels.retain(|channel| {
            let is_near = |wanted: f64| {
                let voltage = channel.faims_voltage;
                voltage.is_some_and(|voltage| (voltage - wanted).abs() <= SAME_VOLTAGE)
            };
            options.faims_voltage.is_none_or(is_near)
                && options
                    .polarity
                    .zip(channel.polarity)
                    .is_none_or(|(a, b)| a == b)
        });
        let of_level = |level| {
            channels
                .iter()
                .filter(move |c| c.ms_level == level)
                .copied()
        };
        let surveys: Vec<Channel> = of_level(1).collect();
        let isolated: Vec<Channel> = of_level(2).filter(|c| c.window.is_some()).collect();
        let mut unisolated: Vec<Channel> = of_level(2).collect();
        if unisolated.is_empty() {
            warnings.push("the run has no MS2 spectra, so fragments are taken from MS1".into());
            unisolated.clone_from(&surveys);
        }
        if unisolated.is_empty() {
            return Err(Error::not_found(match had_spectra {
                true => "no spectrum has the polarity and FAIMS voltage asked for",
                false => "the run has no MS1 or MS2 spectra to extract from",
            }));
        }
        let fragments = match &options.windows {
            Some(given) => with_given_bounds(isolated, given)?,
            None if isolated.is_empty() => {
                unisolated.into_iter().map(|c| (c, EVERYTHING)).collect()
            }
            None => with_own_bounds(isolated, warnings),
        };
        Ok(Self {
            fragments,
            surveys,
            min_upper_edge_distance: options.min_upper_edge_distance,
        })
    }

    /// The window that holds the precursor with the nearest mobility, then the nearest centre.
    pub fn of_fragments(&self, assay: &Assay) -> Result<Option<usize>> {
        let holding = self
            .fragments
            .iter()
            .enumerate()
            .filter_map(|(index, (channel, bounds))| {
                let (lower, upper) = *bounds;
                let inside = lower < assay.mz
                    && assay.mz < upper
                    && upper - assay.mz >= self.min_upper_edge_distance;
                let distance = match *bounds {
                    EVERYTHING => 0.0,
                    _ => (assay.mz - (lower + upper) / 2.0).abs(),
                };
                inside.then_some(())?;
                Some((
                    index,
                    channel,
                    (mobility_distance(channel, assay)?, distance),
                ))
            });
        nearest(holding, assay)
    }

    /// The MS1 channel that goes with a window.
    pub fn of_precursor(&self, assay: &Assay, window: usize) -> Result<Option<usize>> {
        let window = &self.fragments[window].0;
        let alike = self
            .surveys
            .iter()
            .enumerate()
            .filter_map(|(index, channel)| {
                let same = channel
                    .polarity
                    .zip(window.polarity)
                    .is_none_or(|(a, b)| a == b)
                    && channel
                        .faims_voltage
                        .zip(window.faims_voltage)
                        .is_none_or(|(a, b)| a == b);
                same.then_some(())?;
                Some((index, channel, (mobility_distance(channel, assay)?, 0.0)))
            });
        nearest(alike, assay)
    }
}

/// `None` if the channel's mobility range leaves the precursor out.
fn mobility_distance(channel: &Channel, assay: &Assay) -> Option<f64> {
    let Some(((a, b), mobility)) = channel.mobility_range.zip(assay.mobility) else {
        return Some(0.0);
    };
    (a.min(b) < mobility && mobility < a.max(b)).then(|| (mobility - (a + b) / 2.0).abs())
}

/// The earliest of the nearest, unless one as near differs in polarity or voltage.
fn nearest<'a>(
    candidates: impl Iterator<Item = (usize, &'a Channel, (f64, f64))>,
    assay: &Assay,
) -> Result<Option<usize>> {
    let mut best: Option<(usize, &Channel, (f64, f64))> = None;
    let mut doubt = None;
    for (index, channel, distance) in candidates {
        match best {
            Some((_, _, least)) if distance > least => {}
            Some((_, chosen, least)) if distance == least => {
                if channel.polarity != chosen.polarity {
                    doubt = Some("both polarities; choose one with --polarity");
                } else if channel.faims_voltage != chosen.faims_voltage {
                    doubt = doubt.or(Some("several FAIMS voltages; choose one with --faims"));
                }
            }
            _ => (best, doubt) = (Some((index, channel, distance)), None),
        }
    }
    match doubt {
        Some(doubt) => Err(Error::invalid(format!(
            "m/z {} was measured at {doubt}",
            assay.mz
        ))),
        None => Ok(best.map(|best| best.0)),
    }
}

fn centre(channel: &Channel) -> f64 {
    channel.window.map_or(0.0, |window| window.centre())
}

fn distinct_centres(channels: &[Channel]) -> Vec<f64> {
    let mut centres: Vec<f64> = channels.iter().map(centre).collect();
    centres.sort_by(f64::total_cmp);
    centres.dedup();
    centres
}

/// As for an XIC, a window of unknown width reaches halfway to its nearest neighbour.
fn with_own_bounds(
    channels: Vec<Channel>,
    warnings: &mut Vec<String>,
) -> Vec<(Channel, (f64, f64))> {
    let stated = |channel: &Channel| channel.window.and_then(|window| window.bounds);
    if channels.iter().any(|channel| stated(channel).is_none()) {
        warnings.push(
            "the run does not say how wide its isolation windows are, so each is taken to reach \
             halfway to the next; --windows gives the true ones"
                .into(),
        );
    }
    let centres = distinct_centres(&channels);
    let halfway = |centre: f64| {
        let at = centres.partition_point(|&other| other < centre);
        let neighbours = [at.wrapping_sub(1), at + 1].map(|at| centres.get(at));
        let gaps = neighbours
            .into_iter()
            .flatten()
            .map(|other| (other - centre).abs());
        let reach =
            (gaps.fold(f64::INFINITY, f64::min) / 2.0).clamp(UNKNOWN_REACH.0, UNKNOWN_REACH.1);
        (centre - reach, centre + reach)
    };
    let bounds = |channel: &Channel| stated(channel).unwrap_or_else(|| halfway(centre(channel)));
    channels
        .iter()
        .map(|channel| (*channel, bounds(channel)))
        .collect()
}

/// Pairs the user's windows with the run's, both in order of m/z.
fn with_given_bounds(
    channels: Vec<Channel>,
    given: &[(f64, f64)],
) -> Result<Vec<(Channel, (f64, f64))>> {
    let centres = distinct_centres(&channels);
    let mut given = given.to_vec();
    given.sort_by(|a, b| (a.0 + a.1).total_cmp(&(b.0 + b.1)));
    given.dedup();
    if given.len() != centres.len() {
        return Err(Error::invalid(format!(
            "{} isolation windows were given, but the run has {}",
            given.len(),
            centres.len()
        )));
    }
    let bounded = channels.into_iter().map(|channel| {
        let centre = centre(&channel);
        let (lower, upper) = given[centres.partition_point(|&other| other < centre)];
        let own = channel
            .window
            .and_then(|window| window.bounds)
            .unwrap_or((centre, centre));
        if upper < own.0 || own.1 < lower {
            return Err(Error::invalid(format!(
                "the given window {lower} to {upper} misses the run's window at m/z {centre}"
            )));
        }
        Ok((channel, (lower, upper)))
    });
    bounded.collect()
}
