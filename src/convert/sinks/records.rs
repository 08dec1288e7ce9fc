//! A run's spectra and chromatograms, in whatever turns the source's markup had them.

use aird_exchange::Record;
use aird_format::Result;
use aird_reader::Run;

use crate::convert::{
    pipe::{chromatograms_of, spectra_of},
    progress::Progress,
};

type List = Box<dyn Iterator<Item = Result<Record>> + Send>;

pub(in crate::convert) struct Records {
    pub spectra: List,
    pub chromatograms: List,
    done: usize,
    total: usize,
}

impl Records {
    pub fn of(run: &Run) -> Self {
        Self {
            spectra: Box::new(spectra_of(run)),
            chromatograms: Box::new(chromatograms_of(run)),
            done: 0,
            total: run.len() + run.index().chromatograms,
        }
    }

    /// The next spectrum, unless a chromatogram is due or no spectrum is left.
    pub fn next(
        &mut self,
        chromatogram_is_due: bool,
        progress: &mut Progress,
    ) -> Result<Option<Record>> {
        progress.report(Some(self.done as f64 / self.total.max(1) as f64))?;
        self.done += 1;
        if !chromatogram_is_due && let Some(spectrum) = self.spectra.next() {
            return spectrum.map(Some);
        }
        self.chromatograms.next().transpose()
    }
}
