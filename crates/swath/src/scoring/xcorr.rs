use super::{
    OpenMsVersion,
    scores::{centred, dot},
};

const MAX_LAG_SINCE_3_6: usize = 10;

/// The lags and heights of the best cross-correlation of every pair of traces, summarised.
#[derive(Default)]
pub(super) struct CrossCorrelation {
    pub coelution: f64,
    pub coelution_weighted: f64,
    pub shape: f64,
    pub shape_weighted: f64,
}

impl CrossCorrelation {
    /// The traces have one length, and `weights` sum to 1. Each trace is paired with itself too.
    pub fn new(traces: &[&[f64]], weights: &[f64], version: OpenMsVersion) -> Self {
        let max_lag = match version {
            OpenMsVersion::V3_3 => usize::MAX,
            OpenMsVersion::V3_6 => MAX_LAG_SINCE_3_6,
        };
        let traces: Vec<_> = traces.iter().map(|trace| standardised(trace)).collect();
        let mut sums = Self::default();
        let mut lags = Vec::new();
        for (i, a) in traces.iter().enumerate() {
            for (j, b) in traces.iter().enumerate().skip(i) {
                let (lag, height) = best_shift(a, b, max_lag.min(a.len()));
                let weight = weights[i] * weights[j] * if i == j { 1.0 } else { 2.0 };
                lags.push(lag);
                sums.shape += height;
                sums.shape_weighted += weight * height;
                sums.coelution_weighted += weight * lag;
            }
        }
        let pairs = lags.len() as f64;
        let deviations = centred(&lags);
        let variance = dot(&deviations, &deviations) / (pairs - 1.0).max(1.0);
        sums.coelution = lags.iter().sum::<f64>() / pairs + variance.sqrt();
        sums.shape /= pairs;
        sums
    }
}

fn standardised(trace: &[f64]) -> Vec<f64> {
    let mut values = centred(trace);
    let deviation = (dot(&values, &values) / values.len() as f64).sqrt();
    let is_flat = deviation == 0.0 || trace.iter().all(|&value| value == trace[0]);
    for value in &mut values {
        *value = if is_flat { 0.0 } else { *value / deviation };
    }
    values
}

/// The size of the first shift, counting up from `-max_lag`, with the highest correlation.
fn best_shift(a: &[f64], b: &[f64], max_lag: usize) -> (f64, f64) {
    let earlier = (1..=max_lag).rev().map(|lag| (lag, dot(&a[lag..], b)));
    let later = (0..=max_lag).map(|lag| (lag, dot(a, &b[lag..])));
    let mut best = (max_lag, f64::NEG_INFINITY);
    for (lag, sum) in earlier.chain(later) {
        // Adding zero turns the empty sum, -0, into 0.
        let height = sum / a.len() as f64 + 0.0;
        if height > best.1 {
            best = (lag, height);
        }
    }
    (best.0 as f64, best.1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flat_trace_lags_by_the_longest_shift() {
        let peak: Vec<f64> = (0..16)
            .map(|point| f64::from(point * (15 - point)))
            .collect();
        for (version, lag) in [(OpenMsVersion::V3_3, 16.0), (OpenMsVersion::V3_6, 10.0)] {
            let found = CrossCorrelation::new(&[&peak, &[0.1; 16]], &[0.5, 0.5], version);
            assert_eq!(found.coelution_weighted, 0.75 * lag);
            assert!((found.shape - 1.0 / 3.0).abs() < 1e-12);
        }
    }
}
