//! A run, with what the requests keep asking of it.

use std::sync::OnceLock;

use aird_format::{Channel, ChromatogramMeta, Error, Polarity, Result, SpectrumMeta};
use aird_reader::{Run, Series};

pub(crate) struct OpenRun {
    pub run: Run,
    blocks: Vec<OnceLock<Result<Series>>>,
    chromatograms: OnceLock<Result<Vec<ChromatogramMeta>>>,
}

impl OpenRun {
    pub fn new(run: Run) -> Self {
        Self {
            blocks: run.index().blocks.iter().map(|_| OnceLock::new()).collect(),
            chromatograms: OnceLock::new(),
            run,
        }
    }

    pub fn channels(&self) -> impl Iterator<Item = (usize, &Channel)> {
        let blocks = self.run.index().blocks.iter();
        blocks.map(|block| &block.channel).enumerate()
    }

    pub fn block(&self, block: usize) -> Result<&Series> {
        let missing = || Error::not_found(format!("has no block {block}")).in_file(self.run.name());
        let cell = self.blocks.get(block).ok_or_else(missing)?;
        let channel = &self.run.index().blocks[block].channel;
        // A window's first spectra may be stored among the mixed ones, and belong on its traces.
        let series = cell.get_or_init(|| match channel.window {
            Some(_) => self.run.series(channel),
            None => self.run.block(block),
        });
        series.as_ref().map_err(Error::clone)
    }

    /// The block and the row in it of a spectrum; its own window's, if that has a block.
    pub fn place_of(&self, meta: &SpectrumMeta) -> Result<Option<(usize, usize)>> {
        let own = Channel::of(meta);
        let same_level = |(_, channel): &(usize, &Channel)| channel.ms_level == own.ms_level;
        let mut blocks: Vec<_> = self.channels().filter(same_level).collect();
        blocks.sort_by_key(|(_, channel)| (channel.key() != own.key(), channel.window.is_some()));
        for (block, _) in blocks {
            if let Ok(row) = self.block(block)?.indices().binary_search(&meta.index) {
                return Ok(Some((block, row)));
            }
        }
        Ok(None)
    }

    /// The block that best stands for another run's channel. What only one run states is ignored.
    pub fn block_like(&self, wanted: &Channel) -> Option<usize> {
        let distance = |channel: &Channel| {
            let same_kind = channel.ms_level == wanted.ms_level
                && agree(channel.polarity, wanted.polarity)
                && agree(channel.faims_voltage, wanted.faims_voltage)
                && agree(channel.mobility_range, wanted.mobility_range);
            let apart = match (channel.window, wanted.window) {
                (None, None) => 0.0,
                (Some(ours), Some(theirs)) => {
                    let apart = (ours.centre() - theirs.centre()).abs();
                    let reach = ours.bounds.map_or(0.5, |(low, high)| (high - low) / 2.0);
                    (apart <= reach).then_some(apart)?
                }
                _ => return None,
            };
            same_kind.then_some((channel != wanted, apart))
        };
        self.channels()
            .filter_map(|(block, channel)| Some((block, distance(channel)?)))
            .min_by(|(_, a), (_, b)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)))
            .map(|(block, _)| block)
    }

    /// Whether the spectra have times. If not, their indices take the place of times.
    pub fn is_timed(&self) -> bool {
        self.run.index().rt_range.is_some()
    }

    /// Where each row lies on the time axis; NaN for nowhere.
    pub fn times(&self, series: &Series) -> Vec<f64> {
        match self.is_timed() {
            true => series.rt().to_vec(),
            false => series.indices().iter().map(|&index| index as f64).collect(),
        }
    }

    pub fn chromatograms(&self) -> Result<&[ChromatogramMeta]> {
        let metas = (self.chromatograms).get_or_init(|| self.run.chromatogram_metas());
        metas.as_deref().map_err(Error::clone)
    }
}

/// Whether two values are equal, or one is unknown.
pub(crate) fn agree<T: PartialEq>(a: Option<T>, b: Option<T>) -> bool {
    a.is_none() || b.is_none() || a == b
}

/// A channel in a few words, such as `MS2 400–425 +`.
pub(crate) fn label(channel: &Channel, mixed: bool) -> String {
    let short = |value: f64| (value * 1e3).round() / 1e3;
    let mut label = match (channel.ms_level, channel.window) {
        (0, _) => "Optical".to_owned(),
        (level @ 2.., None) if mixed => format!("MS{level} mixed precursors"),
        (level, None) => format!("MS{level}"),
        (level, Some(window)) => match window.bounds {
            Some((low, high)) => format!("MS{level} {}–{}", short(low), short(high)),
            None => format!("MS{level} {}", short(window.target)),
        },
    };
    match channel.polarity {
        Some(Polarity::Positive) => label += " (+)",
        Some(Polarity::Negative) => label += " (−)",
        None => {}
    }
    if let Some(volts) = channel.faims_voltage {
        label += &format!(", {} V", short(volts));
    }
    if let Some((low, high)) = channel.mobility_range {
        label += &format!(", mobility {}–{}", short(low), short(high));
    }
    label
}
