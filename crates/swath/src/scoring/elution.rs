//! Aird's own scores of how an assay's traces rise and fall together, and the choice of the
//! candidates that are worth scoring in full.

use std::ops::Range;

use super::{
    Scores,
    candidates::Candidate,
    peak_group::AssayTraces,
    ranking,
    vectors::{pearson, ratio},
};
use crate::picking::profile::KERNEL_VARIANCE;

/// A Gaussian's full width at half height, in deviations.
const WIDTH_IN_DEVIATIONS: f64 = 2.355;

pub(super) struct Elution<'a> {
    pub traces: &'a AssayTraces<'a>,
    /// The traces of the detecting transitions.
    pub detecting: &'a [&'a [f64]],
    /// The same, smoothed and end to end.
    pub smoothed: &'a [f64],
    /// Their shares of the library's intensity.
    pub weights: &'a [f64],
    pub expected_rt: Option<f64>,
    pub rt_window: f64,
}

impl Elution<'_> {
    fn smoothed_traces(&self) -> impl Iterator<Item = &[f64]> {
        self.smoothed.chunks(self.traces.fragments.rt.len())
    }

    /// The best `count` of some candidates, best first.
    pub fn most_promising(&self, found: Vec<Candidate>, count: usize) -> Vec<Candidate> {
        let mut judged: Vec<(f64, Candidate)> = Vec::with_capacity(found.len());
        for candidate in found {
            let dotprod = self.apex_dotprod(candidate.top);
            let lateness = ranking::lateness(candidate.rt, self.expected_rt, self.rt_window);
            judged.push((
                ranking::promise(candidate.height, dotprod, lateness),
                candidate,
            ));
        }
        judged.sort_by(|a, b| b.0.total_cmp(&a.0));
        let best = judged.into_iter().take(count);
        best.map(|(_, candidate)| candidate).collect()
    }

    /// Fills in the scores. Those of MS1 need OpenSWATH's to be there already.
    pub fn score(&self, scores: &mut Scores, candidate: &Candidate) {
        scores.apex_dotprod = self.apex_dotprod(candidate.top);
        scores.log_height = candidate.height.ln_1p();
        scores.profile_corr = self.profile_corr(&candidate.points);

        // Some baseline on both sides shows whether a trace falls off at all.
        let Range { start, end } = candidate.points;
        let margin = candidate.points.len() / 2;
        let rt = self.traces.fragments.rt;
        let wide = start.saturating_sub(margin)..rt.len().min(end + margin);
        scores.gaussian_fit = self.gaussian_fit(candidate, &wide);

        let isotopes = &self.traces.isotopes;
        if let (Some(ms1), Some(precursor)) = (&mut scores.ms1, isotopes.intensities.first()) {
            let values = interpolate(isotopes.rt, precursor, &rt[wide.clone()]);
            ms1.profile_corr = pearson(&values, &self.consensus(&wide));
        }
    }

    /// Heights at the apex suffer less from neighbours than areas do.
    fn apex_dotprod(&self, top: usize) -> f64 {
        let mut product = 0.0;
        let mut sum = 0.0;
        for (trace, weight) in self.smoothed_traces().zip(self.weights) {
            let height = trace[top].max(0.0);
            product += (height * weight).sqrt();
            sum += height;
        }
        ratio(product, f64::sqrt(sum))
    }

    /// A trace's part of the consensus. It is scaled to its weight, so that a strong interfering
    /// ion cannot take the consensus over.
    fn part<'t>(&self, trace: &'t [f64], weight: f64) -> impl Iterator<Item = f64> + use<'t> {
        let equal = 1.0 / self.weights.len() as f64;
        let scale = ratio(weight + equal, trace.iter().sum());
        trace.iter().map(move |value| value * scale)
    }

    /// The elution profile that the fragments agree on.
    fn consensus(&self, points: &Range<usize>) -> Vec<f64> {
        let mut consensus = vec![0.0; points.len()];
        for (trace, &weight) in self.smoothed_traces().zip(self.weights) {
            let part = self.part(&trace[points.clone()], weight);
            for (sum, value) in consensus.iter_mut().zip(part) {
                *sum += value;
            }
        }
        consensus
    }

    /// Each trace is compared with the consensus of the others, and so never with itself.
    fn profile_corr(&self, points: &Range<usize>) -> f64 {
        let consensus = self.consensus(points);
        let mut others = Vec::with_capacity(points.len());
        let mut sum = 0.0;
        let traces = self.detecting.iter().zip(self.smoothed_traces());
        for ((raw, smoothed), &weight) in traces.zip(self.weights) {
            let own = self.part(&smoothed[points.clone()], weight);
            others.clear();
            others.extend(consensus.iter().zip(own).map(|(all, own)| all - own));
            sum += weight * pearson(&raw[points.clone()], &others);
        }
        sum
    }

    /// Cubing leaves little of the correlations that noise reaches by chance.
    fn gaussian_fit(&self, candidate: &Candidate, points: &Range<usize>) -> f64 {
        let smoothed_variance = (candidate.width / WIDTH_IN_DEVIATIONS).powi(2);
        let variance = (smoothed_variance - KERNEL_VARIANCE).max(1.0);
        let at = |point: usize| {
            let distance = point.abs_diff(candidate.top) as f64;
            (-0.5 * distance * distance / variance).exp()
        };
        let gaussian: Vec<f64> = points.clone().map(at).collect();
        let fits = (self.detecting.iter()).map(|trace| pearson(&trace[points.clone()], &gaussian));
        fits.map(|fit| fit.max(0.0).powi(3)).sum::<f64>() / self.detecting.len() as f64
    }
}

/// A trace's values at other times, which ascend. Beyond its ends it is taken to stay level.
fn interpolate(rt: &[f64], trace: &[f64], times: &[f64]) -> Vec<f64> {
    let mut next = rt.partition_point(|&own| own < times[0]);
    let at = |&time: &f64| {
        while rt.get(next).is_some_and(|&own| own < time) {
            next += 1;
        }
        let earlier = next.saturating_sub(1);
        let later = next.min(rt.len() - 1);
        let share = ratio(time - rt[earlier], rt[later] - rt[earlier]);
        trace[earlier] + share * (trace[later] - trace[earlier])
    };
    times.iter().map(at).collect()
}
