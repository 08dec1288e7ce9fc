//! The fixed sums by which an assay's peak groups are chosen and ordered.
//!
//! They only compare the groups of one assay, so round weights serve. Telling true groups from
//! false ones across a library takes weights that are learnt from the run, which PyProphet does.

use super::PeakGroup;

const LOG_HEIGHT: f64 = 0.5;
const APEX_DOTPROD: f64 = 4.0;
const MZ_MATCH: f64 = 4.0;
const PROFILE_CORR: f64 = 2.0;
const MS1_MATCH: f64 = 2.0;
const LATENESS: f64 = -2.0;

/// The squared distance from the expected time: 1 at the window's edge, and 0 with no window.
pub(super) fn lateness(rt: f64, expected_rt: Option<f64>, rt_window: f64) -> f64 {
    expected_rt.map_or(0.0, |expected| (2.0 * (rt - expected) / rt_window).powi(2))
}

/// What can be said of a candidate at little cost.
pub(super) fn promise(height: f64, apex_dotprod: f64, lateness: f64) -> f64 {
    LOG_HEIGHT * height.ln() + APEX_DOTPROD * apex_dotprod + LATENESS * lateness
}

pub(super) fn rank_score(group: &PeakGroup, rt_window: f64) -> f64 {
    let scores = &group.scores;
    APEX_DOTPROD * scores.apex_dotprod
        + MZ_MATCH * scores.mz_match_weighted
        + PROFILE_CORR * scores.profile_corr
        + MS1_MATCH * scores.ms1.map_or(0.0, |ms1| ms1.mz_match)
        + LATENESS * lateness(group.rt, group.expected_rt, rt_window)
}
