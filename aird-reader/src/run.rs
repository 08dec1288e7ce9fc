use std::{fmt, path::Path, sync::Arc};

use aird_format::{Chromatogram, ChromatogramMeta, Error, Index, Result, Spectrum, SpectrumMeta};

use crate::{channels::Channels, lookup::Lookups, native::Native, open, upstream::Upstream};

/// An open run. Clones share it, and any number of threads may read at once.
#[derive(Clone)]
pub struct Run(Arc<Shared>);

struct Shared {
    name: String,
    store: Store,
    lookups: Lookups,
    channels: Channels,
}

#[allow(clippy::large_enum_variant, reason = "a run has one, behind its `Arc`")]
pub enum Store {
    Native(Native),
    Upstream(Upstream),
}

impl fmt::Debug for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run")
            .field("name", &self.name())
            .field("spectra", &self.len())
            .finish()
    }
}

impl Run {
    /// Opens one of our files, or one of AirdPro's by its `.aird` or its `.json`. With the
    /// `remote` feature the path may be an `https://` or `s3://` URL.
    ///
    /// A local file is memory-mapped. Deleting or replacing it while it is open is safe, but
    /// truncating it in place kills the process with `SIGBUS` at the next read past its end.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::new(open::display_name(path.as_ref()), open::open(path.as_ref()))
    }

    /// Opens one of our files that is already in memory.
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self> {
        Self::new("(memory)".to_owned(), open::from_bytes(bytes))
    }

    fn new(name: String, store: Result<Store>) -> Result<Self> {
        let store = store.map_err(|error| error.in_file(&name))?;
        let channels = Channels::new(&store);
        Ok(Self(Arc::new(Shared {
            name,
            store,
            lookups: Lookups::default(),
            channels,
        })))
    }

    /// The path or URL that was opened, without any credentials.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The file's length in bytes.
    pub fn file_size(&self) -> u64 {
        match self.store() {
            Store::Native(file) => file.source.size(),
            Store::Upstream(file) => file.file_size,
        }
    }

    /// What the run is and holds. For a file of AirdPro's, the first call decodes every spectrum
    /// to count its points.
    pub fn index(&self) -> &Index {
        match self.store() {
            Store::Native(file) => &file.index,
            Store::Upstream(file) => &file.census().index,
        }
    }

    /// What had to be guessed or left out so far; only files of AirdPro's give cause.
    pub fn warnings(&self) -> Vec<String> {
        match self.store() {
            Store::Native(_) => Vec::new(),
            Store::Upstream(file) => file.warnings(),
        }
    }

    /// The number of spectra.
    pub fn len(&self) -> usize {
        match self.store() {
            Store::Native(file) => file.spectra.len(),
            Store::Upstream(file) => file.reader.metas().len(),
        }
    }

    /// Whether the run has no spectra; it may still have chromatograms.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The metadata of the spectrum at a 0-based position, without decoding any points.
    pub fn meta(&self, index: usize) -> Result<SpectrumMeta> {
        self.at_spectrum(index, |store| match store {
            Store::Native(file) => Ok(file
                .spectra
                .row(index)?
                .into_spectrum(index, file.spectra.location(index)?.rt)),
            Store::Upstream(file) => Ok(file.reader.metas()[index].clone()),
        })
    }

    /// The spectrum at a 0-based position, in ascending m/z. To read many, [`Run::spectra`] is
    /// about ten times as fast.
    pub fn spectrum(&self, index: usize) -> Result<Spectrum> {
        self.read_spectrum(index, false)
    }

    /// A spectrum as its source had it: the points in their order, if that was kept, and its markup.
    pub fn record(&self, index: usize) -> Result<(Spectrum, Vec<u8>)> {
        Ok((self.read_spectrum(index, true)?, self.markup(index)?))
    }

    pub(crate) fn read_spectrum(&self, index: usize, in_source_order: bool) -> Result<Spectrum> {
        let mut spectrum = self.at_spectrum(index, |store| match store {
            Store::Native(file) => Ok(file
                .layer(&file.spectra, index)?
                .into_points(in_source_order)),
            Store::Upstream(file) if in_source_order => file.reader.spectrum(index),
            Store::Upstream(file) => file.spectrum(index),
        })?;
        spectrum.meta = self.meta(index)?;
        Ok(spectrum)
    }

    pub(crate) fn markup(&self, index: usize) -> Result<Vec<u8>> {
        self.at_spectrum(index, |store| match store {
            Store::Native(file) => file.spectra.markup(index),
            Store::Upstream(_) => Ok(Vec::new()),
        })
    }

    /// The source's text outside its spectra and chromatograms; empty if none was stored.
    pub fn run_markup(&self) -> Result<Vec<u8>> {
        match self.store() {
            Store::Native(file) => self.named(file.run_markup()),
            Store::Upstream(_) => Ok(Vec::new()),
        }
    }

    pub(crate) fn chromatogram_count(&self) -> usize {
        match self.store() {
            Store::Native(file) => file.chromatograms.len(),
            Store::Upstream(file) => file.reader.chromatogram_metas().len(),
        }
    }

    /// The metadata of every stored chromatogram.
    pub fn chromatogram_metas(&self) -> Result<Vec<ChromatogramMeta>> {
        match self.store() {
            Store::Native(file) => {
                self.named(file.chromatograms.prefetch_details())?;
                self.named(
                    (0..file.chromatograms.len())
                        .map(|index| Ok(file.chromatograms.row(index)?.into_chromatogram(index)))
                        .collect(),
                )
            }
            Store::Upstream(file) => Ok(file.reader.chromatogram_metas().to_vec()),
        }
    }

    /// The stored chromatogram at a 0-based position, its points in the source's order.
    pub fn chromatogram(&self, index: usize) -> Result<Chromatogram> {
        self.at(
            "chromatogram",
            "chromatograms",
            index,
            self.chromatogram_count(),
            |store| match store {
                Store::Native(file) => {
                    let points = file.layer(&file.chromatograms, index)?.into_points(true);
                    Ok(chromatogram(
                        file.chromatograms.row(index)?.into_chromatogram(index),
                        points,
                    ))
                }
                Store::Upstream(file) => file.reader.chromatogram(index),
            },
        )
    }

    /// How many bytes each kind of content takes; they sum to the file's size.
    pub fn sizes(&self) -> Result<Vec<(String, u64)>> {
        match self.store() {
            Store::Native(file) => self.named(file.sizes()),
            Store::Upstream(file) => Ok(vec![("data".to_owned(), file.file_size)]),
        }
    }

    pub(crate) fn store(&self) -> &Store {
        &self.0.store
    }

    pub(crate) fn lookups(&self) -> &Lookups {
        &self.0.lookups
    }

    pub(crate) fn channel_cache(&self) -> &Channels {
        &self.0.channels
    }

    pub(crate) fn named<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| error.in_file(self.name()))
    }

    pub(crate) fn at_spectrum<T>(
        &self,
        index: usize,
        read: impl FnOnce(&Store) -> Result<T>,
    ) -> Result<T> {
        self.at("spectrum", "spectra", index, self.len(), read)
    }

    fn at<T>(
        &self,
        one: &str,
        many: &str,
        index: usize,
        count: usize,
        read: impl FnOnce(&Store) -> Result<T>,
    ) -> Result<T> {
        self.named(match count {
            0 => Err(Error::not_found(format!(
                "there is no {one} {index}: the run has no {many}"
            ))),
            _ if index >= count => Err(Error::not_found(format!(
                "{one} {index} is out of range: the run has {count} {many}, at positions 0 to {}",
                count - 1
            ))),
            _ if matches!(self.store(), Store::Upstream(_)) => read(self.store()),
            _ => read(self.store()).map_err(|error| error.at(format_args!("{one} {index}"))),
        })
    }
}

pub(crate) fn chromatogram(meta: ChromatogramMeta, points: Spectrum) -> Chromatogram {
    let mut chromatogram = Chromatogram::new(meta, points.mz, points.intensity);
    chromatogram.arrays = points.arrays;
    chromatogram
}
