//! The reader's front door. It owns the store and the caches, and hands each question on.

mod asking;
mod finding;
mod parts;

use std::{fmt, path::Path, sync::Arc};

use aird_format::{
    Chromatogram, ChromatogramMeta, Error, ErrorKind, Index, Result, Spectrum, SpectrumMeta,
};

pub use self::parts::BandId;
use crate::{
    channels::Channels,
    damage::Damage,
    file::File,
    iteration::{Records, Spectra},
    lookup::Lookups,
    open,
    request::level::Levels,
    store::{PointOrder, Store},
};

/// An open run. Clones share it, and any number of threads may read at once.
#[derive(Clone)]
pub struct Run(Arc<Shared>);

struct Shared {
    file: File,
    lookups: Lookups,
    channels: Channels,
    levels: Arc<Levels>,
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

    pub(crate) fn new(name: String, store: Result<Arc<dyn Store>>) -> Result<Self> {
        let store = store.map_err(|error| error.in_file(&name))?;
        let file = File {
            name: name.into(),
            store,
        };
        Ok(Self(Arc::new(Shared {
            lookups: Lookups::default(),
            channels: Channels::new(file.store.blocks().len()),
            levels: Arc::new(Levels::new(file.clone())),
            file,
        })))
    }

    /// Bounds the memory for decoded spectra, which is otherwise 64 MiB; 0 keeps none. The setting
    /// holds for the run's clones too.
    ///
    /// Neighbouring spectra are stored and decoded together. Once several are asked for, the run
    /// keeps them, so that a loop over [`Run::spectrum`] is about as quick as [`Run::spectra`].
    ///
    /// ```
    /// # let writer = aird_writer::Writer::new(Vec::new(), Default::default())?;
    /// # let (bytes, _) = writer.finish()?;
    /// let run = aird_reader::Run::from_bytes(bytes)?.with_cache_bytes(8 << 20);
    /// # Ok::<(), aird_reader::Error>(())
    /// ```
    #[must_use]
    pub fn with_cache_bytes(self, bytes: usize) -> Self {
        self.store().set_cache_bytes(bytes);
        self
    }

    /// The path or URL that was opened, without any credentials.
    pub fn name(&self) -> &str {
        &self.file().name
    }

    /// The file's length in bytes.
    pub fn file_size(&self) -> u64 {
        self.store().file_size()
    }

    /// What the run is and holds. For a file of AirdPro's, the first call decodes every spectrum
    /// to count its points.
    pub fn index(&self) -> &Index {
        self.store().index()
    }

    /// What had to be guessed or left out so far; only files of AirdPro's give cause.
    pub fn warnings(&self) -> Vec<String> {
        self.store().warnings()
    }

    /// The number of spectra.
    pub fn len(&self) -> usize {
        self.store().spectrum_count()
    }

    /// Whether the run has no spectra; it may still have chromatograms.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The metadata of the spectrum at a 0-based position, without decoding any points.
    pub fn meta(&self, index: usize) -> Result<SpectrumMeta> {
        self.file().meta(index)
    }

    /// The spectrum at a 0-based position, in ascending m/z. To read many, [`Run::spectra`] is
    /// quicker.
    pub fn spectrum(&self, index: usize) -> Result<Spectrum> {
        self.file().spectrum(index, PointOrder::AscendingMz)
    }

    /// A spectrum as its source had it: the points in their order, if that was kept, and its markup.
    pub fn record(&self, index: usize) -> Result<(Spectrum, Vec<u8>)> {
        let spectrum = self.file().spectrum(index, PointOrder::Source)?;
        Ok((spectrum, self.file().markup(index)?))
    }

    /// Every spectrum in order, in ascending m/z, on the calling thread.
    pub fn spectra(&self) -> Spectra {
        Spectra::new(self.file().clone(), None)
    }

    /// The spectra at strictly ascending positions, decoding each tile once.
    pub fn spectra_at(&self, indices: Vec<usize>) -> Result<Spectra> {
        if !indices.is_sorted_by(|a, b| a < b) {
            return self.named(Err(Error::invalid("the positions must ascend")));
        }
        if let Some(&last) = indices.last() {
            self.file().at_spectrum(last, || Ok(()))?;
        }
        Ok(Spectra::new(self.file().clone(), Some(indices.into())))
    }

    /// What [`Run::record`] gives for every spectrum in order, decoded on the current `rayon` pool.
    pub fn records(&self) -> Records {
        Records::new(self.file().clone())
    }

    /// The source's text outside its spectra and chromatograms; empty if none was stored.
    pub fn run_markup(&self) -> Result<Vec<u8>> {
        self.named(self.store().run_markup())
    }

    /// The names of the further arrays that any spectrum has, each as often as one spectrum has it.
    #[doc(hidden)]
    pub fn array_names(&self) -> Result<Vec<String>> {
        self.named(self.store().array_names())
    }

    /// The metadata of every stored chromatogram.
    pub fn chromatogram_metas(&self) -> Result<Vec<ChromatogramMeta>> {
        self.named(self.store().chromatogram_metas())
    }

    /// The stored chromatogram at a 0-based position, its points in the source's order.
    pub fn chromatogram(&self, index: usize) -> Result<Chromatogram> {
        self.file()
            .at_chromatogram(index, || self.store().chromatogram(index))
    }

    /// Every stored chromatogram with its markup.
    pub fn chromatogram_records(
        &self,
    ) -> impl Iterator<Item = Result<(Chromatogram, Vec<u8>)>> + Send + use<> {
        let file = self.file().clone();
        let mut cursor = file.store.clone().cursor();
        (0..self.store().chromatogram_count())
            .map(move |index| file.at_chromatogram(index, || cursor.chromatogram(index)))
    }

    /// How many bytes each kind of content takes; they sum to the file's size.
    pub fn sizes(&self) -> Result<Vec<(String, u64)>> {
        self.named(self.store().sizes())
    }

    /// Checks every checksum and decodes every part, on the current `rayon` pool. An empty list
    /// means that the file is whole; failing to fetch its bytes at all is an error instead.
    pub fn verify(&self) -> Result<Vec<Damage>> {
        let found = self.named(self.store().verify())?;
        let mut errors = found.iter().map(|damage| &damage.error);
        match errors.find(|error| matches!(error.kind(), ErrorKind::Io(_))) {
            Some(error) => self.named(Err(error.clone())),
            None => Ok(found),
        }
    }

    fn file(&self) -> &File {
        &self.0.file
    }

    fn store(&self) -> &dyn Store {
        &*self.file().store
    }

    fn named<T>(&self, result: Result<T>) -> Result<T> {
        self.file().named(result)
    }
}
