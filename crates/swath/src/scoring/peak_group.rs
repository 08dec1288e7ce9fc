use std::ops::Range;

use super::{
    Scores,
    noise::Noise,
    picking::{Peak, pick},
    scores::shares,
};
use crate::{Assay, ScoreOptions, TimeMap};

/// OpenSwathWorkflow takes a library's times to span this much.
const LIBRARY_TIME_RANGE: f64 = 100.0;

/// A place where an assay's traces peak together.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PeakGroup {
    /// The apex in seconds.
    pub rt: f64,
    /// The times of the first and the last point.
    pub bounds: (f64, f64),
    /// The apex on the library's scale, if there is a time map.
    pub library_rt: Option<f64>,
    /// The time in seconds at which the assay was expected, if there is a time map.
    pub expected_rt: Option<f64>,
    /// The sums over the quantifying transitions.
    pub total: Area,
    /// One for each of the assay's transitions.
    pub transitions: Vec<Area>,
    /// One for each MS1 trace.
    pub isotopes: Vec<Area>,
    /// The mean over the detecting transitions, at the apex.
    pub signal_to_noise: f64,
    /// OpenSWATH's sub-scores.
    pub scores: Scores,
}

/// The size of a trace within a peak group's bounds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Area {
    /// The sum of the points.
    pub area: f64,
    /// The highest point.
    pub apex: f64,
    /// The sum of all the trace's points, outside the bounds too.
    pub whole_trace: f64,
}

impl Area {
    fn new(trace: &[f64], points: Range<usize>, whole_trace: f64) -> Self {
        let peak = &trace[points];
        Self {
            area: peak.iter().fold(0.0, |sum, value| sum + value),
            apex: peak.iter().copied().fold(0.0, f64::max),
            whole_trace,
        }
    }

    pub(crate) fn sum<'a>(areas: impl Iterator<Item = &'a Self>) -> Self {
        areas.fold(Self::default(), |sum, next| Self {
            area: sum.area + next.area,
            apex: sum.apex + next.apex,
            whole_trace: sum.whole_trace + next.whole_trace,
        })
    }
}

/// Traces that share their times.
#[derive(Default)]
pub(super) struct Traces<'a> {
    pub rt: &'a [f64],
    pub intensities: Vec<Vec<f64>>,
}

impl Traces<'_> {
    fn sums(&self) -> Vec<f64> {
        self.intensities
            .iter()
            .map(|trace| trace.iter().sum())
            .collect()
    }

    fn areas(&self, points: Range<usize>, sums: &[f64]) -> Vec<Area> {
        let traces = self.intensities.iter().zip(sums);
        traces
            .map(|(trace, &sum)| Area::new(trace, points.clone(), sum))
            .collect()
    }
}

/// Picks and scores the peak groups, highest first.
pub(super) fn peak_groups(
    assay: &Assay,
    fragments: &Traces,
    isotopes: &Traces,
    time_map: Option<&TimeMap>,
    options: &ScoreOptions,
) -> Vec<PeakGroup> {
    let transitions = || assay.transitions.iter();
    let (traces, library): (Vec<&[f64]>, Vec<f64>) = transitions()
        .zip(&fragments.intensities)
        .filter(|(transition, _)| transition.detecting)
        .map(|(transition, trace)| (&trace[..], transition.intensity.max(0.0)))
        .unzip();
    let rt = fragments.rt;
    let noises: Vec<Noise> = traces
        .iter()
        .map(|trace| Noise::new(rt, trace, options.openms_version))
        .collect();
    let (fragment_sums, isotope_sums) = (fragments.sums(), isotopes.sums());
    let score = |peak: Peak| {
        let bounds = (rt[peak.points.start], rt[peak.points.end - 1]);
        let areas = fragments.areas(peak.points.clone(), &fragment_sums);
        let with_roles = || areas.iter().zip(transitions());
        let detected = Area::sum(
            with_roles()
                .filter(|(_, t)| t.detecting)
                .map(|(area, _)| area),
        );
        let ratios = noises.iter().map(|noise| noise.signal_to_noise(peak.top));
        let signal_to_noise = ratios.sum::<f64>() / noises.len() as f64;
        let library_rt = time_map.map(|map| map.library_time(peak.rt));
        let cut: Vec<&[f64]> = traces
            .iter()
            .map(|trace| &trace[peak.points.clone()])
            .collect();
        let ms1_points = isotopes.rt.partition_point(|&rt| rt < bounds.0)
            ..isotopes.rt.partition_point(|&rt| rt <= bounds.1);
        PeakGroup {
            rt: peak.rt,
            bounds,
            library_rt,
            expected_rt: time_map.zip(assay.rt).map(|(map, rt)| map.seconds(rt)),
            total: Area::sum(
                with_roles()
                    .filter(|(_, t)| t.quantifying)
                    .map(|(area, _)| area),
            ),
            isotopes: isotopes.areas(ms1_points, &isotope_sums),
            signal_to_noise,
            scores: Scores {
                log_sn_score: signal_to_noise.max(1.0).ln(),
                intensity_score: if detected.whole_trace > 0.0 {
                    detected.area / detected.whole_trace
                } else {
                    0.0
                },
                norm_rt_score: library_rt
                    .zip(assay.rt)
                    .map(|(a, b)| (a - b).abs() / LIBRARY_TIME_RANGE),
                ..Scores::of_peak(&cut, &library, options.openms_version)
            },
            transitions: areas,
        }
    };
    pick(rt, &traces, &shares(&library), options.peak_groups)
        .into_iter()
        .map(score)
        .collect()
}
