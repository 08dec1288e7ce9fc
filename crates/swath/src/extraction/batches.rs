//! Runs an extraction in pieces that fit in memory, in an order that no thread count changes.

use std::{mem, ops::Range};

use aird_format::Result;
use rayon::prelude::*;

use super::{Extraction, Group, Job, Trace};

/// A window with more values is cut along m/z; the tiles at a cut are decoded for both sides.
pub(super) const BATCH_VALUES: usize = 12 << 20;
/// One wave of batches is extracted while the one before is consumed.
const WAVE_VALUES: usize = 24 << 20;
/// What the reader needs for each target, in values. It matters when traces are short.
const JOB_VALUES: usize = 32;

/// The extracted traces of some jobs of one group.
pub(crate) struct Batch<'a, 'v> {
    extraction: &'a Extraction<'a>,
    group: &'a Group,
    jobs: Range<usize>,
    values: &'v [f64],
}

/// A range of a group's jobs, and the values that they take.
struct Cut<'a> {
    group: &'a Group,
    jobs: Range<usize>,
    length: usize,
}

/// Batches that are extracted together, with their values end to end.
#[derive(Default)]
struct Wave<'a> {
    cuts: Vec<Cut<'a>>,
    /// Reused, since fresh pages cost more than filling them.
    values: Vec<f64>,
}

impl Batch<'_, '_> {
    fn intensities(&self) -> impl Iterator<Item = (&Job, &[f64])> {
        let mut start = 0;
        self.group.jobs[self.jobs.clone()].iter().map(move |job| {
            let values = &self.values[start..][..job.points.len()];
            start += self.group.rows_of(job).len();
            (job, values)
        })
    }

    pub fn traces(&self) -> impl Iterator<Item = Trace<'_>> {
        self.intensities().map(|(job, intensity)| {
            Trace::new(self.extraction.assay(job), job, &self.group.rt, intensity)
        })
    }
}

impl<'a> Wave<'a> {
    fn length(&self) -> usize {
        self.cuts.iter().map(|cut| cut.length).sum()
    }

    fn extract(&mut self, extraction: &Extraction) -> Result<()> {
        if self.values.len() < self.length() {
            // Zeroed pages that are never touched take no memory, so there is room to grow.
            self.values = Vec::new();
            self.values = vec![0.0; (4 * self.length()).min(WAVE_VALUES).max(self.length())];
        }
        let mut rest = &mut self.values[..];
        let shares = self
            .cuts
            .iter()
            .filter_map(|cut| Some((cut, rest.split_off_mut(..cut.length)?)));
        let extract = |(cut, values): (&Cut, &mut [f64])| {
            cut.group.extract(
                &cut.group.jobs[cut.jobs.clone()],
                |job| extraction.target(job),
                values,
            )
        };
        let results: Vec<_> = shares
            .collect::<Vec<_>>()
            .into_par_iter()
            .map(extract)
            .collect();
        results.into_iter().collect()
    }

    fn batches(&self, extraction: &'a Extraction<'a>) -> impl Iterator<Item = Batch<'a, '_>> {
        let mut rest = &self.values[..];
        self.cuts.iter().filter_map(move |cut| {
            Some(Batch {
                extraction,
                group: cut.group,
                jobs: cut.jobs.clone(),
                values: rest.split_off(..cut.length)?,
            })
        })
    }
}

impl Extraction<'_> {
    /// Hands over the groups in order, each in ascending m/z, on the calling thread.
    pub(crate) fn for_each_batch<'a>(
        &'a self,
        mut consume: impl FnMut(&Batch<'a, '_>) -> Result<()>,
    ) -> Result<()> {
        let mut waiting = self
            .groups
            .iter()
            .flat_map(|group| self.cuts(group))
            .peekable();
        let mut ready = Wave::default();
        let mut next = Wave::default();
        loop {
            next.cuts.clear();
            while next.cuts.len() < rayon::current_num_threads()
                && let Some(cut) = waiting.next_if(|cut| {
                    next.cuts.is_empty() || next.length() + cut.length <= WAVE_VALUES
                })
            {
                next.cuts.push(cut);
            }
            if next.cuts.is_empty() && ready.cuts.is_empty() {
                return Ok(());
            }
            let mut extracted = Ok(());
            rayon::in_place_scope(|scope| {
                scope.spawn(|_| extracted = next.extract(self));
                ready.batches(self).try_for_each(|batch| consume(&batch))
            })?;
            extracted?;
            mem::swap(&mut ready, &mut next);
        }
    }

    fn cuts<'a>(&self, group: &'a Group) -> impl Iterator<Item = Cut<'a>> {
        let mut start = 0;
        std::iter::from_fn(move || {
            let mut end = start;
            let mut length = 0;
            for job in &group.jobs[start..] {
                let rows = group.rows_of(job).len();
                if length > 0 && length + rows + (end - start) * JOB_VALUES > self.batch_values {
                    break;
                }
                end += 1;
                length += rows;
            }
            let jobs = mem::replace(&mut start, end)..end;
            (!jobs.is_empty()).then_some(Cut {
                group,
                jobs,
                length,
            })
        })
    }
}
