//! The parts of a record one by one, for the crates that show a run as mzML or cut a piece from it.
//!
//! None of this belongs to the stable interface.

use std::path::Path;

use aird_format::{Chromatogram, Interval, Result, Spectrum};

use super::Run;
use crate::{
    native::{Native, list::List},
    open,
    store::PointOrder,
    unmapped,
};

/// Names the spectra that are decoded together.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct BandId {
    stack: usize,
    band: usize,
}

#[doc(hidden)]
impl Run {
    /// Like [`Run::open`], but a local file is read by system calls: a little slower, and safe
    /// against its being cut short.
    pub fn open_unmapped(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let store = open::open_with(path, unmapped::open);
        Self::new(open::display_name(path), store)
    }

    /// A spectrum's markup.
    pub fn markup(&self, index: usize) -> Result<Vec<u8>> {
        self.file().markup(index)
    }

    /// A stored chromatogram's markup.
    pub fn chromatogram_markup(&self, index: usize) -> Result<Vec<u8>> {
        let read = || match self.store().native() {
            Some(file) => file.chromatograms.markup(index),
            None => Ok(Vec::new()),
        };
        self.file().at_chromatogram(index, read)
    }

    /// A spectrum with no metadata and with each array empty, and the number of its points.
    /// Only upstream's files have to be decoded for this.
    pub fn hollow_spectrum(&self, index: usize) -> Result<(Spectrum, usize)> {
        let read = || match self.store().native() {
            Some(file) => hollow(file, &file.spectra, index),
            None => {
                let mut spectrum = self.store().points(index, PointOrder::Source)?;
                let points = spectrum.mz.len();
                spectrum.gather(&[]);
                Ok((spectrum, points))
            }
        };
        self.file().at_spectrum(index, read)
    }

    /// A stored chromatogram with each array empty, and the number of its points.
    pub fn hollow_chromatogram(&self, index: usize) -> Result<(Chromatogram, usize)> {
        let read = || match self.store().native() {
            Some(file) => {
                let (arrays, points) = hollow(file, &file.chromatograms, index)?;
                Ok((file.chromatogram_of(index, arrays)?, points))
            }
            None => {
                let mut trace = self.store().chromatogram(index)?;
                let points = trace.time.len();
                trace.gather(&[]);
                Ok((trace, points))
            }
        };
        self.file().at_chromatogram(index, read)
    }

    /// The band that holds a spectrum. In upstream's files each spectrum is taken as its own.
    pub fn band_of(&self, index: usize) -> Result<BandId> {
        let find = || {
            let Some(file) = self.store().native() else {
                return Ok(BandId {
                    stack: index,
                    band: 0,
                });
            };
            let place = file.place(&file.spectra, index)?;
            Ok(BandId {
                stack: place.stack,
                band: place.band,
            })
        };
        self.file().at_spectrum(index, find)
    }

    /// The points of every spectrum in a spectrum's band, in the source's order, by position.
    /// Those outside `mz` may be left out.
    pub fn band_points(&self, index: usize, mz: Interval) -> Result<Vec<(usize, Spectrum)>> {
        let read = || {
            let Some(file) = self.store().native() else {
                let points = self.store().points(index, PointOrder::Source)?;
                return Ok(vec![(index, points)]);
            };
            let place = file.place(&file.spectra, index)?;
            let band = file.band(place.stack, place.band)?;
            if mz == Interval::ALL {
                // The tiles lie all through their stack, and the other bands will be wanted next.
                let stack = band.directory.range();
                file.source.prefetch(&mut [stack].into_iter())?;
                if let Some(spectra) = file.measured_band(place.stack, place.band)? {
                    return Ok(spectra);
                }
            }
            let layers = band.layers_within(mz)?.into_iter();
            let points = layers.map(|layer| layer.into_points(true));
            Ok(band.positions().iter().copied().zip(points).collect())
        };
        self.file().at_spectrum(index, read)
    }
}

fn hollow(file: &Native, list: &List, position: usize) -> Result<(Spectrum, usize)> {
    let place = file.place(list, position)?;
    let layer = file.band(place.stack, place.band)?.empty_layer();
    Ok((layer.into_points(false), list.location(position)?.points))
}
