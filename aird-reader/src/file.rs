//! An open store with its name. Positions are checked here, and errors get their file and place.

use std::sync::Arc;

use aird_format::{Error, Result, Spectrum, SpectrumMeta};

use crate::store::{PointOrder, Store};

/// Clones share the store.
#[derive(Clone)]
pub struct File {
    pub name: Arc<str>,
    pub store: Arc<dyn Store>,
}

impl File {
    pub fn named<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| error.in_file(&self.name))
    }

    pub fn meta(&self, position: usize) -> Result<SpectrumMeta> {
        self.at_spectrum(position, || self.store.meta(position))
    }

    pub fn whole_meta(&self, position: usize) -> Result<SpectrumMeta> {
        self.at_spectrum(position, || self.store.whole_meta(position))
    }

    pub fn spectrum(&self, position: usize, order: PointOrder) -> Result<Spectrum> {
        let points = self.at_spectrum(position, || self.store.points(position, order))?;
        self.with_meta(points, position)
    }

    pub fn with_meta(&self, mut points: Spectrum, position: usize) -> Result<Spectrum> {
        points.meta = self.meta(position)?;
        Ok(points)
    }

    pub fn markup(&self, position: usize) -> Result<Vec<u8>> {
        self.at_spectrum(position, || self.store.markup(position))
    }

    pub fn at_spectrum<T>(&self, position: usize, read: impl FnOnce() -> Result<T>) -> Result<T> {
        self.at(SPECTRA, position, self.store.spectrum_count(), read)
    }

    pub fn at_chromatogram<T>(
        &self,
        position: usize,
        read: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        self.at(
            CHROMATOGRAMS,
            position,
            self.store.chromatogram_count(),
            read,
        )
    }

    fn at<T>(
        &self,
        Noun { one, many }: Noun,
        position: usize,
        count: usize,
        read: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        self.named(match count {
            0 => Err(Error::not_found(format!(
                "there is no {one} {position}: the run has no {many}"
            ))),
            _ if position >= count => Err(Error::not_found(format!(
                "{one} {position} is out of range: the run has {count} {many}, at positions 0 to {}",
                count - 1
            ))),
            _ => read().map_err(|error| error.at(format_args!("{one} {position}"))),
        })
    }
}

struct Noun {
    one: &'static str,
    many: &'static str,
}

const SPECTRA: Noun = Noun {
    one: "spectrum",
    many: "spectra",
};
const CHROMATOGRAMS: Noun = Noun {
    one: "chromatogram",
    many: "chromatograms",
};
