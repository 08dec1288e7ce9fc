//! Picks one assay's peak groups, and gives them the scores that need only its traces.

use std::ops::Range;

use super::{
    Area, PeakGroup, ScoreOptions, Scores,
    candidates::{self, Candidate},
    elution::Elution,
    ions::library_intensities,
    noise::{self, Noise},
    peak_group::AssayTraces,
    traces,
    vectors::{ratio, shares},
};
use crate::{Assay, Options};

/// OpenSwathWorkflow takes a library's times to span this much.
const LIBRARY_TIME_RANGE: f64 = 100.0;
/// So many times more candidates are looked at than are scored in full.
const CANDIDATES_PER_GROUP: usize = 3;

/// The assay's most promising `count` peak groups, the most promising first.
///
/// They lack the scores of spectra, and so their rank.
pub(super) fn peak_groups(
    traces: &AssayTraces,
    count: usize,
    options: &Options,
    scoring: &ScoreOptions,
) -> Vec<PeakGroup> {
    let assay = traces.assay;
    let all = traces.fragments.intensities.iter().zip(&assay.transitions);
    let detecting: Vec<&[f64]> = all
        .filter(|(_, t)| t.detecting)
        .map(|(trace, _)| *trace)
        .collect();
    let weights = shares(&library_intensities(assay));
    let time_map = options.time_map.as_ref();
    let expected_rt = time_map.zip(assay.rt).map(|(map, rt)| map.seconds(rt));

    let smoothed = candidates::smoothed(&detecting);
    let most = count.saturating_mul(CANDIDATES_PER_GROUP);
    let mut found = candidates::find(traces.fragments.rt, &smoothed, &weights, most);
    // Smoothing leaves ripples beside a spike, where nothing was measured.
    found.retain(|candidate| candidate.has_signal_in(&detecting));
    let elution = Elution {
        traces,
        detecting: &detecting,
        smoothed: &smoothed,
        weights: &weights,
        expected_rt,
        rt_window: options.rt_window,
    };
    let best = elution.most_promising(found, count);

    let version = scoring.openms_version;
    let mut scorer = Scorer {
        noises: detecting.iter().map(|t| Noise::new(t, version)).collect(),
        elution: &elution,
        options,
        scoring,
    };
    best.into_iter()
        .map(|candidate| scorer.peak_group(&candidate))
        .collect()
}

struct Scorer<'a> {
    elution: &'a Elution<'a>,
    noises: Vec<Noise<'a>>,
    options: &'a Options,
    scoring: &'a ScoreOptions,
}

impl Scorer<'_> {
    fn peak_group(&mut self, candidate: &Candidate) -> PeakGroup {
        let AssayTraces {
            assay,
            fragments,
            isotopes,
        } = self.elution.traces;
        let points = &candidate.points;
        let bounds = (fragments.rt[points.start], fragments.rt[points.end - 1]);
        let transitions = fragments.areas(points);
        let with_roles = transitions.iter().zip(&assay.transitions);
        let quantifying = with_roles.filter(|(_, t)| t.quantifying);
        let time_map = self.options.time_map.as_ref();
        let mut group = PeakGroup {
            rt: candidate.rt,
            bounds,
            library_rt: time_map.map(|map| map.library_time(candidate.rt)),
            expected_rt: self.elution.expected_rt,
            mobility: None,
            total: Area::sum(quantifying.map(|(area, _)| area)),
            isotopes: isotopes.areas(&isotopes.points_between(bounds)),
            signal_to_noise: self.signal_to_noise(candidate.top),
            scores: Scores::default(),
            rank_score: 0.0,
            transitions,
        };
        self.score_sizes(&mut group);
        self.score_shapes(&mut group.scores, points);
        self.elution.score(&mut group.scores, candidate);
        group
    }

    fn signal_to_noise(&mut self, top: usize) -> f64 {
        let nearby = noise::points_near(self.elution.traces.fragments.rt, top);
        let ratios = self
            .noises
            .iter_mut()
            .map(|n| n.signal_to_noise(top, &nearby));
        ratios.sum::<f64>() / self.noises.len() as f64
    }

    fn score_sizes(&self, group: &mut PeakGroup) {
        let assay = self.elution.traces.assay;
        let detected = Area::sum(detecting(assay, &group.transitions));
        let areas = detecting_areas(assay, group);
        let scores = &mut group.scores;
        traces::score_areas(scores, &areas, self.elution.weights);
        scores.intensity_score = ratio(detected.area, detected.whole_trace);
        scores.log_sn_score = group.signal_to_noise.max(1.0).ln();
        if let (Some(found), Some(expected)) = (group.library_rt, assay.rt) {
            scores.norm_rt_score = Some((found - expected).abs() / LIBRARY_TIME_RANGE);
        }
    }

    fn score_shapes(&self, scores: &mut Scores, points: &Range<usize>) {
        let AssayTraces {
            fragments,
            isotopes,
            ..
        } = self.elution.traces;
        let resampled = traces::resample(isotopes.rt, &isotopes.intensities, fragments.rt, points);
        let cut = self
            .elution
            .detecting
            .iter()
            .map(|trace| &trace[points.clone()]);
        let all: Vec<&[f64]> = resampled.chunks(points.len()).chain(cut).collect();
        let version = self.scoring.openms_version;
        traces::score_pairs(scores, &all, self.elution.weights, version);
    }
}

fn detecting<'a>(assay: &'a Assay, areas: &'a [Area]) -> impl Iterator<Item = &'a Area> {
    let with_roles = areas.iter().zip(&assay.transitions);
    with_roles
        .filter(|(_, t)| t.detecting)
        .map(|(area, _)| area)
}

/// The areas of the detecting transitions, none below 0.
pub(super) fn detecting_areas(assay: &Assay, group: &PeakGroup) -> Vec<f64> {
    let sizes = detecting(assay, &group.transitions);
    sizes.map(|size| size.area.max(0.0)).collect()
}
