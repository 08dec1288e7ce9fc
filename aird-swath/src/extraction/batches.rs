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
pub(crate) struct Batch<'a> {
    extraction: &'a Extraction<'a>,
    pub group: &'a Group,
    /// A range of the group's jobs.
    jobs: Range<usize>,
    length: usize,
    /// Reused, and so perhaps longer than needed: fresh pages cost more than filling them.
    values: Vec<f64>,
}

impl Batch<'_> {
    pub fn ends_group(&self) -> bool {
        self.jobs.end == self.group.jobs.len()
    }

    pub fn intensities(&self) -> impl Iterator<Item = (&Job, &[f64])> {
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

    fn extract(&mut self, threads: usize) -> Result<()> {
        if self.values.len() < self.length {
            self.values = Vec::new();
            self.values = vec![0.0; self.length + self.length / 8];
        }
        let values = &mut self.values[..self.length];
        values.fill(0.0);
        let jobs = &self.group.jobs[self.jobs.clone()];
        self.group
            .extract(jobs, |job| self.extraction.target(job), threads, values)
    }
}

impl Extraction<'_> {
    /// Hands over the groups in order, each in ascending m/z, on the calling thread.
    pub(crate) fn for_each_batch<'a>(
        &'a self,
        mut consume: impl FnMut(&Batch<'a>) -> Result<()>,
    ) -> Result<()> {
        let threads = rayon::current_num_threads();
        let mut waiting = self
            .groups
            .iter()
            .flat_map(|group| self.batches(group))
            .peekable();
        let mut ready: Vec<Batch> = Vec::new();
        let mut spare: Vec<Vec<f64>> = Vec::new();
        loop {
            let (mut wave, mut values) = (Vec::new(), 0);
            while wave.len() < threads
                && let Some(mut batch) =
                    waiting.next_if(|next| values == 0 || values + next.length <= WAVE_VALUES)
            {
                // A small batch must not keep a large buffer alive.
                batch.values = spare
                    .pop()
                    .filter(|b| b.len() <= batch.length * 3 / 2)
                    .unwrap_or_default();
                values += batch.length;
                wave.push(batch);
            }
            spare.clear();
            if wave.is_empty() && ready.is_empty() {
                return Ok(());
            }
            // Spare parts let a thread that is done help with a slower batch.
            let share = 2 * threads.div_ceil(wave.len().max(1));
            let mut results: Vec<Result<()>> = Vec::new();
            rayon::in_place_scope(|scope| {
                scope.spawn(|_| {
                    results = wave
                        .par_iter_mut()
                        .map(|batch| batch.extract(share))
                        .collect()
                });
                ready.iter().try_for_each(&mut consume)
            })?;
            results.into_iter().collect::<Result<()>>()?;
            spare.extend(
                mem::replace(&mut ready, wave)
                    .into_iter()
                    .map(|batch| batch.values),
            );
        }
    }

    fn batches<'a>(&'a self, group: &'a Group) -> impl Iterator<Item = Batch<'a>> {
        let mut start = 0;
        std::iter::from_fn(move || {
            let (mut end, mut length) = (start, 0);
            for job in &group.jobs[start..] {
                let rows = group.rows_of(job).len();
                if length > 0 && length + rows + (end - start) * JOB_VALUES > self.batch_values {
                    break;
                }
                (end, length) = (end + 1, length + rows);
            }
            let jobs = mem::replace(&mut start, end)..end;
            (!jobs.is_empty()).then(|| Batch {
                extraction: self,
                group,
                jobs,
                length,
                values: Vec::new(),
            })
        })
    }
}
