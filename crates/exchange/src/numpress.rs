//! The three lossy MS-Numpress codecs (Teleman et al. 2014, doi:10.1074/mcp.O114.037879).
//!
//! | Codec | Suits | Largest error |
//! |---|---|---|
//! | linear | m/z, time | `0.5 / fixed_point` |
//! | pic | ion counts | 0.5 |
//! | slof | intensities | about `(value + 1) * 0.5 / fixed_point` |
//!
//! The bytes are those of the reference library. A value that a codec cannot hold is an error.
//!
//! ```
//! use aird_exchange::numpress;
//!
//! let times = [4313.0, 4316.4, 4319.8, 4323.2];
//! let bytes = numpress::encode_linear(&times, 500.0)?;
//! assert_eq!(numpress::decode_linear(&bytes)?, times);
//! # Ok::<(), aird_format::Error>(())
//! ```

mod linear;
mod nibbles;
mod pic;
mod slof;
#[cfg(test)]
mod tests;

use aird_format::{Error, MAX_POINTS, Result};

pub use linear::{
    decode_linear, encode_linear, optimal_linear_fixed_point, optimal_linear_fixed_point_mass,
};
pub use pic::{decode_pic, encode_pic};
pub use slof::{decode_slof, encode_slof, optimal_slof_fixed_point};

/// The header of linear and slof data. Other writers give an empty array the fixed point 0.
fn write_fixed_point(fixed_point: f64, values: &[f64]) -> Result<Vec<u8>> {
    let usable = fixed_point.is_finite() && fixed_point > 0.0;
    if !usable && !values.is_empty() {
        return Err(Error::invalid(format!(
            "a Numpress fixed point must be a positive number, not {fixed_point}"
        )));
    }
    let mut bytes = Vec::with_capacity(8 + 2 * values.len());
    bytes.extend(fixed_point.to_be_bytes());
    Ok(bytes)
}

/// Splits off the header. Infinity passes: the reference library picks it for an array of zeros.
fn read_fixed_point(bytes: &[u8]) -> Result<(f64, &[u8])> {
    let (header, body) = bytes
        .split_first_chunk()
        .ok_or_else(|| Error::corrupt("the Numpress data ends inside its fixed point"))?;
    let fixed_point = f64::from_be_bytes(*header);
    if fixed_point > 0.0 || body.is_empty() {
        return Ok((fixed_point, body));
    }
    Err(Error::corrupt(format!(
        "the Numpress fixed point is {fixed_point}, not a positive number"
    )))
}

fn check_count(count: usize) -> Result<()> {
    if count > MAX_POINTS {
        return Err(Error::limit(format!(
            "the Numpress data holds more than {MAX_POINTS} values"
        )));
    }
    Ok(())
}

fn out_of_range(codec: &str, index: usize, value: f64) -> Error {
    Error::invalid(format!(
        "value {index} is {value}, which Numpress {codec} cannot hold"
    ))
}
