//! Positive integer compression.

use aird_format::Result;

use super::{check_count, nibbles, out_of_range};

/// Encodes counts from 0 to 4,294,967,295, each rounded to the nearest integer.
pub fn encode_pic(values: &[f64]) -> Result<Vec<u8>> {
    let mut counts = nibbles::Writer::after(Vec::with_capacity(2 * values.len()));
    for (index, &value) in values.iter().enumerate() {
        let count = (value + 0.5).floor();
        if !(0.0..=f64::from(u32::MAX)).contains(&count) {
            return Err(out_of_range("pic", index, value));
        }
        counts.push(count as u32);
    }
    Ok(counts.finish())
}

/// Decodes what [`encode_pic`] wrote.
pub fn decode_pic(bytes: &[u8]) -> Result<Vec<f64>> {
    let mut counts = nibbles::Reader::new(bytes);
    let mut values = Vec::new();
    while let Some(count) = counts.read()? {
        values.push(f64::from(count));
        check_count(values.len())?;
    }
    Ok(values)
}
