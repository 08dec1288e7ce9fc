//! Patched frame-of-reference packing, which leaves repeats visible to zlib.

use fastpfor::{BlockCodec, FastPForSimdBlock128};

use super::{
    bytes::{Cursor, Put, unzigzag, zigzag},
    compress::{self, Codec},
};
use crate::{Error, Result};

const BLOCK: usize = 128;

/// Appends whole blocks as their low and then their high halves, and the rest as varints.
pub fn write(out: &mut Vec<u8>, values: &[i64], codec: Codec) {
    let (blocks, rest) = values.as_chunks::<BLOCK>();
    let mut bytes = Vec::new();
    if !blocks.is_empty() {
        let half = |shift: u32| {
            blocks
                .iter()
                .map(move |block| block.map(|value| (zigzag(value) >> shift) as u32))
        };
        let halves: Vec<[u32; BLOCK]> = half(0).chain(half(32)).collect();
        let mut words = Vec::new();
        FastPForSimdBlock128::default()
            .encode_blocks(&halves, &mut words)
            .expect("any whole blocks can be packed");
        bytes.put_count(words.len());
        bytes.extend(words.iter().flat_map(|word| word.to_le_bytes()));
    }
    rest.iter().for_each(|&value| bytes.put_signed(value));
    compress::write(out, &bytes, codec);
}

pub fn read(input: &mut Cursor, count: usize) -> Result<Vec<i64>> {
    let bytes = compress::read(input, count.saturating_mul(16).saturating_add(1024))?;
    let mut input = Cursor::new(&bytes);
    let packed = count - count % BLOCK;
    let mut values = Vec::new();
    if packed > 0 {
        let length = input.count(input.remaining() / 4, "a PFor word count")?;
        let words: Vec<u32> = input
            .take(length * 4)?
            .as_chunks()
            .0
            .iter()
            .copied()
            .map(u32::from_le_bytes)
            .collect();
        let expected = u32::try_from(packed * 2).map_err(Error::corrupt)?;
        let mut halves = Vec::new();
        FastPForSimdBlock128::default()
            .decode_blocks(&words, Some(expected), &mut halves)
            .map_err(|error| Error::corrupt(error).at("PFor data"))?;
        let (low, high) = halves.split_at(packed);
        values.extend(
            low.iter()
                .zip(high)
                .map(|(&low, &high)| unzigzag(u64::from(high) << 32 | u64::from(low))),
        );
    }
    for _ in packed..count {
        values.push(input.signed()?);
    }
    Ok(values)
}
