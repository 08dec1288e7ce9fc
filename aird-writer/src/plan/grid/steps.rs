//! Numbers a spectrum's points by their step on its grid, gaps included.
//!
//! One gap that is miscounted spoils the curve for the whole spectrum. Sparse spectra say little
//! about their own step, so each starts from its group's if that suits it.

use aird_format::tile::Spacing;

const MOST_STEPS: f64 = 1e12;
const SAMPLED_GAPS: usize = 256;
/// Gaps of up to so many steps are counted right with even a rough step.
const SHORT_GAP: f64 = 8.0;
/// Each estimate of the step is good enough to count across gaps of so many, which refine it.
const LONGEST_GAPS: [f64; 3] = [SHORT_GAP, 128.0, 4096.0];
/// A gap is a whole number of steps if it misses one by less than this.
pub const WHOLE: f64 = 0.15;
/// Two estimates are of the same step if they differ by less than this share.
const SAME_STEP: f64 = 0.005;
/// Over a whole spectrum, so many steps may be a matter of miscounted gaps.
const MISCOUNTED_STEPS: f64 = 8.0;
/// How much of a peak's distance from the grid is taken to be its own shift.
const OWN_OFFSET: f64 = 0.8;

/// A spectrum's step as its own gaps tell it; NaN if they do not.
pub fn estimate(gaps: &[f64]) -> f64 {
    let mut step = shortest_common(gaps);
    for longest in LONGEST_GAPS {
        step = refined(gaps, step, longest);
    }
    step
}

/// Each position's step, from 0. All are 0 where no step can be told.
pub fn count(positions: &[f64], spacing: Spacing, group_step: f64) -> Vec<i64> {
    let gaps = gaps(positions);
    let step = if suits(&gaps, group_step) {
        adopted(&gaps, group_step)
    } else {
        estimate(&gaps)
    };
    let mut steps = vec![0i64; positions.len()];
    if !step.is_normal() {
        return steps;
    }
    // Fourier-transform instruments shift each peak, so that a gap may be half a step off although
    // neither of its ends is. There a gap is counted from where its start would be without a shift.
    let kept = match spacing {
        Spacing::InverseRoot | Spacing::Inverse => OWN_OFFSET,
        Spacing::Linear | Spacing::Root => 0.0,
    };
    let per_step = step.recip();
    let mut offset = 0.0;
    for (point, &gap) in gaps.iter().enumerate() {
        let length = (gap * per_step).min(MOST_STEPS);
        let mut whole = 1;
        if (length - 1.0).abs() > WHOLE {
            whole = (length + offset + 0.5) as i64;
            offset = (length + offset - whole as f64).clamp(-0.5, 0.5) * kept;
        }
        steps[point + 1] = steps[point].wrapping_add(whole);
    }
    steps
}

/// The group's step, refined unless that moves it by less than the spectrum can tell.
fn adopted(gaps: &[f64], group_step: f64) -> f64 {
    let own = refined(gaps, group_step, LONGEST_GAPS[2]);
    let steps: f64 = gaps.iter().sum::<f64>() / group_step;
    let drift = (own / group_step - 1.0).abs() * steps;
    if drift > MISCOUNTED_STEPS {
        own
    } else {
        group_step
    }
}

/// Whether the short gaps are whole numbers of `step`, and the spectrum has no finer one.
fn suits(gaps: &[f64], step: f64) -> bool {
    let per_step = step.recip();
    let mut short = 0;
    let mut whole = 0;
    let mut whole_length = 0.0;
    let mut whole_steps = 0;
    for &gap in gaps.iter().filter(|&&gap| gap < SHORT_GAP * step) {
        let steps = steps_in(gap, per_step);
        short += 1;
        if (gap * per_step - steps as f64).abs() < WHOLE {
            whole += 1;
            whole_length += gap * per_step;
            whole_steps += steps;
        }
    }
    let agrees = (whole_length - whole_steps as f64).abs() <= SAME_STEP * whole_length + WHOLE;
    step.is_normal() && whole * 4 >= short * 3 && agrees
}

pub fn gaps(positions: &[f64]) -> Vec<f64> {
    positions
        .windows(2)
        .map(|pair| (pair[1] - pair[0]).abs())
        .collect()
}

/// The mean of the gaps that are about as short as any that is common.
pub fn shortest_common(gaps: &[f64]) -> f64 {
    let stride = (gaps.len() / SAMPLED_GAPS) | 1;
    let mut sample: Vec<f64> = gaps.iter().copied().step_by(stride).collect();
    sample.retain(|gap| gap.is_normal());
    if sample.is_empty() {
        return f64::NAN;
    }
    let low = sample.len() / 8;
    let short = *sample.select_nth_unstable_by(low, f64::total_cmp).1;
    let mut length = 0.0;
    let mut count = 0;
    for &gap in gaps {
        if gap > 0.5 * short && gap < 1.5 * short {
            length += gap;
            count += 1;
        }
    }
    length / f64::from(count)
}

/// The mean step within the gaps of up to `longest` steps.
fn refined(gaps: &[f64], step: f64, longest: f64) -> f64 {
    let per_step = step.recip();
    let mut length = 0.0;
    let mut count = 0;
    for &gap in gaps {
        if gap < longest * step {
            length += gap;
            count += steps_in(gap, per_step);
        }
    }
    length / count as f64
}

fn steps_in(gap: f64, per_step: f64) -> i64 {
    ((gap * per_step).min(MOST_STEPS) + 0.5) as i64
}
