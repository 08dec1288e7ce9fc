//! Which table codes each of a point's integers, and what its scan is predicted from.
//!
//! Most points are single ions scattered at random. The rest are clouds, a few flight times wide
//! and some dozens of scans tall, in which steps are small and counts are high. All that follows
//! tells the two apart. A *pile* is the points of one layer that share a flight time.

use std::hint::select_unpredictable as select;

use crate::{Result, codec::bytes::bounded};

/// A step's width in bits counts up to this.
const WIDEST_STEP: u32 = 12;
/// The average width is kept in sixteenths of a bit.
const PACE_UNIT: u32 = 16;
const PACE_LEVELS: usize = WIDEST_STEP as usize;
/// The last step was 0, was below 4, or was larger.
const LAST_STEP_LEVELS: usize = 3;
pub const STEP_CHOICES: usize = PACE_LEVELS * LAST_STEP_LEVELS;

/// The recent widths of flight steps.
#[derive(Clone, Copy)]
pub struct Pace {
    average: u32,
    last_level: usize,
}

#[inline(always)]
fn width(value: i64) -> u32 {
    u64::BITS - value.leading_zeros()
}

impl Pace {
    pub fn new(average: i64) -> Result<Self> {
        let most = (WIDEST_STEP * PACE_UNIT) as usize;
        Ok(Self {
            average: bounded(average, most, "a tile's first pace")? as u32,
            last_level: LAST_STEP_LEVELS - 1,
        })
    }

    /// A start that suits these steps.
    pub fn typical(steps: &[i64]) -> Self {
        let first = &steps[..steps.len().min(16)];
        let widths: u32 = first.iter().map(|&step| width(step).min(WIDEST_STEP)).sum();
        Self {
            average: widths / first.len().max(1) as u32 * PACE_UNIT,
            last_level: LAST_STEP_LEVELS - 1,
        }
    }

    pub fn average(&self) -> i64 {
        self.average.into()
    }

    #[inline(always)]
    pub fn choice(&self) -> usize {
        // Half a bit apart below two bits, where dense frames are; then a whole bit.
        let level = (self.average / 8).min(self.average / 16 + 2) as usize;
        level.min(PACE_LEVELS - 1) * LAST_STEP_LEVELS + self.last_level
    }

    #[inline(always)]
    pub fn advance(&mut self, step: i64) {
        let width = width(step).min(WIDEST_STEP);
        self.average = (7 * self.average + width * PACE_UNIT) / 8;
        self.last_level = usize::from(width > 0) + usize::from(width > 2);
    }
}

/// Choices 0 to 4: a later point of a pile, by the pile's size.
const PILE_LEVELS: u8 = 5;
/// Then the first point of a pile one step on, or up to four, each by three sizes of the pile.
const NEAR: u8 = PILE_LEVELS;
const NEAR_STEP: u64 = 4;
const NEAR_LEVELS: u8 = 3;
/// Then the first point of a pile further on, by two lengths of the step.
const FAR: u8 = NEAR + 2 * NEAR_LEVELS;
const LONG_STEP: u64 = 32;
/// Last, a layer's first point.
const FIRST: u8 = FAR + 2;
pub const SCAN_CHOICES: usize = FIRST as usize + 1;

/// The table of each point's scan, from the flight steps of layers of the given lengths.
#[inline(always)]
pub fn scan_choices(steps: &[i64], lengths: &[usize], choices: &mut Vec<u8>) {
    choices.resize(steps.len(), 0);
    let mut start = 0;
    for &length in lengths.iter().filter(|&&length| length > 0) {
        let range = start..start + length;
        layer_scan_choices(&steps[range.clone()], &mut choices[range]);
        start += length;
    }
}

#[inline(always)]
fn layer_scan_choices(steps: &[i64], choices: &mut [u8]) {
    // Backwards, so that each point knows how many more its pile has.
    let mut later_points = 0;
    for (&step, choice) in steps.iter().zip(choices.iter_mut()).rev() {
        let step = step as u64;
        let size = width(later_points) as u8;
        let within = size.min(PILE_LEVELS - 1);
        let near = NEAR + NEAR_LEVELS * u8::from(step > 1) + size.min(NEAR_LEVELS - 1);
        let far = FAR + u8::from(step >= LONG_STEP);
        *choice = select(step == 0, within, select(step <= NEAR_STEP, near, far));
        later_points = select(step == 0, later_points + 1, 0);
    }
    choices[0] = FIRST;
}

/// Predicts each point's scan from those before it in its layer.
#[derive(Default)]
pub struct ScanPredictor {
    previous: i64,
    /// The scan of the latest pile's first point.
    pile_start: i64,
    /// A running mean of the scans, in sixteenths.
    mean: i64,
}

impl ScanPredictor {
    #[inline(always)]
    pub fn predict(&self, choice: u8) -> i64 {
        let far = select(choice == FIRST, 0, self.mean >> 4);
        let new_pile = select(choice < FAR, self.pile_start, far);
        select(choice < NEAR, self.previous, new_pile)
    }

    #[inline(always)]
    pub fn advance(&mut self, choice: u8, scan: i64) {
        self.previous = scan;
        self.pile_start = select(choice < NEAR, self.pile_start, scan);
        let moved = self.mean + scan - (self.mean >> 4);
        self.mean = select(choice == FIRST, scan << 4, moved);
    }
}

/// A point is close to the one before if its scan is this near the prediction.
const CLOSE_SCANS: u64 = 8;
const TOUCHING_SCANS: u64 = 2;
pub const COUNT_CHOICES: usize = 9;

/// Turns the scans' choices into those of the counts: how crowded each point's surroundings are.
#[inline(always)]
pub fn count_choices(scan_residuals: &[i64], choices: &mut [u8]) {
    for (choice, residual) in choices.iter_mut().zip(scan_residuals) {
        let distance = residual.unsigned_abs();
        let closeness = u8::from(distance <= CLOSE_SCANS) + u8::from(distance <= TOUCHING_SCANS);
        *choice = closeness * u8::from(*choice < FAR);
    }
    // Each choice becomes the sum of the closeness before it, its own and the next two.
    let mut before = 0;
    for point in 0..choices.len() {
        let at = |place: usize| choices.get(place).copied().unwrap_or(0);
        let own = at(point);
        choices[point] = before + own + at(point + 1) + at(point + 2);
        before = own;
    }
}
