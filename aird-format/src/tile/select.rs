//! Picks spectra out of a decoded tile.

use super::Tile;
use crate::layout::MAX_LAYERS;

const WORD: usize = 64;

impl Tile {
    /// Appends the points of one spectrum to its streams.
    pub fn append_spectrum(&self, tag: u8, streams: &mut [Vec<f64>]) {
        if self.tags().first() == Some(&tag)
            && self
                .tags()
                .iter()
                .fold(true, |all, &other| all & (other == tag))
        {
            return streams
                .iter_mut()
                .zip(&self.values)
                .for_each(|(stream, values)| stream.extend_from_slice(values));
        }
        for (word, tags) in self.tags().chunks(WORD).enumerate() {
            let matches = matching(tags, tag);
            for (stream, values) in streams.iter_mut().zip(&self.values) {
                let mut rest = matches;
                stream.extend((0..matches.count_ones()).map(|_| {
                    let place = word * WORD + rest.trailing_zeros() as usize;
                    rest &= rest - 1;
                    values[place]
                }));
            }
        }
    }

    /// Replaces `order` with the points' places by tag, and `ends` with where each tag's stop.
    pub fn order_by_spectrum(&self, order: &mut Vec<u32>, ends: &mut [u32; MAX_LAYERS]) {
        ends.fill(0);
        self.tags()
            .iter()
            .for_each(|&tag| ends[usize::from(tag)] += 1);
        ends.iter_mut()
            .fold(0, |total, end| total + std::mem::replace(end, total));
        order.resize(self.tags().len(), 0);
        for (&tag, place) in self.tags().iter().zip(0..) {
            order[ends[usize::from(tag)] as usize] = place;
            ends[usize::from(tag)] += 1;
        }
    }
}

/// A bit for each of at most 64 tags that equals `tag`, comparing eight at a time.
fn matching(tags: &[u8], tag: u8) -> u64 {
    const ONES: u64 = 0x0101_0101_0101_0101;
    const LOW_SEVENS: u64 = 0x7f * ONES;
    let mut padded = [!tag; WORD];
    padded[..tags.len()].copy_from_slice(tags);
    padded
        .as_chunks::<8>()
        .0
        .iter()
        .rev()
        .fold(0, |matches, &eight| {
            let differences = u64::from_le_bytes(eight) ^ (u64::from(tag) * ONES);
            let equal = !(((differences & LOW_SEVENS) + LOW_SEVENS) | differences) >> 7 & ONES;
            // The product gathers each byte's lowest bit in the top byte.
            matches << 8 | equal.wrapping_mul(0x0102_0408_1020_4080) >> 56
        })
}
