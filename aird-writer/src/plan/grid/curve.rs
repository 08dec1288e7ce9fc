//! Fits the polynomial from a spectrum's steps to its positions.
//!
//! Both fits find a small correction to a rough curve, in steps scaled to the range 0 to 1. That
//! keeps their sums clear of rounding.

use aird_format::tile::{Curve, FIRST_SCALE, Spacing};

use super::LEAST_POINTS;

const TERMS: usize = FIRST_SCALE;
const LINE_TERMS: usize = 2;
/// Two more terms must shrink the squared misses by this factor.
const CUBIC_GAIN: f64 = 2.0;
const PEAK_PASSES: usize = 3;
/// Neighbours whose misses differ by this many times the median belong to different peaks.
const OTHER_PEAK: f64 = 8.0;
/// Following the peaks must shrink that median by this factor.
const PEAK_GAIN: f64 = 4.0;

/// Another curve fits as well if it adds no more than the squared misses of so many points.
const SHARING_SLACK: f64 = 32.0;

type Polynomial = [f64; TERMS];

/// The line through the positions, or the cubic if it comes much closer.
pub fn through(positions: &[f64], steps: &[i64]) -> Curve {
    let span = span(steps);
    let chord = chord(positions, steps);

    let mut moments = [0.0; 2 * TERMS - 1];
    let mut sums = [0.0; TERMS];
    let mut squares = 0.0;
    let per_span = span.recip();
    for (&position, &step) in positions.iter().zip(steps) {
        let miss = position - chord[0] - chord[1] * step as f64;
        let mut power = 1.0;
        for (degree, moment) in moments.iter_mut().enumerate() {
            *moment += power;
            if let Some(sum) = sums.get_mut(degree) {
                *sum += power * miss;
            }
            power *= step as f64 * per_span;
        }
        squares += miss * miss;
    }
    let equations = Equations {
        products: std::array::from_fn(|row| std::array::from_fn(|column| moments[row + column])),
        sums,
    };

    let line = equations.solve(0..LINE_TERMS);
    let cubic = equations.solve(0..TERMS);
    let cubic_wins = positions.len() >= LEAST_POINTS
        && (squares - equations.explained(cubic)) * CUBIC_GAIN
            < squares - equations.explained(line);
    let best = corrected(chord, if cubic_wins { cubic } else { line }, span);
    [best, chord]
        .into_iter()
        .find(is_finite)
        .unwrap_or_default()
}

/// The line from the first position to the last.
fn chord(positions: &[f64], steps: &[i64]) -> Curve {
    let mut chord = Curve::default();
    if let (Some(&first), Some(&last)) = (positions.first(), positions.last()) {
        chord[0] = first;
        chord[1] = (last - first) / span(steps);
    }
    chord
}

/// The mean squared distance of the positions from a straight line, in steps.
pub fn misses_of_chord(positions: &[f64], steps: &[i64]) -> f64 {
    let chord = chord(positions, steps);
    if steps.last() == Some(&0) {
        return f64::INFINITY;
    }
    spread(chord, 0, positions, steps) / (chord[1] * chord[1] * positions.len() as f64)
}

/// The step of the first position on `other`, if that curve follows them about as well as `own`.
pub fn first_step_on(other: Curve, own: Curve, positions: &[f64], steps: &[i64]) -> Option<i64> {
    let first = ((positions.first()? - other[0]) / other[1]).round() as i64;
    let allowed = 1.0 + SHARING_SLACK / positions.len() as f64;
    let fits = spread(other, first, positions, steps) <= allowed * spread(own, 0, positions, steps);
    fits.then_some(first)
}

/// The squared misses about their mean. An offset that they have in common costs next to nothing.
fn spread(curve: Curve, first: i64, positions: &[f64], steps: &[i64]) -> f64 {
    let mut sum = 0.0;
    let mut squares = 0.0;
    for (position, step) in positions.iter().zip(steps) {
        let miss = position - Spacing::Linear.mz(&curve, step.wrapping_add(first));
        sum += miss;
        squares += miss * miss;
    }
    squares - sum * sum / positions.len() as f64
}

/// The curve whose slope best follows that within the peaks, if that is much closer than `rough`'s.
///
/// Orbitraps shift each peak by an offset of its own, which bends a curve through all the points.
/// With the right slope the offset is the same to the last bits all along a peak.
pub fn along_peaks(rough: Curve, spacing: Spacing, mz: &[f64], steps: &[i64]) -> Curve {
    let mut curve = rough;
    let mut pairs = Pair::all(curve, spacing, mz, steps);
    if pairs.len() < LEAST_POINTS {
        return rough;
    }
    let rough_drift = median_drift(&pairs);
    let mut drift = rough_drift;
    // No curve can do better than the last few bits of the values.
    let rounding = mz[mz.len() / 2] * f64::EPSILON;
    for _ in 0..PEAK_PASSES {
        if drift <= PEAK_GAIN * rounding {
            break;
        }
        let mut equations = Equations::default();
        for pair in pairs
            .iter()
            .filter(|pair| pair.drift.abs() <= OTHER_PEAK * drift)
        {
            equations.add(pair.effects, pair.drift);
        }
        // The offsets make the constant term moot.
        curve = corrected(curve, equations.solve(1..TERMS), span(steps));
        pairs = Pair::all(curve, spacing, mz, steps);
        drift = median_drift(&pairs);
    }
    if is_finite(&curve) && drift * PEAK_GAIN < rough_drift {
        curve
    } else {
        rough
    }
}

/// Two points that are one step apart.
struct Pair {
    /// How much more the curve misses the second's m/z than the first's.
    drift: f64,
    /// How much of that a unit of each term would take away.
    effects: Polynomial,
}

impl Pair {
    fn all(curve: Curve, spacing: Spacing, mz: &[f64], steps: &[i64]) -> Vec<Self> {
        let mut expected = vec![0.0; mz.len()];
        spacing.fill(curve, steps, &mut expected);
        let per_span = span(steps).recip();
        let mut pairs = Vec::with_capacity(mz.len());
        let mut before = [0.0; TERMS];
        for point in 0..mz.len() {
            let x = steps[point] as f64 * per_span;
            let slope = mz_per_position(spacing, expected[point]);
            let effects = [slope, slope * x, slope * x * x, slope * x * x * x];
            if point > 0 && steps[point] == steps[point - 1].wrapping_add(1) {
                pairs.push(Self {
                    drift: (mz[point] - expected[point]) - (mz[point - 1] - expected[point - 1]),
                    effects: std::array::from_fn(|term| effects[term] - before[term]),
                });
            }
            before = effects;
        }
        pairs
    }
}

fn mz_per_position(spacing: Spacing, mz: f64) -> f64 {
    match spacing {
        Spacing::Linear => 1.0,
        Spacing::Root => 2.0 * mz.sqrt(),
        Spacing::InverseRoot => -2.0 * mz * mz.sqrt(),
        Spacing::Inverse => -mz * mz,
    }
}

fn median_drift(pairs: &[Pair]) -> f64 {
    let mut drifts: Vec<f64> = pairs.iter().map(|pair| pair.drift.abs()).collect();
    *drifts
        .select_nth_unstable_by(pairs.len() / 2, f64::total_cmp)
        .1
}

fn span(steps: &[i64]) -> f64 {
    steps.last().copied().unwrap_or(0).max(1) as f64
}

/// Adds a correction whose variable is the step over `span`.
fn corrected(mut curve: Curve, correction: Polynomial, span: f64) -> Curve {
    let mut power = 1.0;
    for (term, change) in curve.iter_mut().zip(correction) {
        *term += change / power;
        power *= span;
    }
    curve
}

fn is_finite(curve: &Curve) -> bool {
    curve.iter().all(|term| term.is_finite())
}

/// The normal equations of a least-squares fit.
#[derive(Default)]
struct Equations {
    products: [Polynomial; TERMS],
    sums: Polynomial,
}

impl Equations {
    fn add(&mut self, effects: Polynomial, target: f64) {
        for (row, effect) in effects.into_iter().enumerate() {
            for (product, other) in self.products[row].iter_mut().zip(effects) {
                *product += effect * other;
            }
            self.sums[row] += effect * target;
        }
    }

    /// The best values of some terms, with the others 0, by Gauss-Jordan elimination.
    fn solve(&self, terms: std::ops::Range<usize>) -> Polynomial {
        let mut products = self.products;
        let mut sums = self.sums;
        for pivot in terms.clone() {
            let leading = products[pivot];
            for row in terms.clone().filter(|&row| row != pivot) {
                let factor = products[row][pivot] / leading[pivot];
                for (product, lead) in products[row].iter_mut().zip(leading) {
                    *product -= factor * lead;
                }
                sums[row] -= factor * sums[pivot];
            }
        }
        let mut solution = [0.0; TERMS];
        for term in terms {
            solution[term] = sums[term] / products[term][term];
        }
        solution
    }

    /// How much of the squared misses a solution takes away.
    fn explained(&self, solution: Polynomial) -> f64 {
        solution
            .iter()
            .zip(self.sums)
            .map(|(term, sum)| term * sum)
            .sum()
    }
}
