//! Values as the 31-bit integers that upstream stores.

use aird_format::{Error, Result};

pub(super) fn fixed_point(what: &str, value: f64, scale: u32) -> Result<i32> {
    let scaled = (value * f64::from(scale)).round_ties_even();
    if (0.0..=f64::from(i32::MAX)).contains(&scaled) {
        return Ok(scaled as i32);
    }
    let largest = f64::from(i32::MAX) / f64::from(scale);
    let decimals = scale.ilog10();
    let range = format!("0 to {largest} at {decimals} decimals");
    Err(cannot_hold(what, value, range))
}

pub(super) fn cannot_hold(what: &str, value: f64, range: impl std::fmt::Display) -> Error {
    Error::invalid(format!(
        "upstream Aird cannot hold the {what} {value:?}: its range is {range}"
    ))
}
