//! An Aird file, ours or upstream's.

use aird_exchange::Format;
use aird_format::{Precision, Result};
use aird_reader::Run;

use crate::convert::{
    pipe::{Emit, Header, Origin, Source, chromatograms_of, spectra_of},
    progress::Progress,
};

pub(super) struct RunSource(pub Run);

fn origin_of(run: &Run) -> Origin {
    let index = run.index();
    let format = index.description.source_format.as_deref();
    Origin {
        is_aird: true,
        is_tdf: format == Some(aird_bruker::FORMAT_NAME),
        format: format.and_then(Format::from_name),
        precision: index.precision,
        usual_precision: Precision::LOSSLESS,
    }
}

impl Source for RunSource {
    fn origin(&self) -> Origin {
        origin_of(&self.0)
    }

    fn whole_run(&self) -> Option<&Run> {
        Some(&self.0)
    }

    fn read(self: Box<Self>, emit: Emit, progress: &mut Progress) -> Result<Header> {
        let run = &self.0;
        for (done, record) in spectra_of(run).chain(chromatograms_of(run)).enumerate() {
            progress.report(Some(done as f64 / run.len().max(1) as f64))?;
            emit(record?)?;
        }
        Ok(Header::of_run(run, run.run_markup()?))
    }
}
