//! A run, with what the requests keep asking of it.
//!
//! What the page calls a *block* is one of the run's offers: a series of like scans, with the
//! request that takes just them.

use std::sync::OnceLock;

use aird_format::{ChromatogramMeta, Error, Polarity, Result, SpectrumMeta};
use aird_reader::{Offer, Request, Run, Series};

pub(crate) struct OpenRun {
    pub run: Run,
    pub offers: Vec<Offer>,
    chromatograms: OnceLock<Result<Vec<ChromatogramMeta>>>,
}

impl OpenRun {
    pub fn new(run: Run) -> Result<Self> {
        // For a file of upstream's this reads every spectrum, which is better done while it loads.
        run.index();
        Ok(Self {
            offers: run.offers()?,
            chromatograms: OnceLock::new(),
            run,
        })
    }

    pub fn offer(&self, block: usize) -> Result<&Offer> {
        let missing = || Error::not_found(format!("has no block {block}")).in_file(self.run.name());
        self.offers.get(block).ok_or_else(missing)
    }

    pub fn block(&self, block: usize) -> Result<&Series> {
        Ok(&self.offer(block)?.series)
    }

    /// The block of a spectrum, and its row there.
    pub fn place_of(&self, meta: &SpectrumMeta) -> Option<(usize, usize)> {
        self.offers.iter().enumerate().find_map(|(block, offer)| {
            let row = offer.series.indices().binary_search(&meta.index).ok()?;
            Some((block, row))
        })
    }

    /// The request that takes from this run what `wanted` takes from its own.
    pub fn request_like(&self, wanted: &Offer) -> Request {
        let channel = wanted.series.channel();
        let mut request = wanted.request.clone();
        let has_that_window = self
            .offers
            .iter()
            .any(|own| own.request.isolation == request.isolation);
        if let Some(window) = channel.window.filter(|_| !has_that_window) {
            request.isolation = None;
            request.precursor_mz = Some(window.centre());
        }
        self.with_ions_of(request, channel.polarity, channel.faims_voltage)
    }

    /// Adds a polarity and a FAIMS voltage to a request, where this run states such things.
    pub fn with_ions_of(
        &self,
        mut request: Request,
        polarity: Option<Polarity>,
        voltage: Option<f64>,
    ) -> Request {
        let mut channels = self.offers.iter().map(|offer| offer.series.channel());
        let states_polarity = channels.clone().any(|channel| channel.polarity.is_some());
        let states_voltage = channels.any(|channel| channel.faims_voltage.is_some());
        request.polarity = polarity.filter(|_| states_polarity);
        request.faims_voltage = voltage.filter(|_| states_voltage);
        request
    }

    /// Whether the spectra have times. If not, their indices take the place of times.
    pub fn is_timed(&self) -> bool {
        self.run.index().rt_range.is_some()
    }

    /// Where each row lies on the time axis; NaN for nowhere.
    pub fn times(&self, series: &Series) -> Vec<f64> {
        if self.is_timed() {
            return series.rt().to_vec();
        }
        series.indices().iter().map(|&index| index as f64).collect()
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
