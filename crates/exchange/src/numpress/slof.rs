//! Short logged floats: `ln(value + 1)` in 16 bits of fixed point.

use aird_format::{Error, Result};

use super::{check_count, out_of_range, read_fixed_point, write_fixed_point};

/// Encodes intensities in two bytes each. They must not be negative.
pub fn encode_slof(values: &[f64], fixed_point: f64) -> Result<Vec<u8>> {
    let mut bytes = write_fixed_point(fixed_point, values)?;
    for (index, &value) in values.iter().enumerate() {
        let scaled = ((value + 1.0).ln() * fixed_point + 0.5).floor();
        if !(0.0..=f64::from(u16::MAX)).contains(&scaled) {
            return Err(out_of_range("slof", index, value).at(format!("fixed point {fixed_point}")));
        }
        bytes.extend((scaled as u16).to_le_bytes());
    }
    Ok(bytes)
}

/// Decodes what [`encode_slof`] wrote.
pub fn decode_slof(bytes: &[u8]) -> Result<Vec<f64>> {
    let (fixed_point, body) = read_fixed_point(bytes)?;
    let (words, []) = body.as_chunks() else {
        return Err(Error::corrupt("the Numpress data ends inside a value"));
    };
    check_count(words.len())?;
    let decode = |&word| (f64::from(u16::from_le_bytes(word)) / fixed_point).exp() - 1.0;
    Ok(words.iter().map(decode).collect())
}

/// The largest fixed point with which [`encode_slof`] is safe from overflow; 0 for no values.
pub fn optimal_slof_fixed_point(values: &[f64]) -> f64 {
    if values.is_empty() {
        return 0.0;
    }
    let largest = values.iter().copied().fold(0.0, f64::max);
    (f64::from(u16::MAX) / (largest + 1.0).ln().max(1.0)).floor()
}
