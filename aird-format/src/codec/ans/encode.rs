use std::cell::Cell;

use super::{NARROW_BITS, STATES, low_bits, spread};
use crate::codec::bins::{Bin, CELLS, TOTAL_WEIGHT, WEIGHT_BITS, cell, fill_cells};

/// A thread keeps its scratch buffer between calls unless it has grown past this.
const KEPT_BYTES: usize = 1 << 20;
/// Room for the final states, and for a whole word to be stored before them.
const SPARE_BYTES: usize = STATES * 2 + 8;
/// How many values have their cells found at once.
const STRETCH: usize = 8 * STATES;
const THRESHOLD_BITS: u32 = WEIGHT_BITS + 1;

pub struct EncodeTable {
    /// For each cell, from the lowest bit: its bin's width (6 bits); what to add to the shrunken
    /// state for its place in `states` (10); and what to add to a state for the number of bits
    /// that it sheds to stand above `THRESHOLD_BITS` (16, signed).
    steps: [u32; CELLS],
    states: [u32; TOTAL_WEIGHT],
}

impl EncodeTable {
    pub fn new(bins: &[Bin]) -> Self {
        let mut table = Self {
            steps: [0; CELLS],
            states: [0; TOTAL_WEIGHT],
        };
        let mut state_biases = [0; 256];
        let mut first_state = TOTAL_WEIGHT as u32;
        // Where bins overlap, the earlier one takes the values.
        for (index, bin) in bins.iter().enumerate().rev() {
            let weight = u32::from(bin.weight);
            first_state -= weight;
            state_biases[index] = first_state.wrapping_sub(weight) % TOTAL_WEIGHT as u32;
            let most = WEIGHT_BITS - weight.ilog2();
            let shift_bias = (most << THRESHOLD_BITS).wrapping_sub(weight << most);
            let a = cell(bin.lowest());
            let b = cell(bin.highest());
            table.steps[a.min(b)..=a.max(b)]
                .fill(u32::from(bin.bits) | state_biases[index] << 6 | shift_bias << 16);
        }
        spread(bins, |state, bin, rank| {
            let place = (state_biases[bin] + rank) as usize % TOTAL_WEIGHT;
            table.states[place] = (state + TOTAL_WEIGHT) as u32;
        });
        table
    }
}

/// Appends `values`, each coded with the table that `choices` names and that has a bin for it.
pub fn encode(out: &mut Vec<u8>, values: &[i64], choices: &[u16], tables: &[EncodeTable]) {
    thread_local!(static SCRATCH: Cell<Vec<u8>> = const { Cell::new(Vec::new()) });
    let mut scratch = SCRATCH.take();
    scratch.resize(scratch.len().max(values.len() * 9 + SPARE_BYTES), 0);
    let start = crate::simd::widest(
        #[inline(always)]
        || encode_backward(&mut scratch, values, choices, tables),
    );
    // Room for the checksum that usually follows.
    out.reserve(scratch.len() - start + 4);
    out.extend_from_slice(&scratch[start..]);
    if scratch.len() <= KEPT_BYTES {
        SCRATCH.set(scratch);
    }
}

/// Fills `bytes` from its end, since the decoder undoes these steps in reverse. Returns the start.
#[inline(always)]
fn encode_backward(
    bytes: &mut [u8],
    values: &[i64],
    choices: &[u16],
    tables: &[EncodeTable],
) -> usize {
    let mut writer = BackwardWriter {
        start: bytes.len(),
        bytes,
        pending: 0,
        pending_bits: 0,
    };
    let mut states = [TOTAL_WEIGHT as u32; STATES];
    let mut cells = [0; STRETCH];
    for (values, choices) in values.chunks(STRETCH).zip(choices.chunks(STRETCH)).rev() {
        fill_cells(&mut cells[..values.len()], values);
        let stretch = values.iter().zip(choices).zip(&cells).enumerate();
        for (turn, ((&value, &choice), &cell)) in stretch.rev() {
            let table = &tables[usize::from(choice)];
            writer.encode(&mut states[turn % STATES], table, cell, value as u64);
        }
    }
    for state in states.into_iter().rev() {
        writer.prepend(low_bits(state.into(), WEIGHT_BITS), WEIGHT_BITS);
    }
    let padding = 7 - writer.pending_bits;
    writer.prepend(1 << padding, padding + 1);
    writer.start
}

struct BackwardWriter<'a> {
    bytes: &'a mut [u8],
    start: usize,
    pending: u64,
    pending_bits: u32,
}

impl BackwardWriter<'_> {
    #[inline(always)]
    fn encode(&mut self, state: &mut u32, table: &EncodeTable, cell: u16, value: u64) {
        let step = table.steps[usize::from(cell) % CELLS];
        let shift = state.wrapping_add_signed(step as i32 >> 16) >> THRESHOLD_BITS;
        let kept = *state >> shift;
        let bits = step & 63;
        let shed = low_bits((*state).into(), shift);
        if bits <= NARROW_BITS {
            self.prepend(shed << bits | low_bits(value, bits), bits + shift);
        } else {
            let high = low_bits(value >> 32, bits - 32);
            self.prepend(shed << (bits - 32) | high, bits - 32 + shift);
            self.prepend(low_bits(value, 32), 32);
        }
        *state = table.states[((step >> 6) + kept) as usize % TOTAL_WEIGHT];
    }

    #[inline(always)]
    fn prepend(&mut self, value: u64, bits: u32) {
        self.pending = self.pending << bits | value;
        self.pending_bits += bits;
        // With nothing pending the word is junk, which the next write covers.
        let word = self.pending.rotate_right(self.pending_bits);
        self.bytes[self.start - 8..self.start].copy_from_slice(&word.to_le_bytes());
        self.start -= self.pending_bits as usize / 8;
        self.pending_bits %= 8;
    }
}
