use std::cell::Cell;

use super::{NARROW_BITS, STATES, low_bits, spread};
use crate::codec::bins::{Bin, CELLS, TOTAL_WEIGHT, WEIGHT_BITS, cell};

/// A thread keeps its scratch buffer between calls unless it has grown past this.
const KEPT_BYTES: usize = 1 << 20;

#[derive(Clone, Copy, Default)]
struct Transition {
    /// Added to a state, gives the number of bits to shed in the high 16 bits.
    shift_bias: u32,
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
        let mut first_state = TOTAL_WEIGHT as u16;
        // Where bins overlap, the earlier one takes the values.
        for (index, bin) in bins.iter().enumerate().rev() {
            let (a, b) = (cell(bin.lowest()), cell(bin.highest()));
            table.bin_of_cell[a.min(b)..=a.max(b)].fill(index as u8);
            let most = WEIGHT_BITS - bin.weight.ilog2();
            first_state -= bin.weight;
            table.transitions[index] = Transition {
                shift_bias: (most << 16).wrapping_sub(u32::from(bin.weight) << most),
                state_bias: first_state.wrapping_sub(bin.weight),
                bits: bin.bits,
            };
        }
        spread(bins, |state, bin, rank| {
            let place = table.transitions[bin].state_bias.wrapping_add(rank as u16);
            table.states[usize::from(place)] = (state + TOTAL_WEIGHT) as u16;
        });
        table
    }
}

/// Appends `values`, each coded with the table that `choices` names and that has a bin for it.
/// `cells` holds each value's [`cell`].
pub fn encode(
    out: &mut Vec<u8>,
    values: &[i64],
    cells: &[u16],
    choices: &[u16],
    tables: &[EncodeTable],
) {
    thread_local!(static SCRATCH: Cell<Vec<u8>> = const { Cell::new(Vec::new()) });
    let mut scratch = SCRATCH.take();
    scratch.resize(scratch.len().max(values.len() * 9 + 40), 0);
    let start = crate::simd::widest(
        #[inline(always)]
        || encode_backward(&mut scratch, values, cells, choices, tables),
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
    cells: &[u16],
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
    let (cells, choices) = (&cells[..values.len()], &choices[..values.len()]);
    for turn in (0..values.len()).rev() {
        let (value, table, state) = (
            values[turn] as u64,
            &tables[usize::from(choices[turn])],
            &mut states[turn % STATES],
        );
        let step =
            table.transitions[usize::from(table.bin_of_cell[usize::from(cells[turn]) % CELLS])];
        let shift = state.wrapping_add(step.shift_bias) >> 16;
        let (kept, bits) = (*state >> shift, u32::from(step.bits));
        let shed = u64::from(*state - (kept << shift));
        if bits <= NARROW_BITS {
            writer.prepend(value ^ (value >> bits ^ shed) << bits, bits + shift);
        } else {
            writer.prepend(
                shed << (bits - 32) | low_bits(value >> 32, bits - 32),
                bits - 32 + shift,
            );
            writer.prepend(low_bits(value, 32), 32);
        }
        *state = table.states
            [usize::from(step.state_bias.wrapping_add(kept as u16)) % TOTAL_WEIGHT]
            .into();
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
