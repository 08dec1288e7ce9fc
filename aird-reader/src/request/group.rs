//! Scans that share a setup.
//!
//! A DIA run has a group for each window, and a DDA run nearly one for each scan. Where the writer
//! found a block's scans all alike, one scan's metadata stands for the block, and its positions and
//! times are read only if a request takes it.

use std::{collections::HashMap, sync::OnceLock};

use aird_format::{Interval, Result};

use super::setup::Setup;
use crate::{cached::cached, file::File};

pub struct Group {
    pub setup: Setup,
    pub members: Members,
    scans: OnceLock<Vec<Scan>>,
}

#[derive(Default)]
pub struct Members {
    pub count: usize,
    /// The position of one of the first scans.
    pub first: usize,
    whole_blocks: Vec<usize>,
    pub positions: Vec<usize>,
}

#[derive(Clone, Copy, Debug)]
pub struct Scan {
    pub position: usize,
    /// NaN where the scan has no time.
    pub rt: f64,
}

impl Members {
    pub fn one(position: usize) -> Self {
        Self {
            count: 1,
            first: position,
            whole_blocks: Vec::new(),
            positions: vec![position],
        }
    }
}

/// From the first time of some groups to their last.
pub fn span_of<'a>(
    groups: impl Iterator<Item = &'a Group>,
    file: &File,
) -> Result<Option<Interval>> {
    let mut spans = Vec::new();
    for group in groups {
        let times = group.scans(file)?.iter().map(|scan| scan.rt);
        spans.extend(
            times
                .filter(|rt| rt.is_finite())
                .map(|rt| Interval::new(rt, rt)),
        );
    }
    Ok(spans.into_iter().reduce(Interval::hull))
}

impl Group {
    /// In order of time; scans without one come last.
    pub fn scans(&self, file: &File) -> Result<&[Scan]> {
        let scans = cached(&self.scans, || {
            let mut positions = self.members.positions.clone();
            for &block in &self.members.whole_blocks {
                positions.extend(file.store.positions_of(block)?);
            }
            let times = file.store.times(&positions)?;
            let mut scans: Vec<Scan> = (positions.into_iter().zip(times))
                .map(|(position, rt)| Scan { position, rt })
                .collect();
            scans.sort_by(Scan::by_time);
            Ok(scans)
        })?;
        Ok(scans)
    }
}

impl Scan {
    pub fn by_time(a: &Self, b: &Self) -> std::cmp::Ordering {
        let missing_last = a.rt.is_nan().cmp(&b.rt.is_nan());
        let by_time = a.rt.partial_cmp(&b.rt).unwrap_or(missing_last);
        by_time.then(a.position.cmp(&b.position))
    }

    /// Those of some scans, in order of time, that lie within `rt`.
    pub fn within(scans: &[Self], rt: Option<Interval>) -> &[Self] {
        let Some(rt) = rt else {
            return scans;
        };
        let from = &scans[scans.partition_point(|scan| scan.rt < rt.low)..];
        &from[..from.partition_point(|scan| scan.rt <= rt.high)]
    }
}

/// Gathers scans by their setup.
#[derive(Default)]
pub struct Grouping(HashMap<Setup, Members>);

impl Grouping {
    pub fn add(&mut self, setup: Setup, more: Members) {
        let members = self.0.entry(setup).or_default();
        if members.count == 0 || more.first < members.first {
            members.first = more.first;
        }
        members.count += more.count;
        members.whole_blocks.extend(more.whole_blocks);
        members.positions.extend(more.positions);
    }

    /// By first appearance.
    pub fn into_groups(self) -> Vec<Group> {
        let groups = self.0.into_iter().map(|(setup, members)| Group {
            setup,
            members,
            scans: OnceLock::new(),
        });
        let mut groups: Vec<Group> = groups.collect();
        groups.sort_by_key(|group| group.members.first);
        groups
    }
}

pub fn read_groups(file: &File, number: u8) -> Result<Vec<Group>> {
    let mut grouping = Grouping::default();
    let mut unlike = Vec::new();
    for (block, about) in file.store.blocks().iter().enumerate() {
        if about.channel.ms_level != number {
            continue;
        }
        // An MS3 scan may owe a precursor to its parent, which the writer does not compare.
        let Some(first) = about.all_like.filter(|_| number <= 2) else {
            unlike.extend(file.store.positions_of(block)?);
            continue;
        };
        let members = Members {
            count: about.spectra.max(1),
            first,
            whole_blocks: vec![block],
            positions: Vec::new(),
        };
        grouping.add(Setup::of(&file.whole_meta(first)?), members);
    }
    unlike.sort_unstable();
    file.store.prefetch_metas(&unlike)?;
    for position in unlike {
        grouping.add(
            Setup::of(&file.whole_meta(position)?),
            Members::one(position),
        );
    }
    Ok(grouping.into_groups())
}
