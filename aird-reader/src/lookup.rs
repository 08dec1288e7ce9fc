//! Finds a spectrum's position by id, scan number or time. Each table is built on first use.

use std::{
    hash::{DefaultHasher, Hash, Hasher},
    sync::OnceLock,
};

use aird_format::{Error, Result};

use crate::{cached::cached, file::File};

/// Each table holds keys with their positions, ascending.
#[derive(Default)]
pub struct Lookups {
    /// Hashes, since a few bytes of a page can spell a long id for every row.
    by_id: OnceLock<Vec<(u64, usize)>>,
    by_scan: OnceLock<Vec<(u64, usize)>>,
    by_time: OnceLock<Vec<(f64, usize)>>,
}

impl Lookups {
    /// The positions of the spectra with this id: one or more.
    pub fn by_id(&self, file: &File, id: &str) -> Result<Vec<usize>> {
        let ids = cached(&self.by_id, || {
            sorted_keys(file, |position| {
                Ok(Some(hash_of(&file.store.id(position)?)))
            })
        })?;
        let mut positions = Vec::new();
        for position in positions_with(ids, &hash_of(id)) {
            if file.store.id(position)? == id {
                positions.push(position);
            }
        }
        if positions.is_empty() {
            let example = match file.meta(0) {
                Ok(first) => format!("; the first is {:?}", first.id),
                Err(_) => String::new(),
            };
            let cause = format!("no spectrum has the id {id:?}{example}");
            return Err(Error::not_found(cause));
        }
        Ok(positions)
    }

    pub fn by_scan(&self, file: &File, scan: u64) -> Result<usize> {
        let scans = cached(&self.by_scan, || {
            sorted_keys(file, |position| Ok(file.meta(position)?.scan_number()))
        })?;
        let Some(((lowest, _), (highest, _))) = scans.first().zip(scans.last()) else {
            return Err(Error::not_found(
                "the run's ids hold no scan numbers; choose by id or by index",
            ));
        };
        match positions_with(scans, &scan)[..] {
            [position] => Ok(position),
            [first, second, ..] => Err(Error::invalid(format!(
                "spectra {first} and {second} both have scan number {scan}; choose by id or by index"
            ))),
            [] => Err(Error::not_found(format!(
                "no spectrum has scan number {scan}; they run from {lowest} to {highest}"
            ))),
        }
    }

    pub fn nearest_in_time(&self, file: &File, seconds: f64) -> Result<usize> {
        if seconds.is_nan() {
            return Err(Error::invalid("the time is not a number"));
        }
        let times = cached(&self.by_time, || sorted_times(file))?;
        let after = times.partition_point(|&(rt, _)| rt < seconds);
        let neighbours = times[after.saturating_sub(1)..].iter().take(2);
        let nearest = neighbours
            .map(|&(rt, _)| rt)
            .min_by(|a, b| (a - seconds).abs().total_cmp(&(b - seconds).abs()))
            .ok_or_else(|| Error::not_found("no spectrum of the run has a time"))?;
        let (_, first_then) = times[times.partition_point(|&(rt, _)| rt < nearest)];
        Ok(first_then)
    }
}

fn hash_of(id: &str) -> u64 {
    let mut hasher = DefaultHasher::new();
    id.hash(&mut hasher);
    hasher.finish()
}

fn sorted_keys<K: Ord>(
    file: &File,
    key_of: impl Fn(usize) -> Result<Option<K>>,
) -> Result<Vec<(K, usize)>> {
    let positions: Vec<usize> = (0..file.store.spectrum_count()).collect();
    file.store.prefetch_metas(&positions)?;
    let mut keys = Vec::new();
    for position in positions {
        keys.extend(key_of(position)?.map(|key| (key, position)));
    }
    keys.sort_unstable();
    Ok(keys)
}

fn positions_with<K: Ord>(keys: &[(K, usize)], wanted: &K) -> Vec<usize> {
    let from = &keys[keys.partition_point(|(key, _)| key < wanted)..];
    let equal = from.iter().take_while(|(key, _)| key == wanted);
    equal.map(|&(_, position)| position).collect()
}

/// UV spectra count only in a run that has no mass spectra.
fn sorted_times(file: &File) -> Result<Vec<(f64, usize)>> {
    let blocks = file.store.blocks();
    let mut is_counted = vec![true; file.store.spectrum_count()];
    if blocks.iter().any(|block| block.channel.ms_level > 0) {
        for block in (0..blocks.len()).filter(|&block| blocks[block].channel.ms_level == 0) {
            for position in file.store.positions_of(block)? {
                is_counted[position] = false;
            }
        }
    }
    let positions: Vec<usize> = (0..is_counted.len()).filter(|&at| is_counted[at]).collect();
    let mut times: Vec<_> = file
        .store
        .times(&positions)?
        .into_iter()
        .zip(positions)
        .collect();
    times.retain(|(rt, _)| rt.is_finite());
    times.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(times)
}
