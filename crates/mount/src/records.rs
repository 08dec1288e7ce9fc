//! A run's records, in whatever order readers ask for them.
//!
//! Spectra are stored in bands, and a reader that goes through the run in order wants every
//! spectrum of a band, though not one after the other. So a band is decoded whole and kept a while.

use std::sync::atomic::{AtomicU64, Ordering};

use aird_exchange::{
    Format, Outline, Record,
    seekable::{RecordId, Records, Shape},
};
use aird_format::{Error, Interval, Result, Spectrum};
use aird_reader::{BandId, Run};

use crate::cache::{Cache, Weigh};

/// This cache serves all runs, so its size does not depend on the number of readers.
static BANDS: Cache<(u64, BandId), Band> = Cache::new(48 << 20, 1);
static NEXT_KEY: AtomicU64 = AtomicU64::new(0);

/// The points of each spectrum of a band, by position.
struct Band(Vec<(usize, Spectrum)>);

impl Weigh for Band {
    fn bytes(&self) -> usize {
        let bytes = |(_, points): &(usize, Spectrum)| {
            size_of::<Spectrum>() + size_of_val(&points.mz[..]) * (2 + points.arrays.len())
        };
        self.0.iter().map(bytes).sum()
    }
}

pub(crate) struct RunRecords {
    run: Run,
    key: u64,
    is_from_mzml: bool,
    /// The positions of the spectra that are shown, unless all are.
    shown: Option<Vec<usize>>,
}

impl RunRecords {
    /// The records, and what must be known before the first.
    pub fn new(run: Run) -> Result<(Self, Outline)> {
        let mut outline = Outline::of_index(run.index(), run.run_markup()?);
        let format = outline.description.source_format.as_deref();
        let mut shown = None;
        if format == Some(aird_bruker::FORMAT_NAME) {
            outline.spectra = shown.insert(within_windows(&run)?).len();
        }
        let records = Self {
            is_from_mzml: format == Some(Format::MzMl.name()) && !outline.markup.is_empty(),
            key: NEXT_KEY.fetch_add(1, Ordering::Relaxed),
            shown,
            run,
        };
        Ok((records, outline))
    }

    /// What tells this run from the others in a cache.
    pub fn key(&self) -> u64 {
        self.key
    }

    pub fn name(&self) -> &str {
        self.run.name()
    }

    /// A bound below every m/z of the run.
    pub fn lowest_mz(&self) -> f64 {
        let blocks = self.run.index().blocks.iter();
        let ranges = blocks.filter_map(|block| block.mz_range);
        ranges.fold(f64::INFINITY, |lowest, range| lowest.min(range.0))
    }

    /// Where the run has a spectrum of the document.
    fn position_in_run(&self, place: usize) -> usize {
        self.shown.as_ref().map_or(place, |shown| shown[place])
    }

    fn points(&self, position: usize) -> Result<Spectrum> {
        let decode = || {
            let mut spectra = self.run.band_points(position, Interval::ALL)?;
            for (_, points) in &mut spectra {
                // An instrument's integers have no place in mzML, and would only fill the cache.
                points.measured = None;
            }
            Ok(Band(spectra))
        };
        let band = BANDS.get((self.key, self.run.band_of(position)?), decode)?;
        match band.0.iter().find(|(held, _)| *held == position) {
            Some((_, points)) => Ok(points.clone()),
            None => Err(Error::corrupt("it is not in its band").at(RecordId::Spectrum(position))),
        }
    }

    fn spectrum_record(&self, mut spectrum: Spectrum, position: usize) -> Result<Record> {
        let markup = self.run.markup(position)?;
        if !self.is_from_mzml {
            spectrum.meta = self.run.meta(position)?;
        }
        Ok(Record::Spectrum(spectrum, markup))
    }
}

/// The spectra of a timsTOF run that an export has. Tools refuse the others, which lack a precursor.
fn within_windows(run: &Run) -> Result<Vec<usize>> {
    let mut positions = Vec::new();
    for position in 0..run.len() {
        if !aird_bruker::is_outside_windows(&run.meta(position)?) {
            positions.push(position);
        }
    }
    Ok(positions)
}

impl Records for RunRecords {
    fn shape(&self, id: RecordId) -> Result<Shape> {
        match id {
            RecordId::Spectrum(place) => {
                let position = self.position_in_run(place);
                let (hollow, points) = self.run.hollow_spectrum(position)?;
                let record = self.spectrum_record(hollow, position)?;
                Ok(Shape { record, points })
            }
            RecordId::Chromatogram(position) => {
                let (hollow, points) = self.run.hollow_chromatogram(position)?;
                let record = Record::Chromatogram(hollow, self.run.chromatogram_markup(position)?);
                Ok(Shape { record, points })
            }
        }
    }

    fn record(&self, id: RecordId) -> Result<Record> {
        match id {
            RecordId::Spectrum(place) => {
                let position = self.position_in_run(place);
                self.spectrum_record(self.points(position)?, position)
            }
            RecordId::Chromatogram(position) => Ok(Record::Chromatogram(
                self.run.chromatogram(position)?,
                self.run.chromatogram_markup(position)?,
            )),
        }
    }
}
