//! Mappings that spend the error that a bound allows.

use aird_format::tile::Mapping;

use super::{
    exact::{SINGLE_SHIFT, common_shift},
    values::Values,
};
use crate::quantizer::{Bound, Quantizer};

const MOST_GEOMETRIC_STEPS: usize = 1 << 16;
/// Below this error, steps of a constant ratio would be lost in their rounding to 32 bits.
const LEAST_GEOMETRIC_ERROR: f64 = 1e-5;
/// The share of such a step that is kept back for that rounding.
const SINGLE_MARGIN: f64 = 2.5e-7;
/// How many keys a held offset can choose from. More let it hold for longer, but each change of
/// it then takes more bits.
const HELD_KEYS: [f64; 2] = [4.0, 24.0];

/// Steps of twice the error; whole numbers of them where rounding only hides that.
pub fn fixed_point(error: f64) -> Mapping {
    let mut scale = (0.5 / error).min(1e300);
    if (scale / scale.round() - 1.0).abs() < 1e-12 {
        scale = scale.round();
    }
    Mapping::Fixed {
        scale,
        single: false,
    }
}

/// Steps of a constant ratio across the values; dropped mantissa bits where those are too many.
pub fn logarithmic(error: f64, values: &Values) -> Mapping {
    if error > LEAST_GEOMETRIC_ERROR
        && let Some(mapping) = geometric(error, values)
    {
        return mapping;
    }
    let shift = (0..=52)
        .rev()
        .find(|&shift| 2f64.powi(i32::from(shift) - 53) <= error);
    Mapping::Bits {
        shift: shift.unwrap_or(0),
    }
}

fn geometric(error: f64, values: &Values) -> Option<Mapping> {
    let mut least = f64::MAX;
    let mut most = 0f64;
    for value in values.all().filter(|value| (1e-30..1e30).contains(value)) {
        least = least.min(value);
        most = most.max(value);
    }
    if least > most {
        return None;
    }
    let ratio = (1.0 + error) / (1.0 - error) * (1.0 - SINGLE_MARGIN);
    let steps = std::iter::successors(Some(least), |value| Some(value * ratio));
    let last = steps
        .take(MOST_GEOMETRIC_STEPS)
        .position(|value| value >= most)?;
    Some(Mapping::geometric(least, ratio, last + 1))
}

/// Quantizers that hold m/z's offset from a grid, with several keys for each value.
///
/// The slack is the bound's, or for 32-bit floats that of their own rounding, which loses nothing.
pub fn holding(values: &Values, bound: Bound) -> Vec<Quantizer> {
    let low = values.low();
    let is_single = common_shift(&values.sample) >= SINGLE_SHIFT;
    let single_slack = f64::from((low as f32).next_up() - low as f32);
    let bound_slack = 2.0 * bound.reach(low);
    let single = is_single && single_slack > bound_slack;
    let slack = if single { single_slack } else { bound_slack };
    let bound = if single { Bound::Exact } else { bound };

    let mut quantizers = Vec::new();
    for keys in HELD_KEYS {
        let scale = keys / slack;
        if scale.is_normal() && scale > 0.0 {
            quantizers.push(Quantizer::new(Mapping::Fixed { scale, single }, bound).holding());
        }
    }
    quantizers
}
