//! Fits a time map to precursors that are known to be in the run.

use aird_format::Result;
use aird_reader::Run;

use super::{FitOptions, TimeMap, outliers};
use crate::{
    Assay, Extraction, Library, Options, PeakGroup, ScoreOptions,
    scoring::{Chunk, Planner, in_waves},
};

/// Below this cross-correlation the traces of a peak group do not share a peak.
const MIN_SHAPE: f64 = 0.7;

impl TimeMap {
    /// Finds each anchor's best peak group in the whole run, and fits their times.
    ///
    /// Decoys are left out, and so are the time map and MS1 traces of `extraction`.
    pub fn from_anchors(
        run: &Run,
        anchors: &Library,
        extraction: &Options,
        options: &FitOptions,
    ) -> Result<Self> {
        let whole_run = Options {
            time_map: None,
            ms1_isotopes: None,
            ..extraction.clone()
        };
        let extraction = Extraction::of(run, anchors, &whole_run, is_anchor)?;
        let scoring = ScoreOptions::default();
        let planner = Planner::new(&extraction, &scoring);
        let chunks = planner
            .windows()
            .into_iter()
            .flat_map(|w| planner.chunks(w));
        let mut pairs = Vec::new();
        let pick = |chunk: &Chunk| extraction.pick_chunk(chunk, &scoring);
        in_waves(chunks, pick, |done| {
            for (member, groups) in done.chunk.members.iter().zip(&done.results) {
                let found = best_group(groups).map(|group| group.rt);
                pairs.extend(found.zip(anchors.assays()[member.assay].rt));
            }
            Ok(())
        })?;
        let (map, _) = outliers::fit(pairs, extraction.coverage().precursors, options)?;
        Ok(map)
    }
}

pub(crate) fn is_anchor(assay: &Assay) -> bool {
    !assay.decoy && assay.rt.is_some()
}

/// Anchors are strong, so the largest group wins unless it looks much less like the assay.
pub(crate) fn best_group(groups: &[PeakGroup]) -> Option<&PeakGroup> {
    let plausible = groups.iter().filter(|g| g.scores.xcorr_shape >= MIN_SHAPE);
    plausible.max_by(|a, b| merit(a).total_cmp(&merit(b)))
}

fn merit(group: &PeakGroup) -> f64 {
    let likeness = group.scores.xcorr_shape * group.scores.library_dotprod;
    likeness.powi(4) * group.scores.intensity_score.sqrt()
}
