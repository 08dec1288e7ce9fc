//! The cross-correlation of every pair of traces, as OpenSWATH defines it.
//!
//! One trace is shifted against several others at once, each in a lane of its own. Every sum
//! still runs in order of time, so that ties between lags fall as they do in OpenMS.

use super::{OpenMsVersion, vectors::mean};

const MAX_LAG_SINCE_3_6: usize = 10;
/// The usual number of transitions.
const LANES: usize = 6;

type Lanes = [f64; LANES];

/// Where two traces agree best.
#[derive(Clone, Copy)]
pub(super) struct Match {
    /// The size of the shift in points.
    pub lag: f64,
    pub correlation: f64,
}

/// The scores of a set of pairs.
#[derive(Default)]
pub(super) struct Summary {
    pairs: f64,
    lags: f64,
    squared_lags: f64,
    correlations: f64,
}

impl Summary {
    pub fn add(&mut self, found: Match) {
        self.pairs += 1.0;
        self.lags += found.lag;
        self.squared_lags += found.lag * found.lag;
        self.correlations += found.correlation;
    }

    /// The mean lag plus its sample standard deviation.
    pub fn coelution(&self) -> f64 {
        let pairs = self.pairs.max(1.0);
        let squares = (pairs * self.squared_lags - self.lags * self.lags) / pairs;
        self.lags / pairs + (squares / (pairs - 1.0).max(1.0)).sqrt()
    }

    /// The mean correlation.
    pub fn shape(&self) -> f64 {
        self.correlations / self.pairs.max(1.0)
    }
}

/// Calls `visit` with the positions of two traces, the first no greater than the second, and their
/// best match. The traces have one length.
pub(super) fn for_each_pair(
    traces: &[&[f64]],
    version: OpenMsVersion,
    mut visit: impl FnMut(usize, usize, Match),
) {
    let points = traces.first().map_or(0, |trace| trace.len());
    if points == 0 {
        return;
    }
    let max_lag = match version {
        OpenMsVersion::V3_3 => points,
        OpenMsVersion::V3_6 => points.min(MAX_LAG_SINCE_3_6),
    };
    // Bundles are filled from the last trace, because early traces are compared with fewer.
    let bundles = traces.len().div_ceil(LANES);
    let padding = bundles * LANES - traces.len();
    let mut table = vec![[0.0; LANES]; bundles * points];
    for (slot, trace) in (padding..).zip(traces) {
        let rows = &mut table[slot / LANES * points..][..points];
        standardise(trace, rows, slot % LANES);
    }
    let mut own = Vec::with_capacity(points);
    for first in padding..bundles * LANES {
        let rows = &table[first / LANES * points..][..points];
        own.clear();
        own.extend(rows.iter().map(|row| row[first % LANES]));
        for (bundle, others) in table.chunks(points).enumerate().skip(first / LANES) {
            let matches = best_matches(&own, others, max_lag);
            for (second, found) in (bundle * LANES..).zip(matches) {
                if second >= first {
                    visit(first - padding, second - padding, found);
                }
            }
        }
    }
}

/// Writes the trace into one lane, with a mean of 0 and a deviation of 1. A flat one leaves zeros.
fn standardise(trace: &[f64], rows: &mut [Lanes], lane: usize) {
    let mean = mean(trace);
    let squares: f64 = trace.iter().map(|value| (value - mean).powi(2)).sum();
    let deviation = (squares / trace.len() as f64).sqrt();
    if deviation == 0.0 || trace.iter().all(|&value| value == trace[0]) {
        return;
    }
    for (row, value) in rows.iter_mut().zip(trace) {
        row[lane] = (value - mean) / deviation;
    }
}

/// For each lane, the first shift with the highest correlation, counting up from `-max_lag`.
fn best_matches(own: &[f64], others: &[Lanes], max_lag: usize) -> [Match; LANES] {
    let mut best = Best {
        sums: [f64::NEG_INFINITY; LANES],
        lags: [max_lag as f64; LANES],
    };
    for lag in (1..=max_lag).rev() {
        best.offer(lag, dot_with_lanes(&own[lag..], others));
    }
    for lag in 0..=max_lag {
        best.offer(lag, dot_with_lanes(own, &others[lag..]));
    }
    std::array::from_fn(|lane| Match {
        lag: best.lags[lane],
        correlation: best.sums[lane] / own.len() as f64,
    })
}

struct Best {
    sums: Lanes,
    lags: Lanes,
}

impl Best {
    #[inline]
    fn offer(&mut self, lag: usize, sums: Lanes) {
        for (lane, sum) in sums.into_iter().enumerate() {
            // Selecting, where a branch would be mispredicted.
            let is_better = sum > self.sums[lane];
            self.lags[lane] = if is_better {
                lag as f64
            } else {
                self.lags[lane]
            };
            self.sums[lane] = if is_better { sum } else { self.sums[lane] };
        }
    }
}

#[inline]
fn dot_with_lanes(own: &[f64], others: &[Lanes]) -> Lanes {
    let mut sums = [0.0; LANES];
    for (value, row) in own.iter().zip(others) {
        for lane in 0..LANES {
            sums[lane] += value * row[lane];
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    fn peak_at(top: usize) -> Vec<f64> {
        let height = |point: usize| 3.0 - point.abs_diff(top).min(3) as f64;
        (0..16).map(height).collect()
    }

    #[test]
    fn a_flat_trace_lags_by_the_longest_shift() {
        for (version, longest) in [(OpenMsVersion::V3_3, 16.0), (OpenMsVersion::V3_6, 10.0)] {
            let mut lags = Vec::new();
            let traces: [&[f64]; 2] = [&peak_at(8), &[0.1; 16]];
            for_each_pair(&traces, version, |_, _, found| lags.push(found.lag));
            assert_eq!(lags, [0.0, longest, longest]);
        }
    }

    #[test]
    fn every_pair_is_matched_once_whatever_the_number_of_traces() {
        for count in 1..15 {
            let top = |trace: usize| 5 + trace % 5;
            let traces: Vec<Vec<f64>> = (0..count).map(|trace| peak_at(top(trace))).collect();
            let traces: Vec<&[f64]> = traces.iter().map(Vec::as_slice).collect();
            let mut pairs = 0;
            for_each_pair(&traces, OpenMsVersion::V3_3, |first, second, found| {
                assert_eq!(found.lag, top(first).abs_diff(top(second)) as f64);
                pairs += 1;
            });
            assert_eq!(pairs, count * (count + 1) / 2);
        }
    }
}
