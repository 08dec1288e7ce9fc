//! Table-driven asymmetric numeral systems over bins, with a choice of table for every value.
//!
//! Four states take turns, so that one value's table lookup need not wait for the last one's.

use std::mem;

use super::bins::{Bin, CELLS, TOTAL_WEIGHT, WEIGHT_BITS, cell};
use crate::{Error, Result};

const STATES: usize = 4;
/// Odd, so that stepping by it visits every state.
const SPREAD_STEP: usize = TOTAL_WEIGHT / 2 + TOTAL_WEIGHT / 8 + 3;
/// One unaligned load holds 57 bits: a state's and this many more.
const NARROW_BITS: u32 = 56 - WEIGHT_BITS;

/// For each state in turn, its bin and a number from the bin's weight up to twice that.
fn spread(bins: &[Bin], mut visit: impl FnMut(usize, usize, u32)) {
    let mut owners = [0u8; TOTAL_WEIGHT];
    let mut ranks = [0u32; 256];
    let mut state = 0;
    for (index, bin) in bins.iter().enumerate() {
        ranks[index] = u32::from(bin.weight);
        for _ in 0..bin.weight {
            owners[state] = index as u8;
            state = (state + SPREAD_STEP) % TOTAL_WEIGHT;
        }
    }
    for (state, &owner) in owners.iter().enumerate().filter(|_| !bins.is_empty()) {
        let rank = &mut ranks[usize::from(owner)];
        visit(state, usize::from(owner), *rank);
        *rank += 1;
    }
}

#[inline(always)]
fn low_bits(value: u64, bits: u32) -> u64 {
    value & ((1 << bits) - 1)
}

/// Per state, from the lowest bit: the bin's width (8 bits), the state's width (4), the next
/// state's base (12) and the bin's prefix (8).
pub struct DecodeTable([u32; TOTAL_WEIGHT]);

impl DecodeTable {
    pub fn new(bins: &[Bin]) -> Self {
        let mut entries = [0; TOTAL_WEIGHT];
        spread(bins, |state, bin, rank| {
            let width = WEIGHT_BITS - rank.ilog2();
            let base = (rank << width) - TOTAL_WEIGHT as u32;
            entries[state] = u32::from(bins[bin].bits)
                | width << 8
                | base << 12
                | (bins[bin].prefix as u32) << 24;
        });
        Self(entries)
    }
}

#[derive(Clone, Copy)]
pub struct Decoder<'a> {
    tables: &'a [DecodeTable],
    bytes: &'a [u8],
    pub(crate) position: usize,
    states: [u32; STATES],
}

impl<'a> Decoder<'a> {
    pub fn new(bytes: &'a [u8], tables: &'a [DecodeTable]) -> Self {
        let start = bytes
            .first()
            .map_or(0, |byte| byte.trailing_zeros() as usize)
            + 1;
        let word = load(bytes, start);
        let states = std::array::from_fn(|turn| {
            low_bits(word >> (turn as u32 * WEIGHT_BITS), WEIGHT_BITS) as u32
        });
        Self {
            tables,
            bytes,
            position: start + STATES * WEIGHT_BITS as usize,
            states,
        }
    }

    /// The next value. Damage gives arbitrary values here and an error from [`Decoder::finish`].
    #[inline(always)]
    pub fn next(&mut self, table: usize) -> i64 {
        let [state, second, third, fourth] = self.states;
        let entry = self.tables[table].0[state as usize % TOTAL_WEIGHT];
        let (bits, width) = (entry & 63, entry >> 8 & 15);
        let word = load(self.bytes, self.position);
        let (low, rest) = if bits <= NARROW_BITS {
            (low_bits(word, bits), word >> bits)
        } else {
            load_wide(self.bytes, self.position, bits)
        };
        self.position += (bits + width) as usize;
        self.states = [
            second,
            third,
            fourth,
            (entry >> 12) + low_bits(rest, width) as u32,
        ];
        i64::from(entry as i32 >> 24) << bits | low as i64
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

#[derive(Clone, Copy, Default)]
struct Transition {
    /// Added to a state, gives the number of bits to shed in the high 16 bits.
    width_bias: u32,
    /// Added to the shrunken state, gives its place in `states`.
    state_bias: u16,
    bits: u8,
}

pub struct EncodeTable {
    bin_of_cell: [u8; CELLS],
    transitions: [Transition; 256],
    states: [u16; TOTAL_WEIGHT],
}

impl EncodeTable {
    pub fn new(bins: &[Bin]) -> Self {
        let mut table = Self {
            bin_of_cell: [0; CELLS],
            transitions: [Transition::default(); 256],
            states: [0; TOTAL_WEIGHT],
        };
        let mut first_state = 0u16;
        for (index, bin) in bins.iter().enumerate() {
            let (a, b) = (cell(bin.lowest()), cell(bin.highest()));
            table.bin_of_cell[a.min(b)..=a.max(b)].fill(index as u8);
            let widest = WEIGHT_BITS - bin.weight.ilog2();
            table.transitions[index] = Transition {
                width_bias: (widest << 16).wrapping_sub(u32::from(bin.weight) << widest),
                state_bias: first_state.wrapping_sub(bin.weight),
                bits: bin.bits,
            };
            first_state += bin.weight;
        }
        spread(bins, |state, bin, rank| {
            let place = table.transitions[bin].state_bias.wrapping_add(rank as u16);
            table.states[usize::from(place)] = (state + TOTAL_WEIGHT) as u16;
        });
        table
    }
}

/// Appends `values`, each coded with the table that `choices` names and that has a bin for it.
pub fn encode(out: &mut Vec<u8>, values: &[i64], choices: &[u16], tables: &[EncodeTable]) {
    let capacity = values.len() * 9 + 24;
    let mut writer = BackwardWriter {
        bytes: vec![0; capacity],
        start: capacity,
        pending: 0,
        pending_bits: 0,
    };
    let mut states = [TOTAL_WEIGHT as u32; STATES];
    for (&value, &choice) in values.iter().zip(choices).rev() {
        let table = &tables[usize::from(choice)];
        let step = table.transitions[usize::from(table.bin_of_cell[cell(value)])];
        let [first, second, third, state] = states;
        let width = state.wrapping_add(step.width_bias) >> 16;
        let (shed, bits) = (low_bits(state.into(), width), u32::from(step.bits));
        if bits <= NARROW_BITS {
            writer.prepend(shed << bits | low_bits(value as u64, bits), bits + width);
        } else {
            writer.prepend(
                shed << (bits - 32) | low_bits(value as u64 >> 32, bits - 32),
                bits - 32 + width,
            );
            writer.prepend(low_bits(value as u64, 32), 32);
        }
        let place = usize::from(step.state_bias.wrapping_add((state >> width) as u16));
        states = [
            u32::from(table.states[place % TOTAL_WEIGHT]),
            first,
            second,
            third,
        ];
    }
    for state in states.into_iter().rev() {
        writer.prepend(low_bits(state.into(), WEIGHT_BITS), WEIGHT_BITS);
    }
    let padding = 7 - writer.pending_bits;
    writer.prepend(1 << padding, padding + 1);
    out.extend_from_slice(&mem::take(&mut writer.bytes)[writer.start..]);
}

/// Fills a buffer from its end, since the decoder undoes the encoder's steps in reverse.
struct BackwardWriter {
    bytes: Vec<u8>,
    start: usize,
    pending: u64,
    pending_bits: u32,
}

impl BackwardWriter {
    #[inline(always)]
    fn prepend(&mut self, value: u64, bits: u32) {
        self.pending = self.pending << bits | value;
        self.pending_bits += bits;
        let word = self.pending << 1 << (63 - self.pending_bits);
        self.bytes[self.start - 8..self.start].copy_from_slice(&word.to_le_bytes());
        self.start -= self.pending_bits as usize / 8;
        self.pending_bits %= 8;
    }
}
