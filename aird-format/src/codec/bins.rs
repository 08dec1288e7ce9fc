//! Splits the integers into bins: a value is coded as its bin, then its low bits as they are.
//!
//! Measured values are predictable in their leading bits and noise below, so an entropy coder
//! gains nothing on the rest and need not spend time there.

use std::ops::Range;

use super::bytes::{Cursor, Put, bounded, unzigzag, zigzag};
use crate::{Error, Result};

/// The bins' weights sum to `1 << WEIGHT_BITS`.
pub const WEIGHT_BITS: u32 = 9;
pub const TOTAL_WEIGHT: usize = 1 << WEIGHT_BITS;
/// What describing one bin costs, in bits.
pub const BIN_COST: f32 = 17.0;

const MAX_BINS: usize = 255;
/// The histogram tells magnitudes apart by this many leading bits.
const LEADING_BITS: u32 = 6;
const CELLS_PER_SIGN: usize = (65 - LEADING_BITS as usize) << (LEADING_BITS - 1);
pub const CELLS: usize = 4096;

/// The histogram cell of a value. No bin splits a cell.
#[inline]
pub fn cell(value: i64) -> usize {
    let sign = value >> 63;
    (magnitude_cell((value ^ sign) as u64) + (sign as usize & (CELLS / 2))) % CELLS
}

/// Fills `cells` with each value's [`cell`], several at a time where all fit 32 bits.
#[inline(always)]
pub fn fill_cells(cells: &mut [u16], values: &[i64]) {
    const FIRST_EXPONENT: u32 = 127 + LEADING_BITS - 2;
    let slots = cells.iter_mut().zip(values);
    let offset = |bits, value: &i64| bits | value.wrapping_add(1 << 31);
    if values.iter().fold(0, offset) >> 32 != 0 {
        return slots.for_each(|(slot, &value)| *slot = cell(value) as u16);
    }
    for (slot, &value) in slots {
        let sign = value as i32 >> 31;
        let magnitude = value as i32 ^ sign;
        let bits = ((magnitude & !(magnitude >> (LEADING_BITS + 1))) as f32).to_bits();
        let large =
            (bits >> (24 - LEADING_BITS)).wrapping_sub(FIRST_EXPONENT << (LEADING_BITS - 1));
        let cell = if magnitude < 1 << LEADING_BITS {
            magnitude as u32
        } else {
            large
        };
        *slot = (cell | sign as u32 & (CELLS as u32 / 2)) as u16;
    }
}

/// Counts each value in the histogram that its choice names.
pub fn count<C: Copy + Into<usize>>(histograms: &mut [Histogram], choices: &[C], values: &[i64]) {
    const BATCH: usize = 256;
    crate::simd::widest(
        #[inline(always)]
        || {
            let mut cells = [0; BATCH];
            for (choices, values) in choices.chunks(BATCH).zip(values.chunks(BATCH)) {
                fill_cells(&mut cells, values);
                for (&choice, &cell) in choices.iter().zip(&cells) {
                    histograms[choice.into()].add(cell.into());
                }
            }
        },
    );
}

#[inline]
fn magnitude_cell(magnitude: u64) -> usize {
    // A float's exponent and leading bits are the cell. Clearing a lower bit keeps rounding from
    // carrying into them, and this is quicker than counting zeros on older instruction sets.
    const FIRST_EXPONENT: u64 = 1023 + LEADING_BITS as u64 - 2;
    let bits = ((magnitude & !(magnitude >> (LEADING_BITS + 1))) as i64 as f64).to_bits();
    let cell = (bits >> (53 - LEADING_BITS)).wrapping_sub(FIRST_EXPONENT << (LEADING_BITS - 1));
    std::hint::select_unpredictable(magnitude < 1 << LEADING_BITS, magnitude, cell) as usize
}

/// The values whose bits above the lowest `bits` equal `prefix`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bin {
    pub prefix: i8,
    pub bits: u8,
    pub weight: u16,
}

impl Bin {
    pub fn lowest(&self) -> i64 {
        i64::from(self.prefix) << self.bits
    }

    pub fn highest(&self) -> i64 {
        self.lowest() | ((1u64 << self.bits) - 1) as i64
    }
}

#[derive(Clone)]
pub struct Histogram(Box<[u32; CELLS]>);

impl Default for Histogram {
    fn default() -> Self {
        Self(Box::new([0; CELLS]))
    }
}

impl Histogram {
    #[inline]
    pub fn add(&mut self, cell: usize) {
        self.0[cell % CELLS] += 1;
    }

    pub fn clear(&mut self) {
        self.0.fill(0);
    }

    /// The bits that the values would take, with `bin_cost` for each bin's description.
    pub fn cost(&self, bin_cost: f32) -> f32 {
        self.partition(bin_cost).0
    }

    /// The cheapest bins for the values seen, ascending; none if there were no values.
    pub fn bins(&self) -> Vec<Bin> {
        weigh(&self.counted_bins())
    }

    /// Bins for any value at all, given a sample: two last ones take what the others do not.
    pub fn bins_for_sample(&self) -> Vec<Bin> {
        let mut counted = self.counted_bins();
        counted.extend([0, -1].map(|prefix| {
            (
                Bin {
                    prefix,
                    bits: 63,
                    weight: 1,
                },
                1,
            )
        }));
        weigh(&counted)
    }

    fn counted_bins(&self) -> Vec<(Bin, u32)> {
        let mut bin_cost = BIN_COST;
        let mut counted = self.partition(bin_cost).1;
        while counted.len() > MAX_BINS - 2 {
            bin_cost *= 2.0;
            counted = self.partition(bin_cost).1;
        }
        counted.sort_by_key(|(bin, _)| bin.lowest());
        counted
    }

    fn partition(&self, bin_cost: f32) -> (f32, Vec<(Bin, u32)>) {
        let sides = [
            &self.0[..CELLS_PER_SIGN],
            &self.0[CELLS / 2..][..CELLS_PER_SIGN],
        ];
        let counts = sides.map(|side| side.iter().sum::<u32>());
        let mut search = Search {
            below: [0; CELLS_PER_SIGN + 1],
            sign: 0,
            total: (counts[0] + counts[1]) as f32,
            bin_cost,
            bins: Vec::new(),
        };
        let mut cost = 0.0;
        for (side, sign) in [(0, 0), (1, -1)] {
            if counts[side] > 0 {
                for (cell, count) in sides[side].iter().enumerate() {
                    search.below[cell + 1] = search.below[cell] + count;
                }
                search.sign = sign;
                cost += search.cheapest(0, 63, 0..CELLS_PER_SIGN);
            }
        }
        (cost, search.bins)
    }
}

/// Halves ranges of magnitudes for as long as two bins are cheaper than one.
struct Search {
    below: [u32; CELLS_PER_SIGN + 1],
    sign: i8,
    total: f32,
    bin_cost: f32,
    bins: Vec<(Bin, u32)>,
}

impl Search {
    #[inline(always)]
    fn cheapest(&mut self, prefix: u64, bits: u8, cells: Range<usize>) -> f32 {
        match self.below[cells.end] - self.below[cells.start] {
            0 => 0.0,
            count => self.whole_or_halves(prefix, bits, cells, count),
        }
    }

    fn whole_or_halves(&mut self, prefix: u64, bits: u8, cells: Range<usize>, count: u32) -> f32 {
        let kept = self.bins.len();
        let halves = if cells.len() == 1 {
            f32::INFINITY
        } else {
            // Cells are of one size except near zero, where each doubling has as many as the last.
            let middle = cells.end - (cells.len() / 2).min(1 << (LEADING_BITS - 1));
            self.cheapest(prefix * 2, bits - 1, cells.start..middle)
                + self.cheapest(prefix * 2 + 1, bits - 1, middle..cells.end)
        };
        // A half that has all the values is always cheaper than the whole.
        if self.bins.len() == kept + 1 {
            return halves;
        }
        // A bin too rare for the least weight takes probability from all the others.
        let share = (count as f32).max(self.total / TOTAL_WEIGHT as f32);
        let waste = (share - count as f32) * std::f32::consts::LOG2_E;
        let whole =
            count as f32 * (f32::from(bits) + log2(self.total / share)) + waste + self.bin_cost;
        if halves < whole {
            return halves;
        }
        self.bins.truncate(kept);
        self.bins.push((
            Bin {
                prefix: prefix as i8 ^ self.sign,
                bits,
                weight: 1,
            },
            count,
        ));
        whole
    }
}

/// A logarithm in plain arithmetic, so that every platform chooses the same bins.
fn log2(value: f32) -> f32 {
    let bits = value.to_bits();
    let mantissa = f32::from_bits(bits & 0x7f_ffff | 0x3f80_0000);
    let t = (mantissa - 1.0) / (mantissa + 1.0);
    let square = t * t;
    let series = t * (2.0 + square * (2.0 / 3.0 + square * (0.4 + square * (2.0 / 7.0))));
    (bits >> 23) as f32 - 127.0 + series * std::f32::consts::LOG2_E
}

/// Shares out the total weight in proportion to the counts, at least 1 each.
fn weigh(counted: &[(Bin, u32)]) -> Vec<Bin> {
    let total: u64 = counted.iter().map(|&(_, count)| u64::from(count)).sum();
    let spare = (TOTAL_WEIGHT - counted.len()) as u64;
    let share = |count: u32| (u64::from(count) * spare / total).max(1) as u16;
    let mut bins: Vec<Bin> = counted
        .iter()
        .map(|&(bin, count)| Bin {
            weight: share(count),
            ..bin
        })
        .collect();
    for _ in bins.iter().map(|bin| usize::from(bin.weight)).sum()..TOTAL_WEIGHT {
        let gain = |index: usize| counted[index].1 as f32 / (f32::from(bins[index].weight) + 0.5);
        if let Some(neediest) = (0..bins.len()).max_by(|&a, &b| gain(a).total_cmp(&gain(b))) {
            bins[neediest].weight += 1;
        }
    }
    bins
}

pub fn write(out: &mut Vec<u8>, bins: &[Bin]) {
    out.put_count(bins.len());
    let mut next = 0;
    let mut bits = 0;
    for bin in bins {
        let apart = bin.lowest() != next;
        out.put_varint(zigzag(i64::from(bin.bits) - bits) << 1 | u64::from(apart));
        if apart {
            out.push(bin.prefix as u8);
        }
        out.put_count(usize::from(bin.weight));
        next = bin.highest().wrapping_add(1);
        bits = i64::from(bin.bits);
    }
}

pub fn read(input: &mut Cursor) -> Result<Vec<Bin>> {
    let count = input.count(MAX_BINS, "a bin count")?;
    let mut bins = Vec::with_capacity(count);
    let mut next = 0i64;
    let mut bits = 0;
    for _ in 0..count {
        let head = input.varint()?;
        bits = bounded(bits as i64 + unzigzag(head >> 1), 63, "a bin's width")?;
        let prefix = if head & 1 == 1 {
            input.u8()? as i8
        } else {
            (next >> bits) as i8
        };
        let bin = Bin {
            prefix,
            bits: bits as u8,
            weight: input.count(TOTAL_WEIGHT, "a bin's weight")? as u16,
        };
        next = bin.highest().wrapping_add(1);
        bins.push(bin);
    }
    let total: usize = bins.iter().map(|bin| usize::from(bin.weight)).sum();
    if count > 0 && total != TOTAL_WEIGHT {
        return Err(Error::corrupt(format!(
            "bin weights sum to {total}, not {TOTAL_WEIGHT}"
        )));
    }
    Ok(bins)
}
