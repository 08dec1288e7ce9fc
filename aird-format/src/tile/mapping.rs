//! Mappings between values and their integer keys (SPEC.md 7.2).

use crate::{
    Codec, Error, Result,
    codec::{
        bytes::{Cursor, Put, unknown},
        floats,
    },
    simd::{self, to_float, wide},
};

/// The most entries in a table of values.
pub const MAX_TABLE: usize = 1 << 20;

/// What an integer key stands for.
#[derive(Clone, Debug, PartialEq)]
pub enum Mapping {
    /// The float's bits without the lowest `shift`: 29 for a widened 32-bit float.
    Bits { shift: u8 },
    /// The value times `scale`; with `single`, the quotient is then rounded to 32 bits.
    Fixed { scale: f64, single: bool },
    /// An index into listed values.
    Listed(Vec<f64>),
    /// An index into values that grow by a constant ratio, each rounded to 32 bits.
    Geometric {
        first: f64,
        ratio: f64,
        values: Vec<f64>,
    },
    /// MS-Numpress's integers: the value, or the logarithm of one more, times its spectrum's scale.
    PerLayer { logarithmic: bool },
}

impl Mapping {
    pub fn geometric(first: f64, ratio: f64, count: usize) -> Self {
        let values = std::iter::successors(Some(first), |value| Some(value * ratio));
        Self::Geometric {
            first,
            ratio,
            values: values
                .take(count)
                .map(|value| f64::from(value as f32))
                .collect(),
        }
    }

    /// Whether the key of any value can be worked out, as a grid needs.
    pub fn is_computed(&self) -> bool {
        matches!(self, Self::Bits { .. } | Self::Fixed { .. })
    }

    /// The nearest key, for the mappings that compute their values; 0 for the others.
    #[inline]
    pub fn key(&self, value: f64) -> i64 {
        match *self {
            Self::Bits { shift } => {
                (value.to_bits() as i64).wrapping_add((1 << shift) >> 1) >> shift
            }
            Self::Fixed { scale, .. } => unrounded_key(value, scale) as i64,
            Self::Listed(_) | Self::Geometric { .. } | Self::PerLayer { .. } => 0,
        }
    }

    /// Replaces `keys` with each value's [`Mapping::key`].
    pub fn keys(&self, values: &[f64], keys: &mut Vec<i64>) {
        keys.resize(values.len(), 0);
        wide! {
            match *self {
                Self::Bits { shift } => fill(keys, values, |value| Self::Bits { shift }.key(value)),
                Self::Fixed { scale, .. } if all_small(values, scale) => {
                    fill(keys, values, |value| simd::small_to_integer(unrounded_key(value, scale)));
                }
                _ => fill(keys, values, |value| self.key(value)),
            }
        }
    }

    /// Replaces `values` with that of `origin` plus each key. Only [`Mapping::PerLayer`] needs
    /// `scales`, one for each key.
    pub fn values(&self, origin: i64, keys: &[i64], scales: &[f64], values: &mut Vec<f64>) {
        values.resize(keys.len(), 0.0);
        wide! {
            let whole = move |key: i64| key.wrapping_add(origin);
            match *self {
                Self::Bits { shift } => {
                    fill(values, keys, |key| f64::from_bits((whole(key) << shift) as u64));
                }
                Self::Fixed { scale: 1.0, single: false } => {
                    fill(values, keys, |key| to_float(whole(key)));
                }
                Self::Fixed { scale, single: false } => {
                    fill(values, keys, |key| to_float(whole(key)) / scale);
                }
                Self::Fixed { scale, single: true } => {
                    fill(values, keys, |key| f64::from((to_float(whole(key)) / scale) as f32));
                }
                Self::Listed(ref table) | Self::Geometric { values: ref table, .. } => {
                    let table = &table[..];
                    fill(values, keys, |key| table.get(whole(key) as usize).copied().unwrap_or(0.0));
                }
                Self::PerLayer { logarithmic } => {
                    for ((value, &key), &scale) in values.iter_mut().zip(keys).zip(scales) {
                        *value = per_layer_value(whole(key), scale, logarithmic);
                    }
                }
            }
        }
    }

    pub fn write(&self, out: &mut Vec<u8>, codec: Codec) {
        match self {
            Self::Bits { shift } => out.extend([0, *shift]),
            Self::Fixed { scale, single } => {
                out.push(1 + u8::from(*single));
                out.put_f64(*scale);
            }
            Self::PerLayer { logarithmic } => out.push(5 + u8::from(*logarithmic)),
            Self::Listed(values) => {
                out.push(3);
                out.put_count(values.len());
                floats::write(out, values, codec);
            }
            Self::Geometric {
                first,
                ratio,
                values,
            } => {
                out.push(4);
                out.put_count(values.len());
                out.put_f64(*first);
                out.put_f64(*ratio);
            }
        }
    }

    /// Reads a mapping, taking its table's entries from `allowance`.
    pub(super) fn read(input: &mut Cursor, allowance: &mut usize) -> Result<Self> {
        let kind = input.u8()?;
        let mut entries = || {
            input
                .count(MAX_TABLE.min(*allowance), "a table's size")
                .inspect(|count| *allowance -= count)
        };
        Ok(match kind {
            0 => Self::Bits {
                shift: input.count(52, "a mapping's shift")? as u8,
            },
            1 | 2 => Self::Fixed {
                scale: positive(input)?,
                single: kind == 2,
            },
            3 => {
                let count = entries()?;
                Self::Listed(floats::read(input, count)?)
            }
            4 => {
                let count = entries()?;
                Self::geometric(positive(input)?, positive(input)?, count)
            }
            5 | 6 => Self::PerLayer {
                logarithmic: kind == 6,
            },
            _ => return Err(unknown("value mapping", kind)),
        })
    }
}

/// Unlike `extend` this is always inlined, and so compiled for its caller's vectors.
#[inline(always)]
fn fill<A: Copy, B>(outputs: &mut [B], inputs: &[A], convert: impl Fn(A) -> B) {
    for (output, &input) in outputs.iter_mut().zip(inputs) {
        *output = convert(input);
    }
}

/// What gives the nearest fixed-point key when its fraction is cut off.
#[inline(always)]
fn unrounded_key(value: f64, scale: f64) -> f64 {
    value * scale + 0.5f64.copysign(value)
}

#[inline(always)]
fn all_small(values: &[f64], scale: f64) -> bool {
    let mut small = 0;
    for value in values {
        small += usize::from(value.abs() * scale < simd::SMALL / 2.0);
    }
    small == values.len()
}

#[inline(always)]
fn per_layer_value(key: i64, scale: f64, logarithmic: bool) -> f64 {
    let quotient = to_float(key) / scale;
    let quotient = if quotient.is_nan() { 0.0 } else { quotient };
    if logarithmic {
        exp(quotient) - 1.0
    } else {
        quotient
    }
}

/// The exponential, nearly always to the last bit, in arithmetic that is the same everywhere.
pub(crate) fn exp(power: f64) -> f64 {
    const LN_2_HIGH: f64 = 0.693_359_375;
    const LN_2_LOW: f64 = -2.121_944_400_546_905_8e-4;
    let power = power.clamp(0.0, 700.0);
    let octaves = (power * std::f64::consts::LOG2_E + 0.5) as u64;
    let rest = (power - octaves as f64 * LN_2_HIGH) - octaves as f64 * LN_2_LOW;
    let series = (1..=14)
        .rev()
        .fold(1.0, |tail, term| 1.0 + rest / f64::from(term) * tail);
    series * f64::from_bits((1023 + octaves) << 52)
}

fn positive(input: &mut Cursor) -> Result<f64> {
    match input.f64()? {
        value if value.is_finite() && value > 0.0 => Ok(value),
        value => Err(Error::corrupt(format!("a mapping's factor is {value}"))),
    }
}
