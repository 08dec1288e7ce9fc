//! The shape of a smoothed trace: its hills, their widths and their feet.
//!
//! A *hill* is a maximum that stands out from its neighbours, with the slopes that run down to
//! the valleys on either side. Single traces and peak groups are both picked from hills.

use std::ops::Range;

/// A binomial kernel.
const KERNEL: [f64; 7] = [1.0, 6.0, 15.0, 20.0, 15.0, 6.0, 1.0];
const KERNEL_SUM: f64 = 64.0;
const KERNEL_REACH: usize = KERNEL.len() / 2;
/// The kernel's variance, in points squared.
pub(crate) const KERNEL_VARIANCE: f64 = 1.5;
/// A densely sampled trace is smoothed over this share of its highest peak's width at half height.
const SMOOTHING_SHARE: f64 = 0.14;
const MAX_SMOOTHING_PASSES: usize = 24;
/// A hill ends where it has fallen to this share of its height above the baseline.
const FOOT: f64 = 0.01;
/// A shallower dip, as a share of the height, parts no hills. Below this share lies a hill's tail.
const VALLEY: f64 = 0.1;
/// A trace with fewer points may be all peak, and so has no baseline.
const MIN_POINTS_FOR_BASELINE: usize = 40;
const BASELINE_QUANTILE: f64 = 0.25;

#[derive(Clone, Copy)]
pub(crate) enum Side {
    Before,
    After,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Before, Self::After];

    fn step(self, from: usize, points: usize) -> usize {
        match self {
            Self::Before => from - points,
            Self::After => from + points,
        }
    }
}

pub(crate) struct Hill {
    pub top: usize,
    pub prominence: f64,
    /// The lowest point before the next hill on each side, or the end of the trace.
    valleys: [usize; 2],
}

impl Hill {
    /// The number of points from the top to the valley.
    fn slope_length(&self, side: Side) -> usize {
        self.valleys[side as usize].abs_diff(self.top)
    }
}

pub(crate) struct Profile {
    values: Vec<f64>,
    baseline: f64,
}

impl Profile {
    /// Takes values that have been through [`smooth`] once, and smooths wide peaks further.
    pub fn new(values: Vec<f64>) -> Self {
        let all = 0..values.len();
        Self::focused(values, all)
    }

    /// [`Profile::new`] for the peaks that have their tops among some points.
    pub fn focused(mut values: Vec<f64>, focus: Range<usize>) -> Self {
        let mut baseline = 0.0;
        if values.len() >= MIN_POINTS_FOR_BASELINE {
            baseline = quantile(values.clone(), BASELINE_QUANTILE);
        }
        let variance = (SMOOTHING_SHARE * highest_width(&values, focus, baseline) as f64).powi(2);
        let passes = ((variance / KERNEL_VARIANCE) as usize).min(MAX_SMOOTHING_PASSES);
        for _ in 1..passes {
            smooth(&values.clone(), &mut values);
        }
        Self { values, baseline }
    }

    pub fn baseline(&self) -> f64 {
        self.baseline
    }

    /// How far a point lies above the baseline.
    pub fn height(&self, point: usize) -> f64 {
        self.values[point] - self.baseline
    }

    /// The lowest of all values, which even a trace with no baseline shows.
    pub fn lowest(&self) -> f64 {
        self.values.iter().copied().fold(f64::INFINITY, f64::min)
    }

    /// How far a point lies above `floor`.
    pub fn rise(&self, point: usize, floor: f64) -> f64 {
        self.values[point] - floor
    }

    /// Those of all the maxima, however small.
    pub fn prominences(&self) -> Vec<f64> {
        let maxima = self.maxima().into_iter();
        maxima.map(|(_, prominence)| prominence).collect()
    }

    /// The hills in order of time. Lesser maxima count as part of a neighbour.
    pub fn hills(&self, min_prominence: f64) -> Vec<Hill> {
        let last = self.values.len().saturating_sub(1);
        let mut hills: Vec<Hill> = Vec::new();
        for (top, prominence) in self.maxima() {
            if prominence <= min_prominence || prominence < VALLEY * self.height(top) {
                continue;
            }
            let mut valley = 0;
            if let Some(previous) = hills.last_mut() {
                let lower = |a: &usize, b: &usize| self.values[*a].total_cmp(&self.values[*b]);
                valley = (previous.top..top).min_by(lower).unwrap_or(top);
                previous.valleys[Side::After as usize] = valley;
            }
            hills.push(Hill {
                top,
                prominence,
                valleys: [valley, last],
            });
        }
        hills
    }

    /// Each maximum above the baseline with its prominence: how far it lies above the higher of
    /// the dips that part it from higher ground on either side.
    fn maxima(&self) -> Vec<(usize, f64)> {
        /// A maximum with no higher one after it so far.
        struct Open {
            position: usize,
            value: f64,
            /// The lowest value since the open maximum before it.
            dip_before: f64,
        }
        let mut maxima: Vec<(usize, f64)> = Vec::new();
        let mut open: Vec<Open> = Vec::new();
        let mut dip = self.baseline;
        for (point, &value) in self.values.iter().enumerate() {
            dip = dip.min(value);
            if !self.is_maximum(point) {
                continue;
            }
            while let Some(lower) = open.pop_if(|earlier| earlier.value < value) {
                maxima[lower.position].1 = lower.value - lower.dip_before.max(dip);
                dip = dip.min(lower.dip_before);
            }
            open.push(Open {
                position: maxima.len(),
                value,
                dip_before: dip,
            });
            // Until higher ground follows, the trace is taken to fall to its baseline at the end.
            maxima.push((point, value - dip.max(self.baseline)));
            dip = value;
        }
        maxima
    }

    fn is_maximum(&self, point: usize) -> bool {
        let value = self.values[point];
        value > self.baseline
            && (point == 0 || value > self.values[point - 1])
            && self.values.get(point + 1).is_none_or(|&next| value >= next)
    }

    /// The distance in points from the top down to half its height, or to the valley if nearer.
    pub fn half_width(&self, hill: &Hill, side: Side) -> f64 {
        let half = self.height(hill.top) / 2.0;
        let mut above = self.height(hill.top);
        for distance in 1..=hill.slope_length(side) {
            let height = self.height(side.step(hill.top, distance));
            if height <= half {
                return distance as f64 - (half - height) / (above - height);
            }
            above = height;
        }
        hill.slope_length(side) as f64
    }

    /// Whether the trace ends before the hill has fallen to half its height.
    pub fn is_cut_off(&self, hill: &Hill, side: Side) -> bool {
        let valley = hill.valleys[side as usize];
        let is_end = valley == 0 || valley + 1 == self.values.len();
        is_end && self.half_width(hill, side) == hill.slope_length(side) as f64
    }

    /// The hill's last point on one side, at most `reach` points from its top.
    pub fn foot(&self, hill: &Hill, side: Side, reach: usize) -> usize {
        let top_height = self.height(hill.top);
        let mut foot = hill.top;
        for distance in 1..=hill.slope_length(side).min(reach) {
            let point = side.step(hill.top, distance);
            let in_tail = self.height(foot) < VALLEY * top_height;
            if in_tail && self.height(point) > self.height(foot) {
                break;
            }
            foot = point;
            if self.height(foot) <= FOOT * top_height {
                break;
            }
        }
        foot
    }

    /// How far the vertex of the parabola through a top and its neighbours lies after that top,
    /// in points.
    fn apex_shift(&self, top: usize) -> f64 {
        if top == 0 || top + 1 == self.values.len() {
            return 0.0;
        }
        let [before, at, after] = [top - 1, top, top + 1].map(|point| self.values[point]);
        let shift = 0.5 * (after - before) / (2.0 * at - before - after);
        if shift.is_finite() { shift } else { 0.0 }
    }

    /// The time of that vertex.
    pub fn apex(&self, rt: &[f64], top: usize) -> f64 {
        let shift = self.apex_shift(top);
        if shift > 0.0 {
            rt[top] + shift * (rt[top + 1] - rt[top])
        } else if shift < 0.0 {
            rt[top] + shift * (rt[top] - rt[top - 1])
        } else {
            rt[top]
        }
    }
}

/// The number of points around the highest one in `focus` that lie above half its height.
fn highest_width(values: &[f64], focus: Range<usize>, baseline: f64) -> usize {
    let Some(top) = focus.max_by(|&a, &b| values[a].total_cmp(&values[b])) else {
        return 0;
    };
    let half = f64::midpoint(values[top], baseline);
    let is_high = |value: &&f64| **value > half;
    let (before, after) = values.split_at(top);
    before.iter().rev().take_while(is_high).count() + after.iter().take_while(is_high).count()
}

/// Fills `smoothed`, which is as long as `trace`. Beyond its ends a trace is taken to stay level.
pub(crate) fn smooth(trace: &[f64], smoothed: &mut [f64]) {
    let inner = smoothed.iter_mut().skip(KERNEL_REACH);
    for (value, nearby) in inner.zip(trace.array_windows()) {
        *value = weighted_mean(nearby);
    }
    let length = trace.len();
    let ends = (0..KERNEL_REACH.min(length)).chain(length.saturating_sub(KERNEL_REACH)..length);
    for point in ends {
        let nearby = std::array::from_fn(|tap| {
            trace[(point + tap).saturating_sub(KERNEL_REACH).min(length - 1)]
        });
        smoothed[point] = weighted_mean(&nearby);
    }
}

#[inline]
fn weighted_mean(values: &[f64; KERNEL.len()]) -> f64 {
    let mut sum = 0.0;
    for tap in 0..KERNEL.len() {
        sum += values[tap] * KERNEL[tap];
    }
    sum / KERNEL_SUM
}

/// The value that a `share` of all values lie below; 0 if there are none.
pub(crate) fn quantile(mut values: Vec<f64>, share: f64) -> f64 {
    if values.is_empty() {
        return 0.0;
    }
    let rank = ((share * values.len() as f64) as usize).min(values.len() - 1);
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}
