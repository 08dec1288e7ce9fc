//! Tables for streams that have few distinct values, such as mobilities and detector steps.

use std::cmp::Reverse;

use aird_format::{
    rank,
    tile::{MAX_TABLE, Mapping},
};

use super::values::Values;
use crate::quantizer::Bound;

/// A table pays only if each of its values comes about this often.
const LEAST_REPEATS: usize = 3;
/// Sorting a short table by use puts the common values where the bins are finest.
const SHORT_TABLE: usize = 4096;
const MOST_ENTRIES: usize = MAX_TABLE / 16;
const FREE_ENTRIES: usize = 1024;
const POINTS_PER_ENTRY: usize = 32;

struct Entry {
    value: f64,
    uses: usize,
}

/// Tables of the values, thinned as far as the bound allows; none if they would be long.
pub fn mappings(values: &Values, bound: Bound) -> Vec<Mapping> {
    if !repeats_are_likely(&values.sample, values.count) {
        return Vec::new();
    }
    let mut all: Vec<f64> = values.all().collect();
    all.sort_unstable_by_key(|&value| rank(value));
    let most = (all.len() / 2).min(affordable_entries(values));
    let Some(mut entries) = cover(&all, bound, most) else {
        return Vec::new();
    };
    let mut tables = vec![listed(&entries)];
    if entries.len() <= SHORT_TABLE {
        entries.sort_by_key(|entry| Reverse(entry.uses));
        tables.push(listed(&entries));
    }
    tables
}

/// The first mass spectrum that is read waits for the whole table. So beyond a few entries, that may
/// have one for each point of a spectrum and one for every so many of the group.
fn affordable_entries(values: &Values) -> usize {
    if values.spectra[0].meta.ms_level == 0 {
        return MOST_ENTRIES;
    }
    let spectrum_points = values.points / values.spectra.len();
    (FREE_ENTRIES + spectrum_points + values.points / POINTS_PER_ENTRY).min(MOST_ENTRIES)
}

/// Judges from the equal neighbours in an ascending sample of `count` values.
fn repeats_are_likely(sample: &[f64], count: usize) -> bool {
    let repeats = sample
        .windows(2)
        .filter(|pair| pair[0].to_bits() == pair[1].to_bits())
        .count();
    let expected = (LEAST_REPEATS - 1) * sample.len() * sample.len() / (2 * count.max(1));
    repeats > expected.min(sample.len() / 2)
}

/// The fewest of some ascending values that stand for them all, unless that is more than `most`.
fn cover(mut rest: &[f64], bound: Bound, most: usize) -> Option<Vec<Entry>> {
    let mut entries = Vec::new();
    while let Some(&lowest) = rest.first() {
        if entries.len() == most {
            return None;
        }
        let near = rest.partition_point(|&other| bound.allows(lowest, other));
        let value = rest[near.max(1) - 1];
        let covered =
            rest.partition_point(|&other| rank(other) <= rank(value) || bound.allows(other, value));
        let uses = covered.max(1);
        entries.push(Entry { value, uses });
        rest = &rest[uses..];
    }
    Some(entries)
}

fn listed(entries: &[Entry]) -> Mapping {
    Mapping::Listed(entries.iter().map(|entry| entry.value).collect())
}
