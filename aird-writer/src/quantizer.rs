//! Turns values into keys, and patches every one that would otherwise break its bound.

use aird_format::{
    rank,
    tile::{Keys, Mapping},
};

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

    /// The allowed value nearest to `stored`. Ties in rounding miss the bound by one last bit.
    fn nearest_allowed(self, source: f64, stored: f64) -> f64 {
        let towards = |value: &f64| {
            Some(if *value < source {
                value.next_up()
            } else {
                value.next_down()
            })
        };
        std::iter::successors(Some(stored), towards)
            .take(4)
            .find(|&value| self.allows(source, value))
            .unwrap_or(source)
    }
}

#[derive(Clone)]
pub struct Quantizer {
    pub mapping: Mapping,
    pub origin: i64,
    bound: Bound,
    /// For a table: the highest value that each entry stands for, ascending, and the entry.
    ceilings: Vec<i64>,
    entries: Vec<u32>,
}

impl Quantizer {
    /// `sample` ascends; keys count from its low end, where the bins are finest.
    pub fn new(mapping: Mapping, bound: Bound, sample: &[f64]) -> Self {
        let mut table: Vec<(i64, u32)> = match &mapping {
            Mapping::Listed(values) | Mapping::Geometric { values, .. } => {
                let ceiling = |value: f64| match bound {
                    Bound::Exact => value,
                    Bound::Absolute(bound) => value + bound,
                    Bound::Relative(bound) => (value / (1.0 - bound)).max(value / (1.0 + bound)),
                };
                values
                    .iter()
                    .zip(0..)
                    .map(|(&value, entry)| (rank(ceiling(value)), entry))
                    .collect()
            }
            _ => Vec::new(),
        };
        table.sort_unstable();
        let (ceilings, entries) = table.into_iter().unzip();
        let origin = sample
            .get(sample.len() / 200)
            .map_or(0, |&low| mapping.key(low));
        Self {
            mapping,
            origin,
            bound,
            ceilings,
            entries,
        }
    }

    /// Whether the key of any value can be worked out, as a grid needs.
    pub fn is_computed(&self) -> bool {
        matches!(self.mapping, Mapping::Bits { .. } | Mapping::Fixed { .. })
    }

    pub fn is_per_layer(&self) -> bool {
        matches!(self.mapping, Mapping::PerLayer { .. })
    }

    /// `scales` has one for each value if the mapping is per layer.
    pub fn keys(&self, values: &[f64], scales: &[f64]) -> Keys {
        aird_format::simd::widest(
            #[inline(always)]
            || self.checked_keys(values, scales),
        )
    }

    #[inline(always)]
    fn checked_keys(&self, values: &[f64], scales: &[f64]) -> Keys {
        let keys: Vec<i64> = match self.mapping {
            // Spelled out so that each loop is compiled for its own mapping.
            Mapping::Bits { shift } => self.computed(values, &Mapping::Bits { shift }),
            Mapping::Fixed { scale, single } => {
                self.computed(values, &Mapping::Fixed { scale, single })
            }
            Mapping::PerLayer { logarithmic } => {
                let key = |(&value, scale): (&f64, &f64)| {
                    (if logarithmic { value.ln_1p() } else { value } * scale).round() as i64
                };
                values.iter().zip(scales).map(key).collect()
            }
            _ => {
                let place = |value: f64| {
                    self.ceilings
                        .partition_point(|&ceiling| ceiling < rank(value))
                };
                values
                    .iter()
                    .map(|&value| {
                        self.entries
                            .get(place(value))
                            .map_or(0, |&entry| entry.into())
                    })
                    .collect()
            }
        };
        let mut stored = Vec::new();
        self.mapping.values(self.origin, &keys, scales, &mut stored);
        let pairs = || values.iter().copied().zip(stored.iter().copied());
        let mut patches = Vec::new();
        let identical = pairs().fold(true, |all, (source, stored)| {
            all & (source.to_bits() == stored.to_bits())
        });
        if !identical
            && !pairs().fold(true, |all, (source, stored)| {
                all & self.bound.allows(source, stored)
            })
        {
            for (place, (source, stored)) in pairs()
                .enumerate()
                .filter(|&(_, (source, stored))| !self.bound.allows(source, stored))
            {
                let wanted = self.bound.nearest_allowed(source, stored);
                patches.push((
                    place,
                    wanted.to_bits().wrapping_sub(stored.to_bits()) as i64,
                ));
            }
        }
        Keys { keys, patches }
    }

    #[inline(always)]
    fn computed(&self, values: &[f64], mapping: &Mapping) -> Vec<i64> {
        // A loop, since `collect` is not inlined and so not compiled for wide vectors.
        let mut keys = vec![0; values.len()];
        for (key, &value) in keys.iter_mut().zip(values) {
            *key = mapping.key(value).wrapping_sub(self.origin);
        }
        keys
    }
}
