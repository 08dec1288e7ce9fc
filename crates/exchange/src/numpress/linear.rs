//! Fixed-point values, each stored as its distance from the line through the two before it.

use aird_format::{Error, Result};

use super::{check_count, nibbles, out_of_range, read_fixed_point, write_fixed_point};

/// Scaled values stay below this, so that predictions cannot overflow.
const MAX_SCALED: f64 = (1u64 << 60) as f64;

/// Encodes smooth data, such as m/z or time, to within `0.5 / fixed_point`.
///
/// Once scaled, the first two values must fit in 32 unsigned bits, and each later one must lie
/// within 32 signed bits of its prediction.
pub fn encode_linear(values: &[f64], fixed_point: f64) -> Result<Vec<u8>> {
    let mut bytes = write_fixed_point(fixed_point, values)?;
    let refuse = |index: usize| {
        out_of_range("linear", index, values[index]).at(format!("fixed point {fixed_point}"))
    };
    let scale = |index: usize| {
        let scaled = (values[index] * fixed_point + 0.5).floor();
        if scaled.abs() < MAX_SCALED {
            return Ok(scaled as i64);
        }
        Err(refuse(index))
    };
    let mut recent = [0i64; 2];
    for index in 0..values.len().min(2) {
        recent = [recent[1], scale(index)?];
        let first = u32::try_from(recent[1]).map_err(|_| refuse(index))?;
        bytes.extend(first.to_le_bytes());
    }
    let mut residuals = nibbles::Writer::after(bytes);
    for index in 2..values.len() {
        let scaled = scale(index)?;
        let residual = scaled - (2 * recent[1] - recent[0]);
        residuals.push(i32::try_from(residual).map_err(|_| refuse(index))? as u32);
        recent = [recent[1], scaled];
    }
    Ok(residuals.finish())
}

/// Decodes what [`encode_linear`] wrote.
pub fn decode_linear(bytes: &[u8]) -> Result<Vec<f64>> {
    let (fixed_point, body) = read_fixed_point(bytes)?;
    let (head, tail) = body.split_at(body.len().min(8));
    let (first_two, []) = head.as_chunks() else {
        return Err(Error::corrupt("the Numpress data ends inside a value"));
    };
    let mut values = Vec::new();
    let mut recent = [0i64; 2];
    for &word in first_two {
        recent = [recent[1], u32::from_le_bytes(word).into()];
        values.push(recent[1] as f64 / fixed_point);
    }
    let mut residuals = nibbles::Reader::new(tail);
    while let Some(residual) = residuals.read()? {
        let scaled = 2 * recent[1] - recent[0] + i64::from(residual as i32);
        if scaled.unsigned_abs() >= MAX_SCALED as u64 {
            return Err(Error::corrupt("the Numpress values overflow"));
        }
        recent = [recent[1], scaled];
        values.push(scaled as f64 / fixed_point);
        check_count(values.len())?;
    }
    Ok(values)
}

/// The largest fixed point with which [`encode_linear`] is safe from overflow; 0 for no values.
pub fn optimal_linear_fixed_point(values: &[f64]) -> f64 {
    if values.is_empty() {
        return 0.0;
    }
    let residuals = values
        .windows(3)
        .map(|three| ((three[2] - (three[1] + (three[1] - three[0]))).abs() + 1.0).ceil());
    let largest = residuals
        .chain(values.iter().copied().take(2))
        .fold(0.0, f64::max);
    let fixed_point = (f64::from(i32::MAX) / largest).floor();
    // Zeros alone set no limit.
    if fixed_point.is_finite() {
        fixed_point
    } else {
        f64::from(i32::MAX)
    }
}

/// The smallest fixed point that keeps every value within `accuracy`, in the values' unit.
///
/// `None` if that would overflow, or if `accuracy` is not a positive number.
pub fn optimal_linear_fixed_point_mass(values: &[f64], accuracy: f64) -> Option<f64> {
    let fixed_point = 0.5 / accuracy;
    let fits = values.is_empty() || fixed_point <= optimal_linear_fixed_point(values);
    (fixed_point.is_finite() && fixed_point > 0.0 && fits).then_some(fixed_point)
}
