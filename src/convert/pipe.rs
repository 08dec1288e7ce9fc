//! Conversion is one straight pipe: a source of records, steps, and a sink. Nothing calls back up.
//!
//! A stream of text gives its counts and its closing markup only at its end. So what is known at
//! the start travels as the [`Origin`], and the [`Header`] follows the last record. Each step adds
//! to the header what it did, which keeps a file's stated bounds and history true.

use aird_exchange::{Format, Outline, Record};
use aird_format::{Precision, Result};
use aird_reader::Run;

use super::progress::Progress;

/// Takes the next record.
pub(super) type Emit<'a> = &'a mut (dyn FnMut(Record) -> Result<()> + Send);

/// What is known of a source before its first record.
#[derive(Clone, Debug)]
pub(super) struct Origin {
    /// Whether it is an Aird file already, ours or upstream's.
    pub is_aird: bool,
    /// Whether its spectra are those of a Bruker TDF folder.
    pub is_tdf: bool,
    /// The format of its markup.
    pub format: Option<Format>,
    /// What its values have lost already.
    pub precision: Precision,
    /// What an Aird file made from it keeps, unless the caller chooses.
    pub usual_precision: Precision,
}

/// What is known of a source once it is read.
pub(super) struct Header {
    pub outline: Outline,
    pub input_bytes: u64,
    pub warnings: Vec<String>,
}

impl Header {
    pub fn of_run(run: &Run, markup: Vec<u8>) -> Self {
        Self {
            outline: Outline::of_index(run.index(), markup),
            input_bytes: run.file_size(),
            warnings: run.warnings(),
        }
    }
}

pub(super) trait Source {
    fn origin(&self) -> Origin;

    /// The run whose very records these are, for a sink that would rather read it by itself.
    fn whole_run(&self) -> Option<&Run> {
        None
    }

    fn read(self: Box<Self>, emit: Emit, progress: &mut Progress) -> Result<Header>;
}

pub(super) trait Step: Send {
    /// Hands on any number of records for this one.
    fn apply(&mut self, record: Record, emit: Emit) -> Result<()>;

    /// Hands on any records that were held back, and says in the header what was done.
    fn finish(&mut self, header: &mut Header, emit: Emit) -> Result<()>;
}

pub(super) trait Sink: Send {
    type Outcome;

    /// The share of the work that is done when the last record has been pushed.
    fn share_of_reading(&self) -> f64 {
        1.0
    }

    /// Offers a run in place of its records. A sink that accepts is pushed nothing.
    fn accept_run(&mut self, _run: &Run) -> bool {
        false
    }

    fn push(&mut self, record: Record) -> Result<()>;

    fn finish(self: Box<Self>, header: Header, progress: &mut Progress) -> Result<Self::Outcome>;
}

/// Runs every record of `source` through `steps` into `sink`.
pub(super) fn pump<T>(
    source: Box<dyn Source>,
    steps: &mut [Box<dyn Step>],
    mut sink: Box<dyn Sink<Outcome = T> + '_>,
    progress: &mut Progress,
) -> Result<T> {
    if let Some(run) = source.whole_run()
        && steps.is_empty()
        && sink.accept_run(run)
    {
        return sink.finish(Header::of_run(run, run.run_markup()?), progress);
    }
    let share = sink.share_of_reading();
    progress.enter_stage(0.0, share);
    let mut header = source.read(&mut |record| pass(record, steps, &mut *sink), progress)?;
    let mut later = steps;
    while let Some(step) = later.split_off_first_mut() {
        step.finish(&mut header, &mut |record| pass(record, later, &mut *sink))?;
    }
    progress.enter_stage(share, 1.0);
    sink.finish(header, progress)
}

fn pass<T>(
    record: Record,
    steps: &mut [Box<dyn Step>],
    sink: &mut (dyn Sink<Outcome = T> + '_),
) -> Result<()> {
    match steps {
        [] => sink.push(record),
        [step, later @ ..] => step.apply(record, &mut |record| pass(record, later, sink)),
    }
}

/// A run's spectra as records, in the source's order.
pub(super) fn spectra_of(run: &Run) -> impl Iterator<Item = Result<Record>> + Send + use<> {
    let records = run.records();
    records.map(|record| record.map(|(spectrum, markup)| Record::Spectrum(spectrum, markup)))
}

pub(super) fn chromatograms_of(run: &Run) -> impl Iterator<Item = Result<Record>> + Send + use<> {
    let records = run.chromatogram_records();
    records.map(|record| record.map(|(trace, markup)| Record::Chromatogram(trace, markup)))
}
