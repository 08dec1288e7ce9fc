use aird_format::Result;
use aird_reader::Run;

use super::{FitOptions, TimeMap, outliers};
use crate::{Assay, Extraction, Library, Options, PeakGroup, ScoreOptions};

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
        let is_anchor = |assay: &Assay| !assay.decoy && assay.rt.is_some();
        let extraction = Extraction::of(run, anchors, &whole_run, is_anchor)?;
        let (mut pairs, mut sought) = (Vec::new(), 0);
        extraction.for_each_scored(&ScoreOptions::default(), |assay, groups| {
            sought += 1;
            let plausible = groups
                .iter()
                .filter(|group| group.scores.xcorr_shape >= MIN_SHAPE);
            let best = plausible.max_by(|a, b| merit(a).total_cmp(&merit(b)));
            pairs.extend(best.map(|group| group.rt).zip(assay.rt));
            Ok(())
        })?;
        outliers::fit(pairs, sought, options)
    }
}

/// Anchors are strong, so the largest group wins unless it looks much less like the assay.
fn merit(group: &PeakGroup) -> f64 {
    let likeness = group.scores.xcorr_shape * group.scores.library_dotprod;
    likeness.powi(4) * group.scores.intensity_score.sqrt()
}
