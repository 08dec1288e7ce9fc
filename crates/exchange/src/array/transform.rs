//! Rearrangements of an array's bytes that help the compressor.

use aird_format::{Error, Result};

use super::ValueType;

/// Byte 0 of every value, then byte 1, and so on.
pub(super) fn shuffle(bytes: &[u8], width: usize) -> Vec<u8> {
    let plane = |byte| bytes.iter().skip(byte).step_by(width).copied();
    (0..width).flat_map(plane).collect()
}

pub(super) fn unshuffle(planes: &[u8], width: usize) -> Vec<u8> {
    let count = planes.len() / width;
    let value = |index| (0..width).map(move |byte| planes[byte * count + index]);
    (0..count).flat_map(value).collect()
}

fn index_width(distinct: usize) -> usize {
    match distinct {
        0..=0x100 => 1,
        0x101..=0x1_0000 => 2,
        _ => 4,
    }
}

fn little_endian(bytes: &[u8]) -> u64 {
    bytes
        .iter()
        .rfold(0, |sum, &byte| sum << 8 | u64::from(byte))
}

/// The offset of the indices, the count of distinct values, those values, and the indices.
pub(super) fn to_dictionary(bytes: &[u8], width: usize) -> Vec<u8> {
    let values = || bytes.chunks_exact(width).map(little_endian);
    let mut distinct: Vec<u64> = values().collect();
    distinct.sort_unstable();
    distinct.dedup();
    let planes = |numbers: &mut dyn Iterator<Item = u64>, width| {
        let bytes = numbers.flat_map(|number| number.to_le_bytes().into_iter().take(width));
        shuffle(&bytes.collect::<Vec<_>>(), width)
    };
    let mut indices = values().map(|value| distinct.partition_point(|&known| known < value) as u64);
    [
        &(16 + (distinct.len() * width) as u64).to_le_bytes()[..],
        &(distinct.len() as u64).to_le_bytes(),
        &planes(&mut distinct.iter().copied(), width),
        &planes(&mut indices, index_width(distinct.len())),
    ]
    .concat()
}

/// At most `limit` bytes, or `None`.
pub(super) fn from_dictionary(bytes: &[u8], width: usize, limit: usize) -> Result<Option<Vec<u8>>> {
    let bad = || Error::corrupt("bad dictionary encoding");
    let field = |at: usize| usize::try_from(little_endian(bytes.get(at..at + 8)?)).ok();
    let (offset, distinct) = field(0).zip(field(8)).ok_or_else(bad)?;
    let table = bytes.get(16..offset).ok_or_else(bad)?;
    let indices = &bytes[offset..];
    let index_width = index_width(distinct);
    if Some(table.len()) != distinct.checked_mul(width)
        || !indices.len().is_multiple_of(index_width)
    {
        return Err(bad());
    }
    let length = indices.len() / index_width * width;
    if length > limit {
        return Ok(None);
    }
    let table = unshuffle(table, width);
    let mut values = Vec::with_capacity(length);
    for index in unshuffle(indices, index_width).chunks_exact(index_width) {
        let value = table.chunks_exact(width).nth(little_endian(index) as usize);
        values.extend_from_slice(value.ok_or_else(bad)?);
    }
    Ok(Some(values))
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Prediction {
    Delta,
    Linear,
}

/// Prediction is defined in the array's own float type, rounding and all.
macro_rules! predict_in {
    ($float:ty, $prediction:expr, $bytes:expr, $undo:expr) => {{
        let chunks = $bytes.as_chunks_mut().0;
        let mut x: Vec<$float> = chunks.iter().map(|&c| <$float>::from_le_bytes(c)).collect();
        for i in 2..x.len() {
            let first = x[0];
            let second = x[1];
            let older = x[i - 2];
            let last = x[i - 1];
            let own = x[i];
            let restore = |residual: $float| match $prediction {
                Prediction::Delta => residual + last - first,
                Prediction::Linear => residual + 2.0 * last - older - second,
            };
            if $undo {
                x[i] = restore(own);
                chunks[i] = x[i].to_le_bytes();
                continue;
            }
            let guess = match $prediction {
                Prediction::Delta => own + first - last,
                Prediction::Linear => own + second + older - 2.0 * last,
            };
            let corrected = guess + (own - restore(guess));
            let residual = [guess, corrected, guess.next_up(), guess.next_down()]
                .into_iter()
                .find(|&residual| restore(residual).to_bits() == own.to_bits())?;
            chunks[i] = residual.to_le_bytes();
        }
    }};
}

impl Prediction {
    /// Applies or undoes the prediction; `None` if the values would not come back exactly.
    pub(super) fn run(self, mut bytes: Vec<u8>, value: ValueType, undo: bool) -> Option<Vec<u8>> {
        match value {
            ValueType::F32 => predict_in!(f32, self, bytes, undo),
            ValueType::F64 => predict_in!(f64, self, bytes, undo),
            _ => return None,
        }
        Some(bytes)
    }
}
