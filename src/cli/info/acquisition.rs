//! How a run was acquired, as far as the request layer can tell.

use std::path::Path;

use aird_format::{Channel, Interval, Result};
use aird_reader::{Method, Offer, Run};

use crate::cli::destination::warn_of;

#[derive(Default)]
pub struct Acquisition {
    /// Such as `DIA, positive, FAIMS`.
    pub kind: Option<String>,
    pub cycle_seconds: Option<f64>,
    /// The isolation windows of a cycle, ascending. One of unknown width is just its target.
    pub windows: Vec<Interval>,
    /// Whole numbers below and above every m/z.
    pub mz_range: Option<Interval>,
}

impl Acquisition {
    /// Damaged metadata costs only what it would have told.
    pub fn of(run: &Run) -> Self {
        let mut acquisition = Self::from_scans(run).unwrap_or_else(|error| {
            let remark = format!("the kind of acquisition is not known: {error}");
            warn_of(Path::new(run.name()), &[remark]);
            Self::default()
        });
        let blocks = run.index().blocks.iter();
        let mass_spectra = blocks.filter(|block| block.channel.ms_level > 0);
        let ranges = mass_spectra.filter_map(|block| block.mz_range);
        acquisition.mz_range = ranges.map(Interval::from).reduce(Interval::hull);
        acquisition
    }

    fn from_scans(run: &Run) -> Result<Self> {
        let method = run.method()?;
        let mut offers = run.offers()?;
        offers.retain(|offer| offer.series.channel().ms_level > 0 && !offer.is_lock_mass);
        Ok(Self {
            kind: Some(kind_of(run, method, &offers)?),
            cycle_seconds: cycle_seconds(&offers),
            windows: windows(&offers),
            mz_range: None,
        })
    }
}

fn kind_of(run: &Run, method: Method, offers: &[Offer]) -> Result<String> {
    if method == Method::NoSpectra {
        let chromatograms = run.chromatogram_metas()?;
        let is_srm = chromatograms.iter().any(|it| it.product_mz.is_some());
        return Ok(if is_srm {
            "SRM".to_owned()
        } else {
            method.to_string()
        });
    }
    let channels: Vec<&Channel> = offers.iter().map(|it| it.series.channel()).collect();
    let mut words = vec![method.to_string()];
    let highest_level = channels.iter().map(|it| it.ms_level).max().unwrap_or(0);
    if highest_level > 2 {
        words.push(format!("up to MS{highest_level}"));
    }
    let mut polarities: Vec<_> = channels.iter().filter_map(|it| it.polarity).collect();
    polarities.sort_unstable();
    polarities.dedup();
    match polarities[..] {
        [] => {}
        [only] => words.push(only.to_string()),
        _ => words.push("both polarities".to_owned()),
    }
    if channels.iter().any(|it| it.faims_voltage.is_some()) {
        words.push("FAIMS".to_owned());
    }
    let has_drift_bins = offers.iter().any(|offer| offer.series.has_frames());
    if has_drift_bins || channels.iter().any(|it| it.mobility_range.is_some()) {
        words.push("ion mobility".to_owned());
    }
    Ok(words.join(", "))
}

/// The median time from one scan to the next of the same window or, where none recurs, of MS1.
fn cycle_seconds(offers: &[Offer]) -> Option<f64> {
    let regular = offers.iter().filter(|offer| !offer.is_mixed);
    let fullest =
        regular.max_by_key(|it| (it.series.channel().window.is_some(), it.series.len()))?;
    let steps = fullest.series.rt().windows(2).map(|pair| pair[1] - pair[0]);
    let mut steps: Vec<f64> = steps.filter(|&step| step > 0.0).collect();
    steps.sort_by(f64::total_cmp);
    steps.get(steps.len() / 2).copied()
}

fn windows(offers: &[Offer]) -> Vec<Interval> {
    let regular = offers.iter().filter(|offer| !offer.is_mixed);
    let stated = regular.filter_map(|offer| offer.series.channel().window);
    let bounds = stated.map(|it| it.bounds.unwrap_or((it.target, it.target)));
    let mut windows: Vec<Interval> = bounds.map(Interval::from).collect();
    windows.sort_by(|a, b| a.centre().total_cmp(&b.centre()));
    windows.dedup();
    windows
}
