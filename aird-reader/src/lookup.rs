//! Finds a spectrum's position by id, scan number or time. Each table is built on first use.

use std::{collections::HashMap, sync::OnceLock};

use aird_format::{Error, Result, SpectrumMeta};

use crate::{Run, cached, run::Store};

#[derive(Default)]
pub struct Lookups {
    by_id: OnceLock<HashMap<String, usize>>,
    /// Scan numbers and positions, ascending.
    by_scan: OnceLock<Vec<(u64, usize)>>,
    by_time: OnceLock<Vec<(f64, usize)>>,
}

impl Run {
    /// The position of the first spectrum with this native id.
    pub fn index_of_id(&self, id: &str) -> Result<usize> {
        let by_id = cached(&self.lookups().by_id, || {
            Ok(self
                .ids()?
                .into_iter()
                .enumerate()
                .rev()
                .map(|(index, id)| (id, index))
                .collect())
        })?;
        let missing = || {
            let example = self
                .meta(0)
                .map(|meta| format!("; the first is {:?}", meta.id))
                .unwrap_or_default();
            Error::not_found(format!("no spectrum has the id {id:?}{example}"))
        };
        self.named(by_id.get(id).copied().ok_or_else(missing))
    }

    /// The position of the one spectrum whose native id holds this scan number.
    pub fn index_of_scan(&self, scan: u64) -> Result<usize> {
        let by_scan = cached(&self.lookups().by_scan, || {
            let mut meta = SpectrumMeta::default();
            let numbered = |(index, id)| {
                meta.id = id;
                Some((meta.scan_number()?, index))
            };
            let mut scans: Vec<_> = self
                .ids()?
                .into_iter()
                .enumerate()
                .filter_map(numbered)
                .collect();
            scans.sort_unstable();
            Ok(scans)
        })?;
        let from = &by_scan[by_scan.partition_point(|&(other, _)| other < scan)..];
        self.named(match (&from[..from.partition_point(|&(other, _)| other == scan)], &by_scan[..]) {
            ([(_, index)], _) => Ok(*index),
            ([(_, first), (_, second), ..], _) => {
                Err(Error::invalid(format!("spectra {first} and {second} both have scan number {scan}; choose by id or by index")))
            }
            (_, []) => Err(Error::not_found("the run's ids hold no scan numbers; choose by id or by index")),
            (_, all) => Err(Error::not_found(format!("no spectrum has scan number {scan}; they run from {} to {}", all[0].0, all[all.len() - 1].0))),
        })
    }

    /// The position of the spectrum nearest in time, the earlier of two as near. UV spectra are
    /// considered only in a run that has no mass spectra.
    pub fn index_nearest_rt(&self, seconds: f64) -> Result<usize> {
        if seconds.is_nan() {
            return self.named(Err(Error::invalid("the time is not a number")));
        }
        let by_time = cached(&self.lookups().by_time, || self.named(self.times()))?;
        let after = by_time.partition_point(|&(rt, _)| rt < seconds);
        let first_at = |time: f64| by_time[by_time.partition_point(|&(rt, _)| rt < time)];
        let near = by_time[after.saturating_sub(1)..]
            .iter()
            .take(2)
            .map(|&(rt, _)| first_at(rt));
        let nearest = near.min_by(|a, b| (a.0 - seconds).abs().total_cmp(&(b.0 - seconds).abs()));
        self.named(
            nearest
                .map(|(_, index)| index)
                .ok_or_else(|| Error::not_found("no spectrum of the run has a time")),
        )
    }

    fn ids(&self) -> Result<Vec<String>> {
        match self.store() {
            Store::Native(file) => {
                let list = &file.spectra;
                self.named(list.prefetch_details())?;
                let id = |(page, row)| Ok(list.details(page)?.id(row));
                self.named(
                    (0..list.len())
                        .map(|index| id(list.page_of(index)))
                        .collect(),
                )
            }
            Store::Upstream(file) => Ok(file
                .reader
                .metas()
                .iter()
                .map(|meta| meta.id.clone())
                .collect()),
        }
    }

    fn times(&self) -> Result<Vec<(f64, usize)>> {
        let scans: Vec<(Option<f64>, bool)> = match self.store() {
            Store::Native(file) => {
                file.spectra.prefetch_locators()?;
                let is_ms = |stack: usize| {
                    file.catalog.stacks[stack]
                        .block
                        .is_some_and(|block| file.index.blocks[block].channel.ms_level > 0)
                };
                let scan = |index| {
                    file.spectra
                        .location(index)
                        .map(|location| (location.rt, is_ms(location.stack)))
                };
                (0..self.len()).map(scan).collect::<Result<_>>()?
            }
            Store::Upstream(file) => file
                .reader
                .metas()
                .iter()
                .map(|meta| (meta.rt, true))
                .collect(),
        };
        let any_ms = scans.iter().any(|&(_, is_ms)| is_ms);
        let timed = |(index, (rt, is_ms)): (usize, (Option<f64>, bool))| {
            Some((rt.filter(|rt| rt.is_finite() && is_ms == any_ms)?, index))
        };
        let mut times: Vec<_> = scans.into_iter().enumerate().filter_map(timed).collect();
        times.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(times)
    }
}
