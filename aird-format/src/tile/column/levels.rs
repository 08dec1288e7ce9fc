//! Chooses a point's table from its role and its context's *level*: how many thresholds it reaches.

use std::hint::select_unpredictable;

use super::{CONTEXT_TABLES, LEVELS};
use crate::{
    codec::ans::{DecodeTable, Entry, State},
    tile::Role,
};

type Thresholds = [i64; LEVELS - 1];

/// A point's table, counted from its column's first. This form suits loops over many points.
#[inline(always)]
pub fn table_of(role: Role, thresholds: &Thresholds, measure: i64) -> usize {
    let mut level = 0i64;
    for &threshold in thresholds {
        level += i64::from(measure >= threshold);
    }
    usize::from(role as u8 + if role.continues() { 2 * level as u8 } else { 0 })
}

/// The same choice for one point at a time, where the measure is the last thing to be known.
pub struct Levels {
    /// Ascending.
    thresholds: Thresholds,
}

impl Levels {
    pub fn new(mut thresholds: Thresholds) -> Self {
        thresholds.sort_unstable();
        Self { thresholds }
    }

    /// The entry for `state` in the table that [`table_of`] names.
    #[inline(always)]
    pub fn entry(
        &self,
        tables: &[DecodeTable; CONTEXT_TABLES],
        state: State,
        role: Role,
        measure: i64,
    ) -> Entry {
        let lowest = tables[role as usize].entry(state);
        let mut entry = lowest;
        let continuing = Role::Second as usize + role as usize % 2;
        for (level, &threshold) in (1..LEVELS).zip(&self.thresholds) {
            let higher = tables[continuing + 2 * level].entry(state);
            entry = select_unpredictable(measure >= threshold, higher, entry);
        }
        select_unpredictable(role.continues(), entry, lowest)
    }
}
