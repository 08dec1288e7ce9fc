//! Table-driven asymmetric numeral systems over bins, with a choice of table for every value.
//!
//! Sixteen states take turns, so that sixteen values can be decoded side by side.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod decode;
mod encode;

pub use self::{
    decode::{DecodeTable, Decoder},
    encode::{EncodeTable, encode},
};
use super::bins::{Bin, TOTAL_WEIGHT, WEIGHT_BITS};

const STATES: usize = 16;
/// Odd, so that stepping by it visits every state.
const SPREAD_STEP: usize = TOTAL_WEIGHT / 2 + TOTAL_WEIGHT / 8 + 3;
/// One unaligned load holds 57 bits: a state's and this many more.
const NARROW_BITS: u32 = 56 - WEIGHT_BITS;

/// For each state in turn, its bin and a number from the bin's weight up to twice that.
fn spread(bins: &[Bin], mut visit: impl FnMut(usize, usize, u32)) {
    if bins.is_empty() {
        return;
    }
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
    for (state, &owner) in owners.iter().enumerate() {
        let rank = &mut ranks[usize::from(owner)];
        visit(state, usize::from(owner), *rank);
        *rank += 1;
    }
}

#[inline(always)]
fn low_bits(value: u64, bits: u32) -> u64 {
    value & ((1 << bits) - 1)
}
