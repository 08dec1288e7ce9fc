//! Picks peak groups and scores them.

mod noise;
mod peak_group;
mod picking;
mod scores;
mod shelf;
mod xcorr;

use aird_format::Result;
use rayon::prelude::*;

pub use peak_group::{Area, PeakGroup};
pub use scores::Scores;
use shelf::Shelf;

use crate::{Assay, Extraction, extraction::Ion};

/// The points of the assays that are scored at once.
const CHUNK_POINTS: usize = 1 << 20;

/// How peak groups are picked and scored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ScoreOptions {
    /// The most peak groups of one assay; 5 by default.
    pub peak_groups: usize,
    /// Whose formulas the scores follow.
    pub openms_version: OpenMsVersion,
}

/// The releases of OpenMS that compute some sub-scores differently.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OpenMsVersion {
    /// Traces are compared at every lag, and noise is the centre of a histogram bin.
    #[default]
    V3_3,
    /// Lags reach 10 points, and noise is interpolated within its bin.
    V3_6,
}

impl Default for ScoreOptions {
    fn default() -> Self {
        Self {
            peak_groups: 5,
            openms_version: OpenMsVersion::default(),
        }
    }
}

impl<'a> Extraction<'a> {
    /// Picks the peak groups of each covered assay, highest first, and lends them to
    /// `visit` on this thread. An assay with no signal has none.
    ///
    /// Assays come window by window, each in the library's order. An error from `visit` stops the
    /// work and is returned.
    pub fn for_each_scored(
        &self,
        options: &ScoreOptions,
        mut visit: impl FnMut(&'a Assay, &[PeakGroup]) -> Result<()>,
    ) -> Result<()> {
        self.for_each_scored_position(options, |position, groups| {
            visit(&self.library.assays()[position], groups)
        })
    }

    pub(crate) fn for_each_scored_position(
        &self,
        options: &ScoreOptions,
        mut visit: impl FnMut(usize, &[PeakGroup]) -> Result<()>,
    ) -> Result<()> {
        let (mut isotopes, mut fragments) = (Shelf::new(), Shelf::new());
        self.for_each_batch(|batch| {
            if matches!(batch.group.jobs[0].ion, Ion::Isotope(_)) {
                return isotopes.put(batch);
            }
            fragments.put(batch)?;
            if batch.ends_group() {
                self.score_window(&mut fragments, &mut isotopes, options, &mut visit)?;
                fragments = Shelf::new();
            }
            Ok(())
        })
    }

    fn score_window(
        &self,
        fragments: &mut Shelf,
        isotopes: &mut Shelf,
        options: &ScoreOptions,
        visit: &mut impl FnMut(usize, &[PeakGroup]) -> Result<()>,
    ) -> Result<()> {
        let mut waiting = fragments.assays().into_iter().peekable();
        while waiting.peek().is_some() {
            let (mut chunk, mut points) = (Vec::new(), 0);
            while let Some(assay) = waiting.next_if(|_| points < CHUNK_POINTS) {
                let traces = (fragments.take(assay)?, isotopes.take(assay)?);
                points +=
                    traces.0.rt.len() * (traces.0.intensities.len() + traces.1.intensities.len());
                chunk.push((assay as usize, traces));
            }
            let scored = chunk
                .into_par_iter()
                .map(|(position, (fragments, isotopes))| {
                    let (assay, time_map) = (
                        &self.library.assays()[position],
                        self.options.time_map.as_ref(),
                    );
                    (
                        position,
                        peak_group::peak_groups(assay, &fragments, &isotopes, time_map, options),
                    )
                });
            for (position, groups) in scored.collect::<Vec<_>>() {
                visit(position, &groups)?;
            }
        }
        Ok(())
    }
}
