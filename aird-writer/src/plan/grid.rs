//! Recovers the even steps on which profile spectra were sampled.

use aird_format::{
    Spectrum,
    tile::{Curve, FIRST_SCALE, Mapping, Spacing},
};
use rayon::prelude::*;

use super::scales;
use crate::stack::{self, Stack};

type Polynomial = [f64; FIRST_SCALE];

const LEAST_POINTS: usize = 24;
const PROBED_SPECTRA: usize = 8;
const MOST_STEPS: f64 = 1e12;

/// The constants of each layer of a stack, and its points' step numbers if it has a grid.
pub struct Fits {
    pub curves: Vec<Curve>,
    pub steps: Vec<Vec<i64>>,
}

impl Fits {
    pub fn new(stack: &Stack, spacing: Option<Spacing>) -> Self {
        let mut fits = Self {
            curves: vec![Curve::default(); stack.layers.len()],
            steps: Vec::new(),
        };
        if let Some(spacing) = spacing {
            let fit = |(layer, curve): (&Spectrum, &mut Curve)| {
                let (polynomial, steps) = fit(&layer.mz, spacing);
                curve[..FIRST_SCALE].copy_from_slice(&polynomial);
                steps
            };
            fits.steps = stack
                .layers
                .par_iter()
                .zip(&mut fits.curves)
                .map(fit)
                .collect();
        }
        fits
    }

    /// Gives every layer a scale for `stream`, if `mapping` needs them.
    pub fn find_scales(&mut self, stack: &Stack, stream: usize, mapping: &Mapping) {
        if let Mapping::PerLayer { logarithmic } = *mapping {
            for (curve, layer) in self.curves.iter_mut().zip(&stack.layers) {
                curve[FIRST_SCALE + stream] =
                    scales::scale(stack::stream(layer, stream), logarithmic).unwrap_or(1.0);
            }
        }
    }

    /// Forgets the terms that a plan does not use, so that they are not stored.
    pub fn keep(&mut self, grid: bool, scales: [bool; 2]) {
        let used = [grid, grid, grid, grid, scales[0], scales[1]];
        self.curves
            .iter_mut()
            .flat_map(|curve| curve.iter_mut().zip(used))
            .filter(|(_, used)| !used)
            .for_each(|(term, _)| *term = 0.0);
        self.steps.retain(|_| grid);
    }

    /// About what storing the curves takes.
    pub fn bits(&self) -> f32 {
        self.curves
            .iter()
            .flat_map(|curve| &curve[..FIRST_SCALE])
            .filter(|&&term| term != 0.0)
            .count() as f32
            * 44.0
    }
}

/// The spacing in which most neighbours are one step apart, if there is one.
pub fn spacing(spectra: &[&Spectrum]) -> Option<Spacing> {
    let long: Vec<&[f64]> = spectra
        .iter()
        .map(|spectrum| &spectrum.mz[..])
        .filter(|mz| mz.len() >= LEAST_POINTS)
        .collect();
    let probes = || {
        long.iter()
            .step_by(long.len().div_ceil(PROBED_SPECTRA).max(1))
    };
    let unevenness = |spacing: Spacing| {
        let (mut adjacent, mut pairs, mut spread) = (0, 0, 0.0);
        for mz in probes() {
            let gaps = gaps(&positions(mz, spacing));
            let step = shortest_common(&gaps);
            let offsets = gaps
                .iter()
                .map(|gap| (gap / step - 1.0).abs())
                .filter(|&offset| offset < 0.5);
            adjacent += offsets.clone().filter(|&offset| offset < 0.1).count();
            spread += offsets.map(|offset| offset * offset).sum::<f64>();
            pairs += gaps.len();
        }
        (adjacent * 5 > pairs).then_some((spread / adjacent as f64, spacing))
    };
    Spacing::ALL
        .into_iter()
        .filter_map(unevenness)
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, spacing)| spacing)
}

fn positions(mz: &[f64], spacing: Spacing) -> Vec<f64> {
    mz.iter().map(|&mz| spacing.position(mz)).collect()
}

fn gaps(positions: &[f64]) -> Vec<f64> {
    positions
        .windows(2)
        .map(|pair| (pair[1] - pair[0]).abs())
        .collect()
}

/// The mean of the gaps that are about as short as any that is common.
fn shortest_common(gaps: &[f64]) -> f64 {
    let mut sample: Vec<f64> = gaps
        .iter()
        .copied()
        .step_by((gaps.len() / 256) | 1)
        .filter(|gap| gap.is_normal())
        .collect();
    if sample.is_empty() {
        return f64::NAN;
    }
    let low = sample.len() / 8;
    let short = *sample.select_nth_unstable_by(low, f64::total_cmp).1;
    let near = gaps
        .iter()
        .filter(|&&gap| gap > 0.5 * short && gap < 1.5 * short);
    let (sum, count) = near.fold((0.0, 0.0), |(sum, count), gap| (sum + gap, count + 1.0));
    sum / count
}

fn fit(mz: &[f64], spacing: Spacing) -> (Polynomial, Vec<i64>) {
    let positions = positions(mz, spacing);
    let gaps = gaps(&positions);
    // Each estimate of the step is good enough to count across longer gaps, which refine it.
    let mut step = shortest_common(&gaps);
    let steps_in = |gap: f64, step: f64| ((gap / step).min(MOST_STEPS) + 0.5) as i64;
    for longest in [8.0, 128.0, 4096.0] {
        let near = gaps.iter().filter(|&&gap| gap < longest * step);
        let (length, count) = near.fold((0.0, 0.0), |(length, count), &gap| {
            (length + gap, count + steps_in(gap, step) as f64)
        });
        step = length / count;
    }
    let mut steps = vec![0i64; mz.len()];
    if step.is_normal() {
        for (point, &gap) in gaps.iter().enumerate() {
            steps[point + 1] = steps[point].wrapping_add(steps_in(gap, step));
        }
    }
    (curve(&positions, &steps, mz), steps)
}

/// The line through the positions, or the cubic if it comes much closer.
fn curve(positions: &[f64], steps: &[i64], mz: &[f64]) -> Polynomial {
    let (Some(&first), Some(&last), Some(&span)) =
        (positions.first(), positions.last(), steps.last())
    else {
        return [0.0; 4];
    };
    let span = span.max(1) as f64;
    let chord = [first, (last - first) / span, 0.0, 0.0];
    // Fitting what the chord leaves keeps the sums clear of rounding.
    let mut moments = [0.0; 7];
    let mut sums = [0.0; 4];
    let mut squares = 0.0;
    for (&position, &step) in positions.iter().zip(steps) {
        let (x, left) = (
            step as f64 / span,
            position - first - chord[1] * step as f64,
        );
        let mut power = 1.0;
        for (degree, moment) in moments.iter_mut().enumerate() {
            *moment += power;
            if let Some(sum) = sums.get_mut(degree) {
                *sum += power * left;
            }
            power *= x;
        }
        squares += left * left;
    }
    let solved = |terms: usize| {
        let correction = solve(&moments, &sums, terms);
        let left: f64 = squares
            - correction
                .iter()
                .zip(sums)
                .map(|(term, sum)| term * sum)
                .sum::<f64>();
        let scales = [1.0, span, span * span, span * span * span];
        (
            std::array::from_fn(|term| chord[term] + correction[term] / scales[term]),
            left,
        )
    };
    let ((line, line_left), (cubic, cubic_left)): ((Polynomial, f64), (Polynomial, f64)) =
        (solved(2), solved(4));
    let best = if mz.len() >= LEAST_POINTS && cubic_left < 0.5 * line_left {
        cubic
    } else {
        line
    };
    [best, chord]
        .into_iter()
        .find(|curve| curve.iter().all(|term| term.is_finite()))
        .unwrap_or_default()
}

/// Solves the normal equations of a least-squares polynomial with `terms` terms.
fn solve(moments: &[f64; 7], sums: &[f64; 4], terms: usize) -> Polynomial {
    let mut rows: [[f64; 5]; 4] = std::array::from_fn(|row| {
        std::array::from_fn(|column| {
            if column < 4 {
                moments[row + column]
            } else {
                sums[row]
            }
        })
    });
    for pivot in 0..terms {
        let leading = rows[pivot].map(|value| value / rows[pivot][pivot]);
        for row in &mut rows[..terms] {
            let factor = row[pivot];
            row.iter_mut()
                .zip(leading)
                .for_each(|(value, lead)| *value -= factor * lead);
        }
        rows[pivot] = leading;
    }
    std::array::from_fn(|term| if term < terms { rows[term][4] } else { 0.0 })
}
