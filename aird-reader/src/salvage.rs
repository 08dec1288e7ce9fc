//! What can still be read of a damaged file.

pub(crate) mod losses;

use std::{collections::HashSet, path::Path, sync::Arc};

use aird_format::{ByteSource, Chromatogram, Description, Error, Precision, Result, Spectrum};

use self::losses::{Kept, Losses};
use crate::{
    native::salvage::{IndexBeside, recover},
    open,
    run::Run,
};

/// The records that are left in a damaged file, and an account of what is not.
///
/// A part with one flipped bit is put right. A file that was cut off gives what lay before the cut.
/// Every record that comes back has all its points, with the values that were stored.
///
/// ```
/// use aird_reader::{Salvage, Spectrum, SpectrumMeta};
/// use aird_writer::{Options, Writer};
///
/// let mut writer = Writer::new(Vec::new(), Options::default())?;
/// writer.push(Spectrum::new(SpectrumMeta::default(), vec![100.5], vec![7.0]))?;
/// let (mut bytes, _) = writer.finish()?;
/// bytes.truncate(bytes.len() - 40);
///
/// let salvage = Salvage::from_bytes(bytes)?;
/// let (spectrum, _markup) = salvage.records().next().unwrap()?;
/// assert_eq!(spectrum.mz, [100.5]);
/// # Ok::<(), aird_reader::Error>(())
/// ```
pub struct Salvage {
    run: Run,
    losses: Losses,
}

impl Salvage {
    /// Opens whatever [`Run::open`] would if it were whole, and decodes it once on the current
    /// `rayon` pool. It is an error if none of its spectra is left.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let name = open::display_name(path);
        let salvage = open::ours_however_damaged(path).and_then(|source| match source {
            Some(source) => Self::of_ours(name.clone(), source, &|| open::index_beside(path)),
            None => Self::of_upstream(Run::open(path)?),
        });
        salvage.map_err(|error| error.in_file(name))
    }

    /// The same for one of our files that is already in memory.
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self> {
        Self::of_ours("(memory)".to_owned(), Arc::new(bytes), &|| None)
    }

    fn of_ours(name: String, source: Arc<dyn ByteSource>, beside: IndexBeside) -> Result<Self> {
        let (file, losses) = recover(source, beside)?;
        Self::new(Run::new(name, Ok(Arc::new(file)))?, losses)
    }

    /// Upstream's files have no checksums and no spare parts: what does not decode is lost.
    fn of_upstream(run: Run) -> Result<Self> {
        let mut losses = Losses::default();
        let mut lost_spectra = HashSet::new();
        let mut lost_chromatograms = HashSet::new();
        for damage in run.verify()? {
            lost_spectra.extend(damage.spectra);
            lost_chromatograms.extend(damage.chromatograms);
            losses.note::<()>(Err(damage.error))?;
        }
        losses.spectra = all_but(run.len(), &lost_spectra);
        losses.chromatograms = all_but(run.index().chromatograms, &lost_chromatograms);
        Self::new(run, losses)
    }

    fn new(run: Run, losses: Losses) -> Result<Self> {
        let wanted = match losses.spectra.listed {
            0 => &losses.chromatograms,
            _ => &losses.spectra,
        };
        if wanted.kept.is_empty() && !losses.is_nothing() {
            let cause = losses.warnings().into_iter().next().unwrap_or_default();
            return Err(Error::corrupt(format!(
                "no spectrum can be salvaged: {cause}"
            )));
        }
        Ok(Self { run, losses })
    }

    /// The spectra that are left, in order, as [`Run::records`] gives them. Each one's index is its
    /// position in the file that was.
    pub fn records(&self) -> impl Iterator<Item = Result<(Spectrum, Vec<u8>)>> + Send {
        only(&self.losses.spectra.kept, self.run.records())
    }

    /// The chromatograms that are left, with their markup.
    pub fn chromatogram_records(
        &self,
    ) -> impl Iterator<Item = Result<(Chromatogram, Vec<u8>)>> + Send {
        let kept = &self.losses.chromatograms.kept;
        only(kept, self.run.chromatogram_records())
    }

    /// How many spectra are left.
    pub fn spectrum_count(&self) -> usize {
        self.losses.spectra.kept.len()
    }

    /// The source's text outside its records; empty if any markup is lost.
    pub fn run_markup(&self) -> Result<Vec<u8>> {
        self.run.run_markup()
    }

    /// Where the run came from. If there was damage, the history ends with what it cost.
    pub fn description(&self) -> Description {
        let mut description = self.run.index().description.clone();
        description.history.extend(self.losses.summary());
        description
    }

    /// The file's bounds, marked as incomplete if anything is lost.
    pub fn precision(&self) -> Precision {
        let mut precision = self.run.index().precision;
        precision.incomplete |= !self.losses.is_nothing();
        precision
    }

    /// Every fault, repair and loss, with its place.
    pub fn warnings(&self) -> Vec<String> {
        [self.run.warnings(), self.losses.warnings()].concat()
    }

    /// The damaged file's length in bytes.
    pub fn file_size(&self) -> u64 {
        self.run.file_size()
    }
}

fn all_but(listed: usize, lost: &HashSet<usize>) -> Kept {
    let kept = (0..listed).filter(|position| !lost.contains(position));
    Kept {
        listed,
        kept: kept.collect(),
    }
}

/// The items at ascending `positions`.
fn only<T>(positions: &[usize], mut items: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
    let mut next = 0;
    positions.iter().map_while(move |&position| {
        let skipped = position - next;
        next = position + 1;
        items.nth(skipped)
    })
}
