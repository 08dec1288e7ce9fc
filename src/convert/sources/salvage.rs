//! Reading what is left of a damaged Aird file.

use aird_exchange::Record;
use aird_format::{Error, ErrorKind, Result};
use aird_reader::Run;
use rayon::prelude::*;

use super::run::origin_of;
use crate::convert::{
    pipe::{Emit, Header, Origin, Source, chromatograms_of},
    progress::Progress,
};

pub(super) struct Salvage(pub Run);

impl Source for Salvage {
    fn origin(&self) -> Origin {
        origin_of(&self.0)
    }

    fn read(self: Box<Self>, emit: Emit, progress: &mut Progress) -> Result<Header> {
        for_each(&self.0, progress, emit)
    }
}

/// Hands on every record that is whole, and lists the others in the warnings.
fn for_each(run: &Run, progress: &mut Progress, consume: Emit) -> Result<Header> {
    let mut warnings: Vec<String> = run
        .verify()?
        .iter()
        .map(|damage| format!("damaged: {damage}"))
        .collect();
    let mut outline =
        Header::of_run(run, unless_damaged(run.run_markup())?.unwrap_or_default()).outline;
    let (mut lost_spectra, mut lost_chromatograms, mut lost_markup) =
        (Vec::new(), Vec::new(), false);
    let step = 2 * rayon::current_num_threads();
    for first in (0..run.len()).step_by(step) {
        progress.report(Some(first as f64 / run.len() as f64))?;
        let read = |index| match unless_damaged(run.record(index))? {
            Some((spectrum, markup)) => Ok(Some((spectrum, Some(markup)))),
            None => Ok(unless_damaged(run.spectrum(index))?.map(|spectrum| (spectrum, None))),
        };
        let indices = first..run.len().min(first + step);
        let records = indices
            .into_par_iter()
            .map(read)
            .collect::<Result<Vec<_>>>()?;
        for (record, index) in records.into_iter().zip(first..) {
            let Some((spectrum, markup)) = record else {
                lost_spectra.push(index);
                continue;
            };
            lost_markup |= markup.is_none();
            consume(Record::Spectrum(spectrum, markup.unwrap_or_default()))?;
        }
    }
    let mut chromatograms = chromatograms_of(run);
    for index in 0..outline.chromatograms {
        let record = match unless_damaged(chromatograms.next().transpose())?.flatten() {
            Some(record) => Some(record),
            None => {
                let bare = unless_damaged(run.chromatogram(index))?;
                lost_markup |= bare.is_some();
                bare.map(|chromatogram| Record::Chromatogram(chromatogram, Vec::new()))
            }
        };
        match record {
            Some(record) => consume(record)?,
            None => lost_chromatograms.push(index),
        }
    }
    if lost_markup {
        outline.markup.clear();
        warnings.push(
            "the source's markup is damaged; export will compose new text from the main facts"
                .to_owned(),
        );
    }
    for (what, lost, kept) in [
        ("spectra", lost_spectra, &mut outline.spectra),
        (
            "chromatograms",
            lost_chromatograms,
            &mut outline.chromatograms,
        ),
    ] {
        if !lost.is_empty() {
            warnings.push(format!(
                "{} of {kept} {what} are missing, at positions {}",
                lost.len(),
                ranges(&lost)
            ));
            *kept -= lost.len();
        }
    }
    Ok(Header {
        outline,
        input_bytes: run.file_size(),
        warnings,
    })
}

/// A failing disk or network is no reason to give a record up.
fn unless_damaged<T>(read: Result<T>) -> Result<Option<T>> {
    read.map(Some).or_else(|error: Error| match error.kind() {
        ErrorKind::Io(_) | ErrorKind::Interrupted => Err(error),
        _ => Ok(None),
    })
}

/// Ascending positions, as in `3, 7-9`.
pub(crate) fn ranges(positions: &[usize]) -> String {
    let range = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    let runs = positions.chunk_by(|a, b| a + 1 == *b);
    runs.map(range).collect::<Vec<_>>().join(", ")
}
