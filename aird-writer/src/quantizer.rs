//! Turns values into keys, and patches every one that would otherwise break its bound.

mod held;

use aird_format::{
    rank,
    simd::wide,
    tile::{Keys, MZ, Mapping, Patch},
};

use crate::tiling::Points;

/// A tie in rounding misses its bound by no more than so many last bits.
const TIE_STEPS: usize = 4;

/// How far a stored value may be from the source's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bound {
    Exact,
    Absolute(f64),
    Relative(f64),
}

impl Bound {
    pub fn new(absolute: f64, relative: f64) -> Self {
        match (absolute, relative) {
            (0.0, 0.0) => Self::Exact,
            (_, 0.0) => Self::Absolute(absolute),
            _ => Self::Relative(relative),
        }
    }

    /// How far `source` may move.
    #[inline]
    pub fn reach(self, source: f64) -> f64 {
        match self {
            Self::Exact => 0.0,
            Self::Absolute(bound) => bound,
            Self::Relative(bound) => bound * source.abs(),
        }
    }

    #[inline]
    pub fn allows(self, source: f64, stored: f64) -> bool {
        let error = (stored - source).abs();
        (source.to_bits() == stored.to_bits())
            | match self {
                Self::Exact => false,
                Self::Absolute(bound) => error <= bound,
                // Both ways of writing the test, since they round differently.
                Self::Relative(bound) => {
                    (error <= bound * source.abs()) & (error / source.abs() <= bound)
                }
            }
    }

    /// An allowed value next to `stored`, which makes a short patch, or else `source` itself.
    fn nearest_allowed(self, source: f64, mut stored: f64) -> f64 {
        for _ in 0..TIE_STEPS {
            if self.allows(source, stored) {
                return stored;
            }
            stored = if stored < source {
                stored.next_up()
            } else {
                stored.next_down()
            };
        }
        source
    }

    /// The highest value that `stored` may stand for.
    fn ceiling(self, stored: f64) -> f64 {
        match self {
            Self::Exact => stored,
            Self::Absolute(bound) => stored + bound,
            Self::Relative(bound) => (stored / (1.0 - bound)).max(stored / (1.0 + bound)),
        }
    }
}

/// A mapping, with what it takes to go from values to keys.
#[derive(Clone)]
pub struct Quantizer {
    pub mapping: Mapping,
    /// Subtracted from every key.
    pub origin: i64,
    bound: Bound,
    /// Whether offsets from a grid are [`held`], and not just rounded.
    holds: bool,
    /// For a table: the rank of the highest value that each entry stands for, ascending.
    ceilings: Vec<i64>,
    /// The entries in that order.
    entries: Vec<u32>,
}

impl Quantizer {
    pub fn new(mapping: Mapping, bound: Bound) -> Self {
        let mut table = Vec::new();
        if let Mapping::Listed(values) | Mapping::Geometric { values, .. } = &mapping {
            table.extend(
                values
                    .iter()
                    .map(|&value| rank(bound.ceiling(value)))
                    .zip(0u32..),
            );
        }
        table.sort_unstable();
        let (ceilings, entries) = table.into_iter().unzip();
        Self {
            mapping,
            origin: 0,
            bound,
            holds: false,
            ceilings,
            entries,
        }
    }

    /// Makes the key of `value` 0, if the mapping computes its keys.
    pub fn counting_from(mut self, value: f64) -> Self {
        self.origin = self.mapping.key(value);
        self
    }

    /// Holds offsets from a grid. The mapping is fixed-point, and keys count from 0.
    pub fn holding(mut self) -> Self {
        self.holds = true;
        self
    }

    pub fn is_per_layer(&self) -> bool {
        matches!(self.mapping, Mapping::PerLayer { .. })
    }

    /// `scales` has one for each value if the mapping is per layer.
    pub fn keys(&self, values: &[f64], scales: &[f64]) -> Keys {
        let keys = self.nearest_keys(values, scales);
        let mut stored = Vec::new();
        self.mapping.values(self.origin, &keys, scales, &mut stored);
        Keys {
            keys,
            patches: self.patches(values, &stored),
        }
    }

    /// The keys of a tile's m/z, less the keys that its grid gives.
    pub fn offsets(&self, points: &Points, grid_keys: &[i64]) -> Keys {
        if self.holds
            && let Mapping::Fixed { scale, .. } = self.mapping
        {
            return held::offsets(points, grid_keys, &self.mapping, scale, self.bound);
        }
        let mut keys = self.keys(&points.streams[MZ], &[]);
        for (key, &grid_key) in keys.keys.iter_mut().zip(grid_keys) {
            *key = key.wrapping_sub(grid_key);
        }
        keys
    }

    fn nearest_keys(&self, values: &[f64], scales: &[f64]) -> Vec<i64> {
        let mut keys = Vec::with_capacity(values.len());
        match self.mapping {
            Mapping::Bits { .. } | Mapping::Fixed { .. } => {
                self.mapping.keys(values, &mut keys);
                let origin = self.origin;
                wide! { keys.iter_mut().for_each(|key| *key = key.wrapping_sub(origin)) }
            }
            Mapping::PerLayer { logarithmic } => {
                for (&value, scale) in values.iter().zip(scales) {
                    let plain = if logarithmic { value.ln_1p() } else { value };
                    keys.push((plain * scale).round() as i64);
                }
            }
            Mapping::Listed(_) | Mapping::Geometric { .. } => {
                keys.extend(values.iter().map(|&value| self.entry_of(value)));
            }
        }
        keys
    }

    fn entry_of(&self, value: f64) -> i64 {
        let place = self
            .ceilings
            .partition_point(|&ceiling| ceiling < rank(value));
        self.entries.get(place).copied().unwrap_or(0).into()
    }

    fn patches(&self, sources: &[f64], stored: &[f64]) -> Vec<Patch> {
        let bound = self.bound;
        // Patches are rare, so first count them in loops that have no branches.
        if count_misses(Bound::Exact, sources, stored) == 0
            || count_misses(bound, sources, stored) == 0
        {
            return Vec::new();
        }
        let mut patches = Vec::new();
        for (place, (&source, &stored)) in sources.iter().zip(stored).enumerate() {
            if !bound.allows(source, stored) {
                patches.push(Patch::new(
                    place,
                    stored,
                    bound.nearest_allowed(source, stored),
                ));
            }
        }
        patches
    }
}

#[inline(always)]
fn count_misses(bound: Bound, sources: &[f64], stored: &[f64]) -> usize {
    wide! {
        let mut misses = 0;
        for (&source, &stored) in sources.iter().zip(stored) {
            misses += usize::from(!bound.allows(source, stored));
        }
        misses
    }
}
