//! Puts a tile's points in traces: the same ion in neighbouring spectra.
//!
//! The points are sorted by m/z, the sorted list is cut into traces, and each point is then dealt
//! to its trace. No step branches on the data, since such branches would mostly be guessed wrong.

use std::hint::select_unpredictable;

use aird_format::{layout::MAX_LAYERS, simd, tile::Role};

use crate::tiling::Points;

/// An item is a point's m/z in 24 bits, then its tag in 8, then its place in 32.
const KEY_SHIFT: u32 = 40;
const KEY_BITS: u32 = 24;
const TAG_SHIFT: u32 = 32;
/// A float's bits are nearly its logarithm, and grow by about this much as it grows by e.
const BITS_PER_E_FOLD: f64 = (1u64 << 52) as f64 * std::f64::consts::LOG2_E;
/// The keys' lowest byte is left unsorted if a trace reaches across it.
const COARSE_REACH: u64 = 1 << 8;

impl Points {
    /// The points, given by spectrum, by trace. A trace takes neighbours in m/z, no further apart
    /// than about `reach` times their m/z, until a spectrum would come twice.
    pub fn by_trace(&self, reach: f64) -> Self {
        simd::wide! {
            let (items, key_shift) = self.items();
            let reach = (reach * BITS_PER_E_FOLD) as u64 >> key_shift;
            let items = if reach >= COARSE_REACH {
                sorted::<2>(items)
            } else {
                sorted::<3>(items)
            };
            self.dealt(&Traces::find(&items, reach as i64))
        }
    }

    /// Each point's item, and how many of its m/z's lowest bits the key leaves out.
    #[inline(always)]
    fn items(&self) -> (Vec<u64>, u32) {
        let mut least = i64::MAX;
        let mut most = 0;
        for &mz in &self.streams[0] {
            least = least.min(ordered_bits(mz));
            most = most.max(ordered_bits(mz));
        }
        let shift = ((most - least).max(1).ilog2() + 1).saturating_sub(KEY_BITS);
        let mut items: Vec<u64> = (0..self.tags.len() as u64).collect();
        for ((item, &mz), &tag) in items.iter_mut().zip(&self.streams[0]).zip(&self.tags) {
            let key = (ordered_bits(mz) - least) as u64 >> shift;
            *item |= key << KEY_SHIFT | u64::from(tag) << TAG_SHIFT;
        }
        (items, shift)
    }

    /// Dealing the points out as they come orders each trace by tag, with no branch on the data.
    #[inline(always)]
    fn dealt(&self, traces: &Traces) -> Self {
        let count = self.tags.len();
        let mut next: Vec<u32> = (0..count as u32).collect();
        let mut tags = vec![0; count];
        let mut mz = vec![0.0; count];
        let mut intensity = vec![0.0; count];
        let mut ranks = traces.start_by_place.clone();
        let points = (self.tags.iter().zip(&self.streams[0])).zip(&self.streams[1]);
        for (rank, ((&tag, &own_mz), &own_intensity)) in ranks.iter_mut().zip(points) {
            let free_in_trace = &mut next[*rank as usize];
            *rank = *free_in_trace;
            *free_in_trace += 1;
            let rank = *rank as usize;
            (tags[rank], mz[rank], intensity[rank]) = (tag, own_mz, own_intensity);
        }
        let mut streams = vec![mz, intensity];
        for values in &self.streams[2..] {
            let mut dealt = vec![0.0; count];
            for (&rank, &value) in ranks.iter().zip(values) {
                dealt[rank as usize] = value;
            }
            streams.push(dealt);
        }
        Self {
            height: self.height,
            first_layer: self.first_layer,
            tags,
            roles: traces.roles(),
            streams,
            steps: Vec::new(),
        }
    }
}

/// An integer that ascends with m/z. Negative values, which no ion has, are all 0.
#[inline(always)]
fn ordered_bits(mz: f64) -> i64 {
    (mz.to_bits() as i64).max(0)
}

/// A stable radix sort by the items' highest bytes.
#[inline(always)]
fn sorted<const BYTES: usize>(mut items: Vec<u64>) -> Vec<u64> {
    let digit = |item: u64, pass: usize| usize::from((item >> (8 * (8 - BYTES + pass))) as u8);
    let mut starts = [[0u32; 256]; BYTES];
    for &item in &items {
        for (pass, counts) in starts.iter_mut().enumerate() {
            counts[digit(item, pass)] += 1;
        }
    }
    let mut spare = vec![0; items.len()];
    for (pass, starts) in starts.iter_mut().enumerate() {
        // Each digit's count becomes the sum of those before it.
        let mut total = 0;
        for start in starts.iter_mut() {
            total += std::mem::replace(start, total);
        }
        for &item in &items {
            let start = &mut starts[digit(item, pass)];
            spare[*start as usize] = item;
            *start += 1;
        }
        std::mem::swap(&mut items, &mut spare);
    }
    items
}

struct Traces {
    /// For each point as it was given, the rank in m/z at which its trace starts.
    start_by_place: Vec<u32>,
    /// For each rank and one more, how many points of its trace come before it.
    depths: Vec<u8>,
}

impl Traces {
    #[inline(always)]
    fn find(ascending: &[u64], reach: i64) -> Self {
        let mut start_by_place = vec![0; ascending.len()];
        let mut depths = vec![0; ascending.len() + 1];
        // One past the rank at which each tag was last seen.
        let mut seen = [0u32; MAX_LAYERS];
        let mut start = 0;
        let mut limit = -1;
        for (rank, (&item, depth)) in ascending.iter().zip(&mut depths).enumerate() {
            let rank = rank as u32;
            let key = (item >> KEY_SHIFT) as i64;
            let seen =
                std::mem::replace(&mut seen[usize::from((item >> TAG_SHIFT) as u8)], rank + 1);
            // A trace ends at a gap in m/z, or where it has the point's spectrum already.
            let barrier = select_unpredictable(key > limit, u32::MAX, seen);
            start = select_unpredictable(barrier > start, rank, start);
            start_by_place[item as u32 as usize] = start;
            *depth = (rank - start) as u8;
            limit = key + reach;
        }
        Self {
            start_by_place,
            depths,
        }
    }

    #[inline(always)]
    fn roles(&self) -> Vec<Role> {
        let mut roles = vec![Role::Lone; self.start_by_place.len()];
        for ((role, &depth), &next) in roles.iter_mut().zip(&self.depths).zip(&self.depths[1..]) {
            let first = select_unpredictable(next == 0, Role::Lone, Role::Head);
            let continuing = select_unpredictable(depth == 1, Role::Second, Role::Later);
            *role = select_unpredictable(depth == 0, first, continuing);
        }
        roles
    }
}
