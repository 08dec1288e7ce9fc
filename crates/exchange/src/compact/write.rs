use aird_format::{Error, Result};

use super::{Notation, to_integer};

/// The text of a spectrum, whose points may come in any order.
///
/// A peak outside the grid, or a value that is not finite, is an error.
pub fn write(mz: &[f64], intensity: &[f64], notation: &Notation) -> Result<String> {
    let grid = notation.grid()?;
    if mz.len() != intensity.len() {
        return Err(Error::invalid(format!(
            "there are {} m/z values but {} intensities",
            mz.len(),
            intensity.len()
        )));
    }
    let mut peaks = Vec::with_capacity(mz.len());
    for (&mz, &intensity) in mz.iter().zip(intensity) {
        let step = to_integer("m/z", mz, notation.mz_decimals)?;
        if !grid.contains(&step) {
            return Err(Error::invalid(format!("m/z {mz} lies outside the grid")));
        }
        peaks.push((step, intensity));
    }
    peaks.sort_by_key(|peak| peak.0);

    let base = notation.base;
    let mut text = String::new();
    let mut next_step = *grid.start();
    let mut last = 0;
    for group in peaks.chunk_by(|a, b| a.0 == b.0) {
        let step = group[0].0;
        if step > next_step {
            push_item(&mut text, '#', step - next_step, base);
        }
        let sum = group.iter().map(|peak| peak.1).sum();
        let value = to_integer("intensity", sum, notation.intensity_decimals)?;
        let change = value - last;
        // A negative value can only be reached by a difference.
        if value < 0 || digit_count(change, base) < digit_count(value, base) {
            push_item(&mut text, if change < 0 { '-' } else { '+' }, change, base);
        } else {
            push_item(&mut text, '|', value, base);
        }
        next_step = step + 1;
        last = value;
    }
    if notation.last_mz.is_some() && next_step <= *grid.end() {
        push_item(&mut text, '#', grid.end() + 1 - next_step, base);
    }
    if text.is_empty() {
        // The grammar asks for at least one item.
        text.push_str("#0");
    }
    text.push('|');
    Ok(text)
}

fn digit_count(number: i128, base: u32) -> u32 {
    number.abs().checked_ilog(base.into()).unwrap_or(0) + 1
}

/// Appends the separator and the number's magnitude.
fn push_item(text: &mut String, separator: char, number: i128, base: u32) {
    const DIGITS: &[u8; 36] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ";
    text.push(separator);
    for place in (0..digit_count(number, base)).rev() {
        let digit = number.abs() / i128::from(base).pow(place) % i128::from(base);
        text.push(DIGITS[digit as usize].into());
    }
}
