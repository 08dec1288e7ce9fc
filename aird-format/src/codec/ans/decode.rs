use super::{NARROW_BITS, STATES, low_bits, spread};
use crate::{
    Error, Result,
    codec::bins::{Bin, TOTAL_WEIGHT, WEIGHT_BITS},
};

/// Per state, from the lowest bit: the bin's width (8 bits), the bits that the next state takes
/// (4), the next state's base (12) and the bin's prefix (8).
#[repr(transparent)]
pub struct DecodeTable([u32; TOTAL_WEIGHT]);

impl DecodeTable {
    pub fn new(bins: &[Bin]) -> Self {
        let mut entries = [0; TOTAL_WEIGHT];
        spread(bins, |state, bin, rank| {
            let shift = WEIGHT_BITS - rank.ilog2();
            let base = (rank << shift) - TOTAL_WEIGHT as u32;
            entries[state] = u32::from(bins[bin].bits)
                | shift << 8
                | base << 12
                | (bins[bin].prefix as u32) << 24;
        });
        Self(entries)
    }
}

pub struct Decoder<'a> {
    pub(super) tables: &'a [DecodeTable],
    pub(super) bytes: &'a [u8],
    pub(crate) position: usize,
    pub(super) states: [u32; STATES],
    pub(super) turn: usize,
}

impl<'a> Decoder<'a> {
    pub fn new(bytes: &'a [u8], tables: &'a [DecodeTable]) -> Self {
        let start = bytes
            .first()
            .map_or(0, |byte| byte.trailing_zeros() as usize)
            + 1;
        let offset = |turn: usize| start + turn * WEIGHT_BITS as usize;
        let states =
            std::array::from_fn(|turn| low_bits(load(bytes, offset(turn)), WEIGHT_BITS) as u32);
        Self {
            tables,
            bytes,
            position: offset(STATES),
            states,
            turn: 0,
        }
    }

    /// The next value. Damage gives arbitrary values here and an error from [`Decoder::finish`].
    #[inline(always)]
    pub fn next(&mut self, table: usize) -> i64 {
        let state = &mut self.states[self.turn % STATES];
        let entry = self.tables[table].0[*state as usize % TOTAL_WEIGHT];
        let (bits, shift) = (entry & 63, entry >> 8 & 15);
        let word = load(self.bytes, self.position);
        let (low, rest) = if bits <= NARROW_BITS {
            (low_bits(word, bits), word >> bits)
        } else {
            load_wide(self.bytes, self.position, bits)
        };
        *state = (entry >> 12) + low_bits(rest, shift) as u32;
        self.position += (bits + shift) as usize;
        self.turn += 1;
        i64::from(entry as i32 >> 24) << bits | low as i64
    }

    /// The next values, each with the table `first_table` plus its choice.
    #[allow(unsafe_code)]
    pub fn fill(&mut self, first_table: usize, choices: &[u8], values: &mut [i64]) {
        #[cfg(target_arch = "x86_64")]
        if crate::simd::has_avx2_and_bmi2() {
            // SAFETY: the function needs only the two features that were just detected.
            return unsafe { super::avx2::fill(self, first_table, choices, values) };
        }
        self.fill_portable(first_table, choices, values);
    }

    #[inline(always)]
    pub(super) fn fill_portable(&mut self, first_table: usize, choices: &[u8], values: &mut [i64]) {
        for (value, &choice) in values.iter_mut().zip(choices) {
            *value = self.next(first_table + usize::from(choice));
        }
    }

    pub fn finish(&self) -> Result<()> {
        let settled = self
            .states
            .iter()
            .all(|&state| (state as usize).is_multiple_of(TOTAL_WEIGHT));
        if settled && self.position <= self.bytes.len() * 8 {
            return Ok(());
        }
        Err(Error::corrupt(
            "entropy-coded data does not end where its values do",
        ))
    }
}

/// At least 57 bits from a bit position on; zeros past the end.
#[inline(always)]
fn load(bytes: &[u8], position: usize) -> u64 {
    let start = position / 8;
    let word = match bytes
        .get(start..start + 8)
        .and_then(|word| word.first_chunk())
    {
        Some(word) => u64::from_le_bytes(*word),
        None => load_tail(bytes, start),
    };
    word >> (position % 8)
}

#[cold]
fn load_tail(bytes: &[u8], start: usize) -> u64 {
    bytes
        .iter()
        .skip(start)
        .rev()
        .fold(0, |word, &byte| word << 8 | u64::from(byte))
}

#[cold]
fn load_wide(bytes: &[u8], position: usize, bits: u32) -> (u64, u64) {
    let word = low_bits(load(bytes, position), 32) | load(bytes, position + 32) << 32;
    (low_bits(word, bits), load(bytes, position + bits as usize))
}
