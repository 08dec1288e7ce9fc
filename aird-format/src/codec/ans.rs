//! Table-driven asymmetric numeral systems over bins, with a choice of table for every value.
//!
//! Thirty-two states take turns, so that one vector of values need not wait for the one before.

mod decode;
mod encode;

pub use self::{
    decode::{DecodeTable, Decoder, Entry, State},
    encode::{EncodeTable, encode},
};
use super::bins::{Bin, TOTAL_WEIGHT, WEIGHT_BITS};

const STATES: usize = 32;
/// Odd, so that stepping by it visits every state.
const SPREAD_STEP: usize = TOTAL_WEIGHT / 2 + TOTAL_WEIGHT / 8 + 3;
/// One unaligned load holds 57 bits: a state's and this many more.
const NARROW_BITS: u32 = 56 - WEIGHT_BITS;

/// When stepping reaches each state.
const ARRIVALS: [u16; TOTAL_WEIGHT] = {
    let mut arrivals = [0; TOTAL_WEIGHT];
    let mut step = 0;
    while step < TOTAL_WEIGHT {
        arrivals[step * SPREAD_STEP % TOTAL_WEIGHT] = step as u16;
        step += 1;
    }
    arrivals
};

/// For each state in turn, its bin and a number from the bin's weight up to twice that.
#[inline(always)]
fn spread(bins: &[Bin], mut visit: impl FnMut(usize, usize, u32)) {
    if bins.is_empty() {
        return;
    }
    let mut owners = [0u8; TOTAL_WEIGHT];
    let mut ranks = [0u32; 256];
    let mut step = 0;
    for (index, bin) in bins.iter().enumerate() {
        ranks[index] = u32::from(bin.weight);
        owners[step..][..bin.weight.into()].fill(index as u8);
        step += usize::from(bin.weight);
    }
    for (state, &arrival) in ARRIVALS.iter().enumerate() {
        let owner = usize::from(owners[usize::from(arrival) % TOTAL_WEIGHT]);
        visit(state, owner, ranks[owner]);
        ranks[owner] += 1;
    }
}

#[inline(always)]
fn low_bits(value: u64, bits: u32) -> u64 {
    value & ((1 << bits) - 1)
}
