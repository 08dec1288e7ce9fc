//! A scored peak group, and the sizes of its traces.

use std::ops::Range;

use super::Scores;
use crate::Assay;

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
    /// The fragments' mean ion mobility at the apex, if their points have any.
    pub mobility: Option<f64>,
    /// The sums over the quantifying transitions.
    pub total: Area,
    /// One for each of the assay's transitions.
    pub transitions: Vec<Area>,
    /// One for each MS1 trace.
    pub isotopes: Vec<Area>,
    /// The mean over the detecting transitions, at the apex.
    pub signal_to_noise: f64,
    /// The sub-scores.
    pub scores: Scores,
    /// The fixed sum of scores by which an assay's groups are ranked; higher is better.
    pub rank_score: f64,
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
    pub intensities: Vec<&'a [f64]>,
    sums: Vec<f64>,
}

impl<'a> Traces<'a> {
    pub fn new(rt: &'a [f64], intensities: Vec<&'a [f64]>) -> Self {
        let sums = intensities.iter().map(|trace| trace.iter().sum()).collect();
        Self {
            rt,
            intensities,
            sums,
        }
    }

    /// The points from one time to another, both included.
    pub fn points_between(&self, (start, end): (f64, f64)) -> Range<usize> {
        self.rt.partition_point(|&rt| rt < start)..self.rt.partition_point(|&rt| rt <= end)
    }

    pub fn areas(&self, points: &Range<usize>) -> Vec<Area> {
        let area = |(trace, &whole_trace): (&&[f64], &f64)| {
            let peak = &trace[points.clone()];
            Area {
                area: peak.iter().fold(0.0, |sum, value| sum + value),
                apex: peak.iter().copied().fold(0.0, f64::max),
                whole_trace,
            }
        };
        self.intensities.iter().zip(&self.sums).map(area).collect()
    }
}

pub(super) struct AssayTraces<'a> {
    pub assay: &'a Assay,
    /// One for each transition.
    pub fragments: Traces<'a>,
    /// None without MS1.
    pub isotopes: Traces<'a>,
}
