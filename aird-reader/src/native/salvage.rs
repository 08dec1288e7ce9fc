//! Makes a readable file of what is left of a damaged one.
//!
//! The file itself is never written to. Flipped bits are put right in a [`Patched`] view of it, the
//! parts are found from whichever end is whole, every band is decoded once to learn which records
//! survive, and pages that are beyond repair get stand-ins. The usual reader then reads the result.

mod frame;
mod pages;
mod patched;

use std::sync::Arc;

use aird_format::{
    ByteSource, Error, Index, Result,
    layout::{Directory, MARKUP_SECTION, Part, RecordKind},
};
use rayon::prelude::*;

use self::{frame::Frame, pages::Survivor, patched::Patched};
use super::{Native, verify};
use crate::salvage::losses::Losses;

/// Fetches the JSON copy of the index, which is all that version 1 has in reserve.
pub type IndexBeside<'a> = &'a dyn Fn() -> Option<Index>;

/// The file as it can still be read, and what it lacks.
pub fn recover(source: Arc<dyn ByteSource>, beside: IndexBeside) -> Result<(Native, Losses)> {
    let patched = Arc::new(Patched::new(source));
    let mut losses = Losses::default();
    let mut frame = Frame::find(&patched, beside, &mut losses)?;
    mend_parts(&patched, &frame)?;

    let file = frame.assemble(&patched);
    for kind in [RecordKind::Spectrum, RecordKind::Chromatogram] {
        let survivors = survey(&file, kind, &mut losses)?;
        pages::restore(&file, &patched, &mut frame, kind, &survivors, &mut losses)?;
    }
    if losses.note(file.run_markup())?.is_none() {
        losses.markup = true;
    }
    if losses.markup {
        // Without the run's markup, export composes the text of every record.
        frame.index.sections.retain(|it| it.name != MARKUP_SECTION);
    }
    losses.repaired_bytes = patched.repaired_bytes();
    Ok((frame.assemble(&patched), losses))
}

/// Puts right every part that the catalog leads to and that has one flipped bit.
fn mend_parts(patched: &Patched, frame: &Frame) -> Result<()> {
    let catalog = &frame.catalog;
    let mut parts = catalog.recipes.clone();
    parts.extend(frame.index.section(MARKUP_SECTION));
    for page in catalog
        .spectrum_pages
        .iter()
        .chain(&catalog.chromatogram_pages)
    {
        parts.extend([page.locator, page.details, page.markup]);
    }
    patched.prefetch(&mut parts.iter().map(|part| part.range()))?;
    parts.into_iter().try_for_each(|part| patched.mend(part))?;
    let stacks = catalog.stacks.par_iter();
    stacks.try_for_each(|stack| mend_stack(patched, stack.directory, frame.index.version))
}

fn mend_stack(patched: &Patched, part: Part, version: u32) -> Result<()> {
    patched.mend(part)?;
    let parse = |bytes: &[u8]| Directory::parse(bytes, part, version, usize::MAX);
    // The survey will come upon the same error, and report it.
    let Ok(directory) = part.read(patched, "the directory", parse) else {
        return Ok(());
    };
    patched.prefetch(&mut [directory.range()].into_iter())?;
    for slice in 0..directory.slices() {
        for tile in (0..directory.bands()).filter_map(|band| directory.tile(slice, band)) {
            patched.mend(tile)?;
        }
    }
    Ok(())
}

/// The records of a kind whose points are all there, by ascending position.
fn survey(file: &Native, kind: RecordKind, losses: &mut Losses) -> Result<Vec<Survivor>> {
    let of_spectra = kind == RecordKind::Spectrum;
    let is_wanted = |&stack: &usize| {
        let entry = file.catalog.stacks[stack];
        entry.block.is_some() == of_spectra && entry.directory.length > 0
    };
    let stacks = (0..file.catalog.stacks.len()).into_par_iter();
    let surveys: Vec<StackSurvey> = stacks
        .filter(is_wanted)
        .map(|stack| StackSurvey::new(file, stack, of_spectra))
        .collect();
    let mut survivors = Vec::new();
    for survey in surveys {
        survivors.extend(survey.survivors);
        for error in survey.errors {
            losses.note::<()>(Err(error))?;
        }
    }
    survivors.sort_by_key(|survivor| survivor.position);
    survivors.dedup_by_key(|survivor| survivor.position);
    Ok(survivors)
}

#[derive(Default)]
struct StackSurvey {
    survivors: Vec<Survivor>,
    errors: Vec<Error>,
}

impl StackSurvey {
    fn new(file: &Native, stack: usize, of_spectra: bool) -> Self {
        let mut survey = Self::default();
        let visited = verify::for_each_band(file, stack, |band| {
            match verify::count_points(band, of_spectra) {
                Ok(counts) => survey.add(stack, band.positions(), counts),
                Err(bad_tiles) => survey
                    .errors
                    .extend(bad_tiles.into_iter().map(|it| it.error)),
            }
        });
        survey.errors.extend(visited.err());
        survey
    }

    fn add(&mut self, stack: usize, positions: &[usize], counts: Vec<usize>) {
        for (&position, points) in positions.iter().zip(counts) {
            self.survivors.push(Survivor {
                position,
                stack,
                points,
            });
        }
    }
}
