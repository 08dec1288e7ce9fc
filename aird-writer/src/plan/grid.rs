//! Recovers the even steps on which profile spectra were sampled.
//!
//! A group has one [`Spacing`]: the power of m/z, its *position*, that advances evenly. Each
//! spectrum's points are then numbered by step, and a *curve* is fitted from step to position.

mod curve;
mod steps;

use aird_format::{
    Spectrum,
    tile::{Curve, FIRST_SCALE, INTENSITY, MZ, Mapping, Spacing},
};
use rayon::prelude::*;

use super::{Plan, mappings::Candidate, scales};
use crate::stack::{self, Stack};

/// Fewer points say too little about their grid.
const LEAST_POINTS: usize = 24;
const PROBED_SPECTRA: usize = 15;
/// So many points of each are enough to compare spacings.
const PROBED_POINTS: usize = 4096;
/// Only for spectra shorter than this is a curve of their own a cost worth saving.
const SHARING_POINTS: usize = 2048;
/// A grid is worth trying if one in so many neighbours are one step apart.
const ADJACENT_SHARE: usize = 4;
/// About what a term of a curve takes in the directory.
const TERM_BITS: f32 = 44.0;

/// How a group's spectra were sampled.
#[derive(Clone, Copy)]
pub struct Sampling {
    pub spacing: Spacing,
    /// The typical distance between neighbouring positions.
    step: f64,
}

/// The constants of each layer of a stack, and its points' step numbers if it has a grid.
pub struct Fits {
    pub curves: Vec<Curve>,
    pub steps: Vec<Vec<i64>>,
}

impl Fits {
    /// With `exact`, m/z is to be kept bit for bit, which is worth a closer fit.
    pub fn new(stack: &Stack, sampling: Option<Sampling>, exact: bool) -> Self {
        let Some(sampling) = sampling else {
            return Self {
                curves: vec![Curve::default(); stack.layers.len()],
                steps: Vec::new(),
            };
        };
        let layers = stack.layers.par_iter();
        let (curves, steps) = layers.map(|layer| fit(&layer.mz, sampling, exact)).unzip();
        let mut fits = Self { curves, steps };
        for (number, layer) in stack.layers.iter().enumerate().skip(1) {
            if layer.mz.len() < SHARING_POINTS && !needs_last_bits(&layer.mz, exact) {
                fits.share_curve(number, &positions(&layer.mz, sampling.spacing));
            }
        }
        fits
    }

    /// Gives a layer the curve of the one before if that fits as well, since a repeat is free.
    fn share_curve(&mut self, layer: usize, positions: &[f64]) {
        let earlier = self.curves[layer - 1];
        let steps = &mut self.steps[layer];
        if let Some(first) = curve::first_step_on(earlier, self.curves[layer], positions, steps) {
            steps
                .iter_mut()
                .for_each(|step| *step = step.wrapping_add(first));
            self.curves[layer] = earlier;
        }
    }

    /// Gives every layer the scales that any of the candidates need.
    pub fn find_scales(&mut self, stack: &Stack, candidates: &[Vec<Candidate>]) {
        for stream in [MZ, INTENSITY] {
            for candidate in &candidates[stream] {
                let Mapping::PerLayer { logarithmic } = candidate.quantizer.mapping else {
                    continue;
                };
                for (curve, layer) in self.curves.iter_mut().zip(&stack.layers) {
                    let scale = scales::scale(stack::stream(layer, stream), logarithmic);
                    curve[FIRST_SCALE + stream] = scale.unwrap_or(1.0);
                }
            }
        }
    }

    /// Forgets the terms that a plan does not use, so that they are not stored.
    pub fn keep_for(&mut self, plan: &Plan) {
        if plan.grid.is_none() {
            self.steps.clear();
        }
        for curve in &mut self.curves {
            if plan.grid.is_none() {
                curve[..FIRST_SCALE].fill(0.0);
            }
            for stream in [MZ, INTENSITY] {
                if !plan.quantizers[stream].is_per_layer() {
                    curve[FIRST_SCALE + stream] = 0.0;
                }
            }
        }
    }

    /// About what storing the grids' curves takes.
    pub fn bits(&self) -> f32 {
        let mut terms = 0;
        let mut before = &Curve::default();
        for curve in &self.curves {
            terms += (0..FIRST_SCALE)
                .filter(|&term| curve[term] != before[term])
                .count();
            before = curve;
        }
        terms as f32 * TERM_BITS
    }
}

fn fit(mz: &[f64], Sampling { spacing, step }: Sampling, exact: bool) -> (Curve, Vec<i64>) {
    let positions = positions(mz, spacing);
    let steps = steps::count(&positions, spacing, step);
    let mut curve = curve::through(&positions, &steps);
    if needs_last_bits(mz, exact) {
        curve = curve::along_peaks(curve, spacing, mz, &steps);
    }
    (curve, steps)
}

/// Whether the curve must come far closer than the rounding of a 32-bit float.
fn needs_last_bits(mz: &[f64], exact: bool) -> bool {
    exact && mz.iter().any(|&mz| f64::from(mz as f32) != mz)
}

fn positions(mz: &[f64], spacing: Spacing) -> Vec<f64> {
    mz.iter().map(|&mz| spacing.position(mz)).collect()
}

/// The spacing that puts a few of the spectra nearest to even steps, if they look like profiles.
pub fn sampling(spectra: &[&Spectrum]) -> Option<Sampling> {
    let mut long: Vec<&[f64]> = spectra.iter().map(|spectrum| &spectrum.mz[..]).collect();
    long.retain(|mz| mz.len() >= LEAST_POINTS);
    let stride = long.len().div_ceil(PROBED_SPECTRA).max(1);
    let probes: Vec<&[f64]> = long.into_iter().step_by(stride).collect();
    let middles: Vec<&[f64]> = probes.iter().map(|mz| middle(mz)).collect();

    let mut best = None;
    let mut least = f64::INFINITY;
    for spacing in Spacing::ALL {
        if !often_adjacent(&middles, spacing) {
            continue;
        }
        let unevenness = median(middles.iter().map(|mz| unevenness(mz, spacing)));
        if unevenness < least {
            best = Some(spacing);
            least = unevenness;
        }
    }
    let spacing = best?;
    let estimates = probes
        .iter()
        .map(|mz| steps::estimate(&steps::gaps(&positions(mz, spacing))));
    Some(Sampling {
        spacing,
        step: median(estimates),
    })
}

fn middle(mz: &[f64]) -> &[f64] {
    let spare = mz.len().saturating_sub(PROBED_POINTS) / 2;
    &mz[spare..mz.len() - spare]
}

/// The lower median of one or more values that are not negative, with NaN as the highest.
fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.map(f64::abs).collect();
    values.sort_by(f64::total_cmp);
    values[(values.len() - 1) / 2]
}

fn often_adjacent(probes: &[&[f64]], spacing: Spacing) -> bool {
    let mut pairs = 0;
    let mut adjacent = 0;
    for mz in probes {
        let gaps = steps::gaps(&positions(mz, spacing));
        let step = steps::shortest_common(&gaps);
        pairs += gaps.len();
        adjacent += gaps
            .iter()
            .filter(|&gap| (gap - step).abs() < steps::WHOLE * step)
            .count();
    }
    adjacent * ADJACENT_SHARE > pairs
}

/// The mean squared distance of a spectrum's points from even steps, in steps.
fn unevenness(mz: &[f64], spacing: Spacing) -> f64 {
    let positions = positions(mz, spacing);
    let steps = steps::count(&positions, spacing, f64::NAN);
    curve::misses_of_chord(&positions, &steps)
}

/// Whether a spectrum is sampled evenly in m/z itself, as an ion trap's is.
///
/// Such scans may alternate with another analyser's without the source saying so, and no one recipe
/// suits both. This looks at only two short stretches, far apart in m/z.
pub fn is_evenly_spaced(mz: &[f64]) -> bool {
    const STRETCH: usize = 16;
    const FAR_APART: f64 = 1.2;
    const TOLERANCE: f64 = 0.01;
    if mz.len() < 4 * STRETCH {
        return false;
    }
    let low = &mz[mz.len() / 8..][..STRETCH];
    let high = &mz[mz.len() - mz.len() / 8 - STRETCH..][..STRETCH];
    if high[0] < low[0] * FAR_APART {
        return false;
    }
    let step = steps::gaps(low).into_iter().fold(f64::INFINITY, f64::min);
    [low, high].into_iter().all(|stretch| {
        let gaps = steps::gaps(stretch).into_iter();
        gaps.filter(|gap| (gap / step - 1.0).abs() < TOLERANCE)
            .count()
            >= STRETCH / 2
    })
}
