//! The pieces of a file that are at hand, up to a budget. They never overlap.

use std::{collections::BTreeMap, ops::Range};

use bytes::Bytes;

/// Charged for each piece, so that tiny ones are bounded too.
const OVERHEAD: usize = 256;

struct Piece {
    bytes: Bytes,
    last_used: u64,
    /// How many bytes had been read in sequence, on demand, by the end of this piece.
    streak: u64,
}

pub(crate) struct Cache {
    pieces: BTreeMap<u64, Piece>,
    /// The pieces' starts by their last use.
    ages: BTreeMap<u64, u64>,
    clock: u64,
    used: usize,
    budget: usize,
}

/// A stretch of a range: bytes at hand, or a hole.
pub(crate) enum Part {
    Held(Bytes),
    Missing(Range<u64>),
}

impl Part {
    pub fn into_hole(self) -> Option<Range<u64>> {
        match self {
            Self::Held(_) => None,
            Self::Missing(range) => Some(range),
        }
    }
}

impl Cache {
    pub fn new(budget: usize) -> Self {
        Self {
            pieces: BTreeMap::new(),
            ages: BTreeMap::new(),
            clock: 0,
            used: 0,
            budget,
        }
    }

    /// The parts of `range`, in order. Those held count as used.
    pub fn parts(&mut self, range: Range<u64>) -> Vec<Part> {
        let before = self.pieces.range(..=range.start).next_back();
        let first = before.map_or(range.start, |(&start, _)| start);
        let mut parts = Vec::new();
        let mut position = range.start;
        for (&start, piece) in self.pieces.range_mut(first..range.end) {
            let end = range.end.min(start + piece.bytes.len() as u64);
            if end <= position {
                continue;
            }
            if start > position {
                parts.push(Part::Missing(position..start));
                position = start;
            }
            let within = (position - start) as usize..(end - start) as usize;
            parts.push(Part::Held(piece.bytes.slice(within)));
            position = end;
            self.clock += 1;
            self.ages.remove(&piece.last_used);
            self.ages.insert(self.clock, start);
            piece.last_used = self.clock;
        }
        if position < range.end {
            parts.push(Part::Missing(position..range.end));
        }
        parts
    }

    pub fn holes(&mut self, range: Range<u64>) -> Vec<Range<u64>> {
        let parts = self.parts(range).into_iter();
        parts.filter_map(Part::into_hole).collect()
    }

    /// The streak of the piece that ends at `position`; 0 if there is none.
    pub fn streak_before(&self, position: u64) -> u64 {
        let before = self.pieces.range(..position).next_back();
        let adjoining =
            before.filter(|(start, piece)| *start + piece.bytes.len() as u64 == position);
        adjoining.map_or(0, |(_, piece)| piece.streak)
    }

    /// Keeps whatever of `bytes` is not yet held.
    pub fn insert(&mut self, start: u64, bytes: &Bytes, streak: u64) {
        for hole in self.holes(start..start + bytes.len() as u64) {
            let part = &bytes[(hole.start - start) as usize..(hole.end - start) as usize];
            // A slice would keep its whole buffer alive, uncounted.
            let bytes = if part.len() == bytes.len() {
                bytes.clone()
            } else {
                Bytes::copy_from_slice(part)
            };
            self.clock += 1;
            self.used += bytes.len() + OVERHEAD;
            self.ages.insert(self.clock, hole.start);
            let piece = Piece {
                bytes,
                last_used: self.clock,
                streak,
            };
            self.pieces.insert(hole.start, piece);
        }
        while self.used > self.budget
            && let Some((_, oldest)) = self.ages.pop_first()
            && let Some(piece) = self.pieces.remove(&oldest)
        {
            self.used -= piece.bytes.len() + OVERHEAD;
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*};

    use super::*;

    #[test]
    fn the_piece_unused_longest_goes_first() {
        let mut cache = Cache::new(2 * (10 + OVERHEAD));
        let ten = Bytes::from_static(&[0; 10]);
        cache.insert(0, &ten, 0);
        cache.insert(10, &ten, 0);
        cache.parts(3..4);
        cache.insert(20, &ten, 0);
        assert_eq!(cache.holes(0..35), [10..20, 30..35]);
    }

    proptest! {
        #[test]
        fn parts_are_the_files_bytes_within_the_budget(
            steps in vec((0..200usize, 0..56usize, any::<bool>()), 0..60),
        ) {
            let file: Vec<u8> = (0..=255).collect();
            let mut cache = Cache::new(8 * OVERHEAD);
            for (start, length, insert) in steps {
                let wanted = &file[start..start + length];
                if insert {
                    cache.insert(start as u64, &Bytes::copy_from_slice(wanted), 0);
                }
                let mut found = Vec::new();
                for part in cache.parts(start as u64..(start + length) as u64) {
                    match part {
                        Part::Held(bytes) => found.extend(bytes),
                        Part::Missing(hole) => found.extend(hole.map(|byte| byte as u8)),
                    }
                }
                prop_assert_eq!(found, wanted);
                let held = cache.pieces.values().map(|piece| piece.bytes.len() + OVERHEAD);
                prop_assert!(held.sum::<usize>() <= 8 * OVERHEAD);
            }
        }
    }
}
