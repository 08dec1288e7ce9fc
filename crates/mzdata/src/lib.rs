//! An Aird run behind the traits of [`mzdata`], for programs that are written against them.
//!
//! ```
//! # let _folder = include!(concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/sample/folder.rs"));
//! use aird_mzdata::{Reader, mzdata::prelude::*};
//!
//! let mut reader = Reader::open("run.aird")?;
//! for spectrum in reader.by_ref() {
//!     println!("{} at {} minutes", spectrum.id(), spectrum.start_time());
//! }
//! reader.finish()?;
//! # Ok::<(), aird_reader::Error>(())
//! ```

mod records;

use aird_reader::{Error, ErrorKind, Result, Run, Spectra, Spectrum};
pub use mzdata;
use mzdata::{
    io::{ChromatogramSource, DetailLevel, OffsetIndex, SpectrumAccessError},
    meta::{FileMetadataConfig, Sample},
    prelude::{MSDataFileMetadata, RandomAccessSpectrumIterator, SpectrumSource},
    spectrum::{Chromatogram, MultiLayerSpectrum},
};

/// A source of spectra and chromatograms. As everywhere in `mzdata`, times are minutes.
///
/// The traits answer `None` for damaged data just as for the end of the run. Call
/// [`Reader::finish`] to learn which it was. A precursor's scan is taken to be the last spectrum
/// before it whose MS level is one lower.
pub struct Reader {
    run: Run,
    /// The offset of a spectrum is its position.
    index: OffsetIndex,
    /// For each spectrum, the last one before it whose MS level is one lower.
    parents: Vec<Option<usize>>,
    chromatogram_ids: Vec<String>,
    metadata: FileMetadataConfig,
    detail_level: DetailLevel,
    next: usize,
    /// The spectra that follow the last one read, up to the end of the run.
    cursor: Option<Spectra>,
    error: Option<Error>,
}

impl Reader {
    /// Opens whatever [`Run::open`] does.
    pub fn open(path: impl AsRef<std::path::Path>) -> Result<Self> {
        Self::new(Run::open(path)?)
    }

    /// Wraps an open run, and reads its ids.
    pub fn new(run: Run) -> Result<Self> {
        let mut index = OffsetIndex::new("spectrum".to_owned());
        let mut parents = Vec::new();
        let mut last_of_level = [None; 256];
        for position in 0..run.len() {
            let meta = run.meta(position)?;
            let level = usize::from(meta.ms_level);
            parents.push(if level > 1 {
                last_of_level[level - 1]
            } else {
                None
            });
            last_of_level[level] = Some(position);
            index
                .offsets
                .entry(meta.id.into())
                .or_insert(position as u64);
        }
        index.init = true;
        let mut metadata = FileMetadataConfig::default();
        let description = &run.index().description;
        if let Some(name) = &description.sample {
            metadata.samples_mut().push(Sample::new(
                "sample".to_owned(),
                Some(name.clone()),
                Vec::new(),
            ));
        }
        if let Some(about) = metadata.run_description_mut() {
            about.id.clone_from(&description.id);
        }
        metadata.set_spectrum_count_hint(Some(run.len() as u64));
        Ok(Self {
            chromatogram_ids: run
                .chromatogram_metas()?
                .into_iter()
                .map(|meta| meta.id)
                .collect(),
            run,
            index,
            parents,
            metadata,
            detail_level: DetailLevel::Full,
            next: 0,
            cursor: None,
            error: None,
        })
    }

    /// The run, for XICs and all else that the traits do not offer.
    pub fn run(&self) -> &Run {
        &self.run
    }

    /// The first failure that a trait had to report as `None`, if there was one.
    pub fn finish(self) -> Result<()> {
        self.error.map_or(Ok(()), Err)
    }

    fn read(&mut self, position: usize) -> Result<MultiLayerSpectrum> {
        let mut spectrum = if self.detail_level == DetailLevel::MetadataOnly {
            records::spectrum_without_points(self.run.meta(position)?)
        } else {
            let in_order = self.read_in_order(position);
            records::spectrum(in_order.unwrap_or_else(|| self.run.spectrum(position))?)
        };
        // `mzdata` puts spectra into groups by this reference.
        if let Some((parent, precursor)) =
            self.parents[position].zip(spectrum.description.precursor.first_mut())
        {
            precursor.precursor_id = Some(self.run.meta(parent)?.id);
        }
        Ok(spectrum)
    }

    /// `mzdata` iterates by asking for one position after another, which would decode each tile
    /// many times over.
    fn read_in_order(&mut self, position: usize) -> Option<Result<Spectrum>> {
        let left = self.run.len().checked_sub(position)?;
        if position == 0 {
            self.cursor = Some(self.run.spectra());
        }
        self.cursor
            .as_mut()
            .filter(|cursor| cursor.len() == left)?
            .next()
    }

    fn found<T>(&mut self, result: Result<T>) -> Option<T> {
        if let Err(error) = &result
            && error.kind() != ErrorKind::NotFound
        {
            self.error.get_or_insert_with(|| error.clone());
        }
        result.ok()
    }

    fn start_from(
        &mut self,
        position: Result<usize>,
        missing: SpectrumAccessError,
    ) -> Result<&mut Self, SpectrumAccessError> {
        self.next = position.map_err(|error| match error.kind() {
            ErrorKind::NotFound | ErrorKind::InvalidArgument => missing,
            _ => SpectrumAccessError::IOError(Some(std::io::Error::other(error))),
        })?;
        self.cursor = self
            .run
            .spectra_at((self.next..self.run.len()).collect())
            .ok();
        Ok(self)
    }
}

impl Iterator for Reader {
    type Item = MultiLayerSpectrum;

    fn next(&mut self) -> Option<Self::Item> {
        (self.next < self.run.len()).then(|| self.next += 1)?;
        self.get_spectrum_by_index(self.next - 1)
    }
}

impl SpectrumSource for Reader {
    fn reset(&mut self) {
        self.next = 0;
    }

    fn detail_level(&self) -> &DetailLevel {
        &self.detail_level
    }

    fn set_detail_level(&mut self, detail_level: DetailLevel) {
        self.detail_level = detail_level;
    }

    fn get_spectrum_by_id(&mut self, id: &str) -> Option<MultiLayerSpectrum> {
        let position = self.found(self.run.index_of_id(id))?;
        self.get_spectrum_by_index(position)
    }

    fn get_spectrum_by_index(&mut self, index: usize) -> Option<MultiLayerSpectrum> {
        let spectrum = self.read(index);
        self.found(spectrum)
    }

    fn get_spectrum_by_time(&mut self, time: f64) -> Option<MultiLayerSpectrum> {
        let position = self.found(self.run.index_nearest_rt(time * 60.0))?;
        self.get_spectrum_by_index(position)
    }

    fn len(&self) -> usize {
        self.run.len()
    }

    fn get_index(&self) -> &OffsetIndex {
        &self.index
    }

    fn set_index(&mut self, index: OffsetIndex) {
        self.index = index;
    }
}

impl RandomAccessSpectrumIterator for Reader {
    fn start_from_id(&mut self, id: &str) -> Result<&mut Self, SpectrumAccessError> {
        self.start_from(
            self.run.index_of_id(id),
            SpectrumAccessError::SpectrumIdNotFound(id.to_owned()),
        )
    }

    fn start_from_index(&mut self, index: usize) -> Result<&mut Self, SpectrumAccessError> {
        self.start_from(
            self.run.meta(index).map(|_| index),
            SpectrumAccessError::SpectrumIndexNotFound(index),
        )
    }

    fn start_from_time(&mut self, time: f64) -> Result<&mut Self, SpectrumAccessError> {
        self.start_from(
            self.run.index_nearest_rt(time * 60.0),
            SpectrumAccessError::SpectrumNotFound,
        )
    }
}

impl ChromatogramSource for Reader {
    fn get_chromatogram_by_id(&mut self, id: &str) -> Option<Chromatogram> {
        let position = self.chromatogram_ids.iter().position(|other| other == id)?;
        self.get_chromatogram_by_index(position)
    }

    fn get_chromatogram_by_index(&mut self, index: usize) -> Option<Chromatogram> {
        self.found(self.run.chromatogram(index))
            .map(records::chromatogram)
    }

    fn count_chromatograms(&self) -> usize {
        self.chromatogram_ids.len()
    }
}

impl MSDataFileMetadata for Reader {
    mzdata::delegate_impl_metadata_trait!(metadata);
}
