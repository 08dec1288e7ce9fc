//! Picks spectra out of a decoded tile.

use std::mem::take;

use super::{Order, Tile};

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

    /// Appends every point to its spectrum's streams; `spectra` has an item for each tag.
    pub fn append_all(&self, order: Order, spectra: &mut [Vec<Vec<f64>>]) {
        if order == Order::BySpectrum {
            let mut start = 0;
            for (tag, streams) in spectra.iter_mut().enumerate() {
                let end = self
                    .tags()
                    .partition_point(|&other| usize::from(other) <= tag);
                streams
                    .iter_mut()
                    .zip(&self.values)
                    .for_each(|(stream, values)| stream.extend_from_slice(&values[start..end]));
                start = end;
            }
            return;
        }
        let mut pairs: Vec<[Vec<f64>; 2]> = spectra
            .iter_mut()
            .map(|streams| [take(&mut streams[0]), take(&mut streams[1])])
            .collect();
        for ((&tag, &mz), &intensity) in
            self.tags().iter().zip(&self.values[0]).zip(&self.values[1])
        {
            let pair = &mut pairs[usize::from(tag)];
            pair[0].push(mz);
            pair[1].push(intensity);
        }
        spectra
            .iter_mut()
            .zip(&mut pairs)
            .for_each(|(streams, pair)| streams[..2].swap_with_slice(pair));
        for (stream, values) in self.values.iter().enumerate().skip(2) {
            self.tags()
                .iter()
                .zip(values)
                .for_each(|(&tag, &value)| spectra[usize::from(tag)][stream].push(value));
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
