use crate::{
    Codec, Error, Result,
    codec::{
        bytes::{Cursor, Put, unknown},
        floats,
    },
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

    /// The nearest key, for the mappings that compute their values; 0 for the others.
    #[inline]
    pub fn key(&self, value: f64) -> i64 {
        match *self {
            Self::Bits { shift } => {
                (value.to_bits() as i64).wrapping_add((1 << shift) >> 1) >> shift
            }
            Self::Fixed { scale, .. } => (value * scale + 0.5f64.copysign(value)) as i64,
            Self::Listed(_) | Self::Geometric { .. } | Self::PerLayer { .. } => 0,
        }
    }

    /// Replaces `out` with the value of `origin` plus each key. Only [`Mapping::PerLayer`] needs
    /// `scales`, one for each key.
    #[inline(always)]
    pub fn values(&self, origin: i64, keys: &[i64], scales: &[f64], out: &mut Vec<f64>) {
        let keys = keys.iter().map(|key| key.wrapping_add(origin));
        out.resize(keys.len(), 0.0);
        match *self {
            Self::Bits { shift } => {
                fill(out, keys.map(|key| f64::from_bits((key << shift) as u64)))
            }
            Self::Fixed {
                scale: 1.0,
                single: false,
            } => fill(out, keys.map(|key| key as f64)),
            Self::Fixed {
                scale,
                single: false,
            } => fill(out, keys.map(|key| key as f64 / scale)),
            Self::Fixed {
                scale,
                single: true,
            } => fill(out, keys.map(|key| f64::from((key as f64 / scale) as f32))),
            Self::PerLayer { logarithmic } => fill(
                out,
                keys.zip(scales).map(|(key, scale)| {
                    let quotient = Some(key as f64 / scale)
                        .filter(|quotient| !quotient.is_nan())
                        .unwrap_or(0.0);
                    if logarithmic {
                        exp(quotient) - 1.0
                    } else {
                        quotient
                    }
                }),
            ),
            Self::Listed(ref values) | Self::Geometric { ref values, .. } => {
                fill(
                    out,
                    keys.map(|key| values.get(key as usize).copied().unwrap_or(0.0)),
                );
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
fn fill(out: &mut [f64], values: impl Iterator<Item = f64>) {
    for (slot, value) in out.iter_mut().zip(values) {
        *slot = value;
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
