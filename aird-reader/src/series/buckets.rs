use std::ops::Range;

use aird_format::{Interval, simd};

use super::target::Target;

/// With this many buckets for each target, most points fall in an empty one.
const BUCKETS_PER_TARGET: usize = 16;
/// Targets that all lie within so many Th, as an ion's isotopes do, miss nearly all of a tile.
const NARROW_TH: f64 = 4.0;

#[derive(Clone, Copy, Default)]
pub struct Entry {
    pub low: f64,
    pub high: f64,
    pub target: u32,
    /// The target's rows, counted in order of time.
    pub first_rank: u32,
    pub end_rank: u32,
}

/// Finds the targets near an m/z in constant time, since a tile's points are not sorted.
pub struct Buckets {
    /// From the lowest target's start to the highest one's end.
    hull: Interval,
    lowest: f64,
    per_th: f64,
    /// Where each bucket's entries start, and where the last one's end.
    starts: Vec<u32>,
    entries: Vec<Entry>,
}

impl Buckets {
    pub fn new(targets: &[Target], spans: &[Range<usize>]) -> Self {
        let entry = |((target, span), number): ((&Target, &Range<usize>), u32)| Entry {
            low: target.mz.0,
            high: target.mz.1,
            target: number,
            first_rank: span.start as u32,
            end_rank: span.end as u32,
        };
        let live: Vec<Entry> = targets
            .iter()
            .zip(spans)
            .zip(0..)
            .map(entry)
            .filter(|entry| entry.low < entry.high && entry.first_rank < entry.end_rank)
            .collect();
        let edges = live
            .iter()
            .flat_map(|entry| [entry.low, entry.high])
            .filter(|edge| edge.is_finite());
        let (lowest, highest) = edges.fold((f64::MAX, f64::MIN), |(lowest, highest), edge| {
            (lowest.min(edge), highest.max(edge))
        });
        // Buckets much narrower than the targets would list each one many times over.
        let widths: f64 = live
            .iter()
            .map(|entry| entry.high.min(highest) - entry.low.max(lowest))
            .sum();
        let count = (((highest - lowest) / widths * 2.0 * live.len() as f64) as usize)
            .clamp(1, live.len() * BUCKETS_PER_TARGET + 1);
        let per_th = Some(count as f64 / (highest - lowest))
            .filter(|per_th| per_th.is_normal() && *per_th > 0.0)
            .unwrap_or(0.0);
        // Points beyond every target fall in the spare buckets at the ends.
        let lowest = if per_th > 0.0 {
            lowest - 1.5 / per_th
        } else {
            0.0
        };
        let hull = live
            .iter()
            .map(|entry| Interval::new(entry.low, entry.high));
        let mut buckets = Self {
            hull: hull.reduce(Interval::hull).unwrap_or(Interval::ALL),
            lowest,
            per_th,
            starts: vec![0; count + 5],
            entries: Vec::new(),
        };
        for entry in &live {
            buckets
                .covering((entry.low, entry.high))
                .for_each(|bucket| buckets.starts[bucket] += 1);
        }
        let total = buckets.starts.iter_mut().fold(0, |total, end| {
            *end += total;
            *end
        });
        buckets.entries.resize(total as usize, Entry::default());
        for entry in live.iter().rev() {
            for bucket in buckets.covering((entry.low, entry.high)) {
                buckets.starts[bucket] -= 1;
                buckets.entries[buckets.starts[bucket] as usize] = *entry;
            }
        }
        buckets
    }

    #[inline]
    fn bucket(&self, mz: f64) -> usize {
        (((mz - self.lowest) * self.per_th) as u32 as usize).min(self.starts.len() - 2)
    }

    fn covering(&self, (low, high): (f64, f64)) -> Range<usize> {
        self.bucket(low)..self.bucket(high) + 1
    }

    /// The targets that overlap a closed range, some of them more than once.
    pub fn overlapping(&self, (low, high): (f64, f64)) -> impl Iterator<Item = &Entry> {
        let buckets = self.covering((low, high));
        let entries = self
            .entries
            .get(self.starts[buckets.start] as usize..self.starts[buckets.end] as usize);
        entries
            .unwrap_or_default()
            .iter()
            .filter(move |entry| entry.low < high && low < entry.high)
    }

    /// The place and bucket of each point that may lie in a target.
    pub fn candidates<'a>(&self, mz: &[f64], hits: &'a mut Vec<(u32, u32)>) -> &'a [(u32, u32)] {
        if self.hull.width() < NARROW_TH {
            return self.candidates_in_hull(mz, hits);
        }
        hits.resize(hits.len().max(mz.len()), (0, 0));
        let mut count = 0;
        for (&mz, point) in mz.iter().zip(0..) {
            let bucket = self.bucket(mz);
            hits[count] = (point, bucket as u32);
            count += usize::from(self.starts[bucket] != self.starts[bucket + 1]);
        }
        &hits[..count]
    }

    /// Compares many points at a time, which pays where few pass.
    fn candidates_in_hull<'a>(
        &self,
        mz: &[f64],
        hits: &'a mut Vec<(u32, u32)>,
    ) -> &'a [(u32, u32)] {
        let Interval { low, high } = self.hull;
        hits.clear();
        simd::wide! {
            for (word, values) in mz.chunks(64).enumerate() {
                let inside = simd::mask(values, |mz| (low < mz) & (mz < high));
                for place in simd::set_bits(inside) {
                    hits.push(((word * 64 + place) as u32, self.bucket(values[place]) as u32));
                }
            }
        }
        hits
    }

    #[inline]
    pub fn entries(&self, bucket: u32) -> &[Entry] {
        &self.entries
            [self.starts[bucket as usize] as usize..self.starts[bucket as usize + 1] as usize]
    }
}
