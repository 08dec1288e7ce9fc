//! Mappings that give nearly every value back bit for bit.

use aird_format::tile::Mapping;

use super::values::{OUTLIER_SHARE, Values};
use crate::quantizer::{Bound, Quantizer};

const MANTISSA_BITS: u32 = 52;
/// The trailing zeros of a widened 32-bit float.
pub const SINGLE_SHIFT: u32 = 29;
const MOST_DECIMALS: i32 = 10;
/// Times in minutes are often decimals of seconds, down to microseconds.
const MOST_DECIMALS_OF_SECONDS: i32 = 6;
const PROBES: usize = 512;

/// The coarsest fixed point that fits, if any does, and the floats' own bits.
pub fn mappings(values: &Values) -> Vec<Mapping> {
    let shift = common_shift(&values.sample);
    let mut mappings: Vec<Mapping> = fixed_point(values, shift).into_iter().collect();
    mappings.push(Mapping::Bits { shift: shift as u8 });
    mappings
}

/// How many trailing zero bits nearly all the values have.
pub fn common_shift(sample: &[f64]) -> u32 {
    if sample.is_empty() {
        return 0;
    }
    let mut shifts: Vec<u32> = sample
        .iter()
        .map(|value| value.to_bits().trailing_zeros().min(MANTISSA_BITS))
        .collect();
    *shifts.select_nth_unstable(sample.len() / OUTLIER_SHARE).1
}

fn fixed_point(values: &Values, shift: u32) -> Option<Mapping> {
    let stride = (values.sample.len() / PROBES) | 1;
    let probes: Vec<f64> = values.sample.iter().copied().step_by(stride).collect();
    // Finer steps than the floats resolve would fit anything.
    let finest = 2f64.powi((MANTISSA_BITS - shift) as i32) / values.typical();
    for scale in scales()
        .into_iter()
        .filter(|&scale| scale == 1.0 || scale < finest)
    {
        for single in [false, true] {
            let quantizer = Quantizer::new(Mapping::Fixed { scale, single }, Bound::Exact);
            if quantizer.keys(&probes, &[]).patches.len() <= probes.len() / OUTLIER_SHARE {
                return Some(quantizer.mapping);
            }
        }
    }
    None
}

/// Ascending.
fn scales() -> Vec<f64> {
    let mut scales: Vec<f64> = (0..=MOST_DECIMALS).map(|power| 10f64.powi(power)).collect();
    scales.extend((0..=MOST_DECIMALS_OF_SECONDS).map(|power| 60.0 * 10f64.powi(power)));
    scales.sort_by(f64::total_cmp);
    scales
}
