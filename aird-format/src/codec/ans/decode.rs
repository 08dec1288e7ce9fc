#[cfg(target_arch = "x86_64")]
mod avx2;

use super::{NARROW_BITS, STATES, low_bits, spread};
use crate::{
    Error, Result,
    codec::bins::{Bin, TOTAL_WEIGHT, WEIGHT_BITS},
};

/// Per state, from the lowest bit: all the bits to read (8 bits), those of them that the next
/// state takes (4), the next state's base (12) and the bin's prefix (8).
#[repr(transparent)]
pub struct DecodeTable([u32; TOTAL_WEIGHT]);

/// A state, and what one table says of it.
#[derive(Clone, Copy)]
pub struct State(usize);
#[derive(Clone, Copy)]
pub struct Entry(u32);

/// The part of an entry that follows from a state's rank alone.
const OF_RANK: [u32; 2 * TOTAL_WEIGHT] = {
    let mut parts = [0; 2 * TOTAL_WEIGHT];
    let mut rank = 1u32;
    while (rank as usize) < parts.len() {
        let shift = WEIGHT_BITS - rank.ilog2();
        parts[rank as usize] = shift | shift << 8 | ((rank << shift) - TOTAL_WEIGHT as u32) << 12;
        rank += 1;
    }
    parts
};

impl DecodeTable {
    pub fn new(bins: &[Bin]) -> Self {
        let mut of_bin = [0; 256];
        for (part, bin) in of_bin.iter_mut().zip(bins) {
            *part = u32::from(bin.bits) | (bin.prefix as u32) << 24;
        }
        let mut entries = [0; TOTAL_WEIGHT];
        spread(bins, |state, bin, rank| {
            entries[state] = of_bin[bin] + OF_RANK[rank as usize % OF_RANK.len()];
        });
        Self(entries)
    }

    #[inline(always)]
    pub fn entry(&self, state: State) -> Entry {
        Entry(self.0[state.0])
    }
}

#[derive(Clone)]
pub struct Decoder<'a> {
    tables: &'a [DecodeTable],
    bytes: &'a [u8],
    pub(crate) position: usize,
    states: [u32; STATES],
    turn: usize,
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
        self.take(self.tables[table].entry(self.state()))
    }

    /// The next value, from one of the `N` tables from `first_table` on.
    ///
    /// Where the choice waits for the last value, `choose` can look the state up in all of them
    /// meanwhile, and then only has to pick an entry.
    #[inline(always)]
    pub fn next_among<const N: usize>(
        &mut self,
        first_table: usize,
        choose: impl FnOnce(&[DecodeTable; N], State) -> Entry,
    ) -> i64 {
        let tables = self.tables[first_table..].first_chunk();
        self.take(choose(
            tables.expect("a column has its tables"),
            self.state(),
        ))
    }

    #[inline(always)]
    fn state(&self) -> State {
        State(self.states[self.turn % STATES] as usize % TOTAL_WEIGHT)
    }

    #[inline(always)]
    fn take(&mut self, Entry(entry): Entry) -> i64 {
        let shift = entry >> 8 & 15;
        let bits = ((entry & 255) - shift) & 63;
        let word = load(self.bytes, self.position);
        let (low, rest) = if bits <= NARROW_BITS {
            (low_bits(word, bits), word >> bits)
        } else {
            load_wide(self.bytes, self.position, bits)
        };
        self.states[self.turn % STATES] = (entry >> 12) + low_bits(rest, shift) as u32;
        self.position += (entry & 255) as usize;
        self.turn += 1;
        i64::from(entry as i32 >> 24) << bits | low as i64
    }

    /// The next values, each with the table `first_table` plus its choice.
    #[inline(always)]
    pub fn fill(&mut self, first_table: usize, choices: &[u8], values: &mut [i64]) {
        let mut choices = &choices[..values.len()];
        let mut values = values;
        let mut singly = STATES;
        while !values.is_empty() {
            self.states
                .rotate_left(std::mem::take(&mut self.turn) % STATES);
            let done = self.vectors(first_table, choices, values);
            // Where vectors keep failing, try them ever less often.
            singly = if done == 0 { 2 * singly } else { STATES };
            let end = values.len().min(done + singly);
            for (value, &choice) in values[done..end].iter_mut().zip(&choices[done..]) {
                *value = self.next(first_table + usize::from(choice));
            }
            choices = &choices[end..];
            values = &mut values[end..];
        }
    }

    /// Decodes what the processor can several at a time, and returns how many that was.
    #[cfg(target_arch = "x86_64")]
    #[allow(unsafe_code)]
    fn vectors(&mut self, first_table: usize, choices: &[u8], values: &mut [i64]) -> usize {
        if !crate::simd::has_avx2() {
            return 0;
        }
        // SAFETY: the function needs only features that were just detected.
        unsafe { avx2::vectors(self, first_table, choices, values) }
    }

    #[cfg(not(target_arch = "x86_64"))]
    fn vectors(&mut self, _: usize, _: &[u8], _: &mut [i64]) -> usize {
        0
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
