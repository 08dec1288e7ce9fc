//! Binary arrays: values, then a transform, then compression.

mod compression;
mod transform;
mod value;

use aird_format::{Error, MAX_POINTS, Result};

pub(crate) use compression::Compression;
pub(crate) use transform::Prediction;
pub(crate) use value::{Slack, ValueType};

use crate::{limits, numpress};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Transform {
    #[default]
    None,
    /// The writer zeroed low bits, which a reader need not know.
    Truncated,
    Predicted(Prediction),
    Shuffled,
    Dictionary,
    Linear,
    Pic,
    Slof,
}

impl Transform {
    pub(crate) fn is_numpress(self) -> bool {
        matches!(self, Self::Linear | Self::Pic | Self::Slof)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Encoding {
    pub(crate) value: ValueType,
    pub(crate) transform: Transform,
    pub(crate) compression: Compression,
}

/// An array with its compression and transform undone.
pub(crate) struct Plain {
    pub(crate) value: ValueType,
    /// Little-endian values.
    pub(crate) bytes: Vec<u8>,
    pub(crate) fixed_point: Option<f64>,
}

impl Plain {
    /// The bytes of each value.
    pub(crate) fn items(&self) -> Box<dyn Iterator<Item = &[u8]> + '_> {
        match self.value {
            ValueType::Text => Box::new(self.bytes.split_inclusive(|&byte| byte == 0)),
            value => Box::new(self.bytes.chunks_exact(value.width())),
        }
    }

    pub(crate) fn len(&self) -> usize {
        match self.value {
            ValueType::Text => self.items().count(),
            value => self.bytes.len() / value.width(),
        }
    }
}

/// How many more values a record may decode to.
pub(crate) struct Budget(pub(crate) usize);

impl Budget {
    pub(crate) const FULL: Self = Self(limits::RECORD_VALUES);

    pub(crate) fn exceeded() -> Error {
        Error::limit(format!(
            "the arrays hold more than the limit of {MAX_POINTS} points, or {} values in all",
            limits::RECORD_VALUES
        ))
    }

    pub(crate) fn spend(&mut self, values: usize) -> Result<()> {
        self.0 = self.0.checked_sub(values).ok_or_else(Self::exceeded)?;
        Ok(())
    }
}

impl Encoding {
    pub(crate) fn plain(value: ValueType, compression: Compression) -> Self {
        Self {
            value,
            transform: Transform::None,
            compression,
        }
    }

    /// Decodes an array that is said to hold `stated` values.
    pub(crate) fn decode(
        self,
        packed: Vec<u8>,
        stated: usize,
        budget: &mut Budget,
    ) -> Result<Plain> {
        let most = budget.0.min(MAX_POINTS);
        let width = self.value.width();
        // Numpress spends up to 4.5 bytes on a value; a dictionary adds its indices.
        let limit = match self.transform {
            Transform::Dictionary => most * (width + 4) + 16,
            transform if transform.is_numpress() => most * 5 + 16,
            _ => most * width,
        };
        let expanded = self
            .compression
            .expand(packed, stated.saturating_mul(width), limit)?;
        let bytes = expanded.ok_or_else(Budget::exceeded)?;
        let plain = if self.transform.is_numpress() {
            self.decode_numpress(&bytes, most)?
        } else {
            Plain {
                value: self.value,
                bytes: self.undo_transform(bytes, most * width)?,
                fixed_point: None,
            }
        };
        budget.spend(plain.bytes.len() / plain.value.width())?;
        Ok(plain)
    }

    fn undo_transform(self, bytes: Vec<u8>, limit: usize) -> Result<Vec<u8>> {
        let width = self.value.width();
        if self.transform == Transform::Dictionary && !bytes.is_empty() {
            return transform::from_dictionary(&bytes, width, limit)?.ok_or_else(Budget::exceeded);
        }
        self.value.check_length(&bytes)?;
        match self.transform {
            Transform::Shuffled => Ok(transform::unshuffle(&bytes, width)),
            Transform::Predicted(prediction) => prediction
                .run(bytes, self.value, true)
                .ok_or_else(|| Error::unsupported("prediction is defined for floats only")),
            _ => Ok(bytes),
        }
    }

    /// Numpress always gives 64-bit floats, whatever type the file states.
    fn decode_numpress(self, bytes: &[u8], most: usize) -> Result<Plain> {
        let too_many = match self.transform {
            Transform::Slof => bytes.len() > 8 + 2 * most,
            Transform::Pic => holds_more_integers(bytes, most),
            _ => holds_more_integers(bytes.get(16..).unwrap_or_default(), most.saturating_sub(2)),
        };
        if too_many {
            return Err(Budget::exceeded());
        }
        let values = self.transform.numpress_values(bytes)?;
        let fixed_point = bytes
            .first_chunk()
            .filter(|_| self.transform != Transform::Pic);
        Ok(Plain {
            value: ValueType::F64,
            bytes: values
                .into_iter()
                .map(f64::to_le_bytes)
                .collect::<Vec<_>>()
                .into_flattened(),
            fixed_point: fixed_point.copied().map(f64::from_be_bytes),
        })
    }

    /// The bytes to compress; `None` if this encoding would add an error to the values.
    pub(crate) fn pack(
        self,
        values: &[f64],
        fixed_point: Option<f64>,
        slack: Slack,
    ) -> Option<Vec<u8>> {
        if values.is_empty() {
            return Some(Vec::new());
        }
        if !self.transform.is_numpress() {
            return self.apply_transform(self.value.write(values, slack)?);
        }
        let attempt = |fixed_point: f64, slack: Slack| {
            let bytes = self.transform.numpress_bytes(values, fixed_point).ok()?;
            let decoded = self.transform.numpress_values(&bytes).ok()?;
            let spacing = || match self.transform {
                Transform::Slof => 0.0,
                _ => 1.0 / fixed_point,
            };
            let mut pairs = values.iter().zip(&decoded);
            let faithful = pairs.all(|(&stored, &back)| slack.allows(stored, back, spacing));
            (faithful && decoded.len() == values.len()).then_some(bytes)
        };
        // Values rounded to decimals are on a linear grid of their own.
        let decimal =
            || attempt(1e6, Slack::default()).filter(|_| self.transform == Transform::Linear);
        attempt(fixed_point.unwrap_or(1.0), slack).or_else(decimal)
    }

    pub(crate) fn apply_transform(self, bytes: Vec<u8>) -> Option<Vec<u8>> {
        match self.transform {
            Transform::None | Transform::Truncated => Some(bytes),
            Transform::Predicted(prediction) => prediction.run(bytes, self.value, false),
            Transform::Shuffled => Some(transform::shuffle(&bytes, self.value.width())),
            Transform::Dictionary => Some(transform::to_dictionary(&bytes, self.value.width())),
            Transform::Linear | Transform::Pic | Transform::Slof => None,
        }
    }
}

impl Transform {
    fn numpress_values(self, bytes: &[u8]) -> Result<Vec<f64>> {
        match self {
            _ if bytes.is_empty() => Ok(Vec::new()),
            Self::Linear => numpress::decode_linear(bytes),
            Self::Slof => numpress::decode_slof(bytes),
            _ => numpress::decode_pic(bytes),
        }
    }

    pub(crate) fn numpress_bytes(self, values: &[f64], fixed_point: f64) -> Result<Vec<u8>> {
        match self {
            Self::Linear => numpress::encode_linear(values, fixed_point),
            Self::Slof => numpress::encode_slof(values, fixed_point),
            _ => numpress::encode_pic(values),
        }
    }
}

/// Counts packed integers without decoding them: one nibble can stand for eight bytes of output.
fn holds_more_integers(bytes: &[u8], most: usize) -> bool {
    if bytes.len() * 2 <= most {
        return false;
    }
    let mut nibble = 0;
    let mut count = 0;
    while nibble < bytes.len() * 2 && count <= most {
        let head = usize::from(bytes[nibble / 2] >> (4 - nibble % 2 * 4) & 15);
        nibble += 9 - if head > 8 { head - 8 } else { head };
        // A last lone zero is padding.
        count += usize::from(nibble <= bytes.len() * 2);
    }
    count > most
}
