//! The arithmetic that scores share.

const FLAT_SUM_OF_SQUARES: f64 = 1e-12;

/// Each value over the sum; zeros stay zeros.
pub(super) fn shares(values: &[f64]) -> Vec<f64> {
    let sum: f64 = values.iter().sum();
    values.iter().map(|&value| ratio(value, sum)).collect()
}

/// 0 unless the whole is above 0.
pub(super) fn ratio(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 0.0 }
}

pub(super) fn roots(values: &[f64]) -> Vec<f64> {
    values.iter().map(|value| value.max(0.0).sqrt()).collect()
}

pub(super) fn mean(values: &[f64]) -> f64 {
    ratio(values.iter().sum(), values.len() as f64)
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(super) fn distances(a: &[f64], b: &[f64]) -> impl Iterator<Item = f64> {
    a.iter().zip(b).map(|(a, b)| (a - b).abs())
}

/// `None` if either vector is all zeros.
pub(super) fn cosine(a: &[f64], b: &[f64]) -> Option<f64> {
    let lengths = dot(a, a).sqrt() * dot(b, b).sqrt();
    (lengths > 0.0).then(|| dot(a, b) / lengths)
}

/// Pearson's correlation; 0 if either vector is flat.
pub(super) fn pearson(a: &[f64], b: &[f64]) -> f64 {
    let mean_a = mean(a);
    let mean_b = mean(b);
    let mut squares_a = 0.0;
    let mut squares_b = 0.0;
    let mut products = 0.0;
    for (a, b) in a.iter().zip(b) {
        squares_a += (a - mean_a) * (a - mean_a);
        squares_b += (b - mean_b) * (b - mean_b);
        products += (a - mean_a) * (b - mean_b);
    }
    if f64::min(squares_a, squares_b) < FLAT_SUM_OF_SQUARES {
        return 0.0;
    }
    ratio(products, f64::sqrt(squares_a * squares_b))
}
