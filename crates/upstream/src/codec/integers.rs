//! Arrays of 32-bit integers as little-endian words. Differences wrap.

use aird_format::{Error, Result};

use super::{
    gaps::{gaps_after, sum_after},
    packed, varint,
};

/// How an array of integers is laid out before it is compressed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum IntegerCodec {
    /// `VB`: seven bits a byte.
    Varint,
    /// `IVB`: differences, seven bits a byte.
    DeltaVarint,
    /// `BP`: blocks of 32 values of one width.
    Packed,
    /// `IBP`, once called `pFor`: blocks of 32 differences of one width.
    DeltaPacked,
    /// `Delta`: differences, a word each.
    Delta,
    /// `Empty`: the values, a word each.
    Plain,
    /// `DZVB`: signed differences, seven bits a byte.
    DeltaZigzag,
}

use IntegerCodec::{Delta, DeltaPacked, DeltaVarint, DeltaZigzag, Packed, Plain, Varint};

impl IntegerCodec {
    pub(crate) const ALL: [Self; 7] = [
        Varint,
        DeltaVarint,
        Packed,
        DeltaPacked,
        Delta,
        Plain,
        DeltaZigzag,
    ];

    pub(crate) fn from_name(name: &str) -> Option<Self> {
        let named = |codec: &Self| codec.name().eq_ignore_ascii_case(name);
        Self::ALL.into_iter().find(named)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Varint => "VB",
            DeltaVarint => "IVB",
            Packed => "BP",
            DeltaPacked => "IBP",
            Delta => "Delta",
            Plain => "Empty",
            DeltaZigzag => "DZVB",
        }
    }

    pub(crate) fn encode(self, values: &[i32]) -> Vec<u8> {
        let values: Vec<u32> = values.iter().map(|&value| value as u32).collect();
        let gaps = || gaps_after(0, &values);
        let mut out = Vec::with_capacity(4 * values.len() + 8);
        if !matches!(self, Delta | Plain) {
            out.extend((values.len() as u32).to_le_bytes());
        }
        match self {
            Varint => varint::write(&values, &mut out),
            DeltaVarint => varint::write(&gaps(), &mut out),
            Packed | DeltaPacked => packed::write(&values, self == DeltaPacked, &mut out),
            Delta => out.extend(gaps().into_iter().flat_map(u32::to_le_bytes)),
            Plain => out.extend(values.into_iter().flat_map(u32::to_le_bytes)),
            DeltaZigzag => varint::write_zigzag(&gaps(), &mut out),
        }
        out
    }

    /// Decodes at most `limit` values, which must fill `bytes` exactly.
    pub(crate) fn decode(self, bytes: &[u8], limit: usize) -> Result<Vec<i32>> {
        let (words, []) = bytes.as_chunks::<4>() else {
            return Err(Error::corrupt("the data is not a whole number of words"));
        };
        let (count, body) = match (self, words.first()) {
            (_, None) => return Ok(Vec::new()),
            (Delta | Plain, _) => (words.len(), bytes),
            (_, Some(&count)) => (u32::from_le_bytes(count) as usize, &bytes[4..]),
        };
        if count > limit {
            return Err(Error::limit(format!(
                "the data claims {count} values, and at most {limit} are allowed"
            )));
        }
        let mut values = Vec::with_capacity(count.min(bytes.len()));
        match self {
            Varint | DeltaVarint => varint::read(body, count, &mut values)?,
            Packed | DeltaPacked => packed::read(body, count, self == DeltaPacked, &mut values)?,
            Delta | Plain => values.extend(words.iter().map(|&word| u32::from_le_bytes(word))),
            DeltaZigzag => varint::read_zigzag(body, count, &mut values)?,
        }
        if matches!(self, DeltaVarint | Delta | DeltaZigzag) {
            sum_after(0, &mut values);
        }
        Ok(values.into_iter().map(|value| value as i32).collect())
    }
}
