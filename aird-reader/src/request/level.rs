//! The groups of scans at one MS level, and what only all of them together show.

use std::{collections::HashMap, sync::OnceLock};

use aird_format::{Interval, Result};

use super::{
    group::{Group, Grouping, Members, read_groups, span_of},
    habits::{self, Counted},
    setup::{Isolation, Setup},
};
use crate::{
    cached::{cached, cells},
    file::File,
};

/// How far a precursor may lie from a selected ion that it means, in Th.
pub const SAME_ION_TH: f64 = 0.01;

/// Each level of a run, built when it is first asked for.
pub struct Levels {
    pub file: File,
    /// Ascending.
    pub numbers: Vec<u8>,
    levels: Vec<OnceLock<Level>>,
    survey_times: OnceLock<Vec<f64>>,
}

pub struct Level {
    pub number: u8,
    pub groups: Vec<Group>,
    /// Whether the same windows come round again and again, as in DIA and PRM and unlike DDA.
    pub is_cyclic: bool,
    /// Whether each window comes as often as any other, but for the cycles at the run's ends.
    pub has_fixed_cycle: bool,
    /// The Waters function that is taken for the lock mass, though nothing marks it so.
    pub presumed_lock_mass: Option<u32>,
    /// The groups with no isolation.
    pub unisolated: Vec<usize>,
    /// The m/z values that each isolation answers for, with its group, ascending by the lower end.
    reaches: Vec<(Interval, usize)>,
    widest_reach: f64,
}

impl Levels {
    pub fn new(file: File) -> Self {
        let blocks = file.store.blocks().iter();
        let mut numbers: Vec<u8> = blocks.map(|block| block.channel.ms_level).collect();
        numbers.sort_unstable();
        numbers.dedup();
        Self {
            file,
            levels: cells(numbers.len()),
            numbers,
            survey_times: OnceLock::new(),
        }
    }

    pub fn get(&self, number: u8) -> Result<Option<&Level>> {
        match self.numbers.binary_search(&number) {
            Ok(place) => cached(&self.levels[place], || Level::read(self, number)).map(Some),
            Err(_) => Ok(None),
        }
    }

    /// The times of the MS1 scans, ascending. Each starts a cycle.
    pub fn survey_times(&self) -> Result<&[f64]> {
        let times = cached(&self.survey_times, || {
            let mut times = self.file.store.times(&self.positions_at(1)?)?;
            times.retain(|time| time.is_finite());
            times.sort_by(f64::total_cmp);
            Ok(times)
        })?;
        Ok(times)
    }

    /// Whole numbers below and above every m/z at a level.
    fn stored_mz(&self, number: u8) -> Option<Interval> {
        let blocks = self.file.store.blocks().iter();
        let at_level = blocks.filter(|block| block.channel.ms_level == number);
        let ranges = at_level.filter_map(|block| block.mz_range);
        ranges.map(Interval::from).reduce(Interval::hull)
    }

    fn positions_at(&self, number: u8) -> Result<Vec<usize>> {
        let mut positions = Vec::new();
        for (block, about) in self.file.store.blocks().iter().enumerate() {
            if about.channel.ms_level == number {
                positions.extend(self.file.store.positions_of(block)?);
            }
        }
        positions.sort_unstable();
        Ok(positions)
    }
}

impl Level {
    fn read(levels: &Levels, number: u8) -> Result<Self> {
        let mut groups = read_groups(&levels.file, number)?;
        if number > 2 {
            inherit_precursors(&mut groups, levels, number)?;
        }
        let mut setups: Vec<Counted> = groups
            .iter_mut()
            .map(|it| (&mut it.setup, it.members.count))
            .collect();
        habits::open_all_ion_windows(&mut setups);
        habits::open_nominal_precursors(&mut setups);
        habits::open_ragged_ranges(&mut setups, number);
        if let Some(stored) = levels.stored_mz(number) {
            habits::widen_to_stored(&mut setups, stored);
        }
        let is_cyclic = habits::windows_cycle(&setups);
        let has_fixed_cycle = is_cyclic && habits::windows_come_equally_often(&setups);
        habits::guess_widths(&mut setups, is_cyclic);

        // Setups that differed only in what was misleading are now equal.
        let mut merged = Grouping::default();
        for group in groups {
            merged.add(group.setup, group.members);
        }
        let mut level = Self::indexed(number, merged.into_groups(), is_cyclic);
        level.has_fixed_cycle = has_fixed_cycle;
        if number == 1 {
            level.presumed_lock_mass = level.unmarked_lock_mass(&levels.file)?;
        }
        Ok(level)
    }

    fn indexed(number: u8, groups: Vec<Group>, is_cyclic: bool) -> Self {
        let mut unisolated = Vec::new();
        let mut reaches = Vec::new();
        for (place, group) in groups.iter().enumerate() {
            if group.setup.isolations.is_empty() {
                unisolated.push(place);
            }
            for isolation in &group.setup.isolations {
                let ion = isolation.selected_mz.unwrap_or(isolation.stated.target);
                let around_ion = Interval::new(ion - SAME_ION_TH, ion + SAME_ION_TH);
                reaches.push((isolation.bounds.hull(around_ion), place));
            }
        }
        reaches.sort_by(|(a, _), (b, _)| a.low.total_cmp(&b.low));
        Self {
            number,
            has_fixed_cycle: false,
            groups,
            is_cyclic,
            presumed_lock_mass: None,
            unisolated,
            widest_reach: reaches.iter().map(|(it, _)| it.width()).fold(0.0, f64::max),
            reaches,
        }
    }

    /// The groups that may have isolated `mz`, ascending.
    pub fn groups_near(&self, mz: f64) -> Vec<usize> {
        let lowest = mz - self.widest_reach - SAME_ION_TH;
        let start = self
            .reaches
            .partition_point(|(reach, _)| reach.low < lowest);
        let near = self.reaches[start..]
            .iter()
            .take_while(|(reach, _)| reach.low <= mz);
        let holding = near.filter(|(reach, _)| reach.contains(mz));
        let mut groups: Vec<usize> = holding.map(|&(_, group)| group).collect();
        groups.sort_unstable();
        groups.dedup();
        groups
    }

    pub fn is_lock_mass(&self, setup: &Setup) -> bool {
        let function = setup.function.map(|function| function.number);
        setup.lock_mass || (function.is_some() && function == self.presumed_lock_mass)
    }

    /// MassLynx puts the lock spray last. It runs alongside an earlier function, with its polarity
    /// and much of its range.
    fn unmarked_lock_mass(&self, file: &File) -> Result<Option<u32>> {
        let function_of =
            |group: &Group| Some(group.setup.function.filter(|it| it.is_waters)?.number);
        let last = self.groups.iter().filter_map(function_of).max();
        let (suspects, earlier): (Vec<&Group>, Vec<&Group>) = self
            .groups
            .iter()
            .partition(|group| function_of(group) == last);
        if last.is_none() || self.groups.iter().any(|group| group.setup.lock_mass) {
            return Ok(None);
        }
        let suspect = &suspects[0].setup;
        let alongside = earlier.into_iter().filter(|group| {
            let extent = suspect.extent();
            let is_in_range =
                extent.width().is_infinite() || group.setup.extent().contains(extent.centre());
            group.setup.kind.polarity == suspect.kind.polarity && is_in_range
        });
        let (Some(own), Some(others)) = (
            span_of(suspects.iter().copied(), file)?,
            span_of(alongside, file)?,
        ) else {
            return Ok(None);
        };
        let scans: usize = suspects.iter().map(|group| group.members.count).sum();
        let period = own.width() / (scans - 1).max(1) as f64;
        let is_within = others.low - period <= own.low && own.high <= others.high + period;
        Ok(last.filter(|_| scans == 1 || (own.overlaps(others) && is_within)))
    }
}

/// Gives scans that list only their last stage the isolations of their parents too.
fn inherit_precursors(groups: &mut Vec<Group>, levels: &Levels, number: u8) -> Result<()> {
    let Some(above) = levels.get(number - 1)? else {
        return Ok(());
    };
    let file = &levels.file;
    let mut parents = HashMap::new();
    for group in &above.groups {
        for scan in group.scans(file)? {
            parents.insert(file.store.id(scan.position)?, &group.setup.isolations);
        }
    }
    let mut grouping = Grouping::default();
    for group in groups.drain(..) {
        for &position in &group.members.positions {
            let mut setup = group.setup.clone();
            let energy = setup.isolations.first().and_then(|own| own.energy);
            let parent = file
                .whole_meta(position)?
                .parent_id
                .and_then(|id| parents.get(&id));
            for &inherited in parent.into_iter().copied().flatten() {
                let target = inherited.stated.target;
                if !setup.isolations.iter().any(|own| own.has_target(target)) {
                    setup.isolations.push(Isolation {
                        energy,
                        ..inherited
                    });
                }
            }
            grouping.add(setup, Members::one(position));
        }
    }
    *groups = grouping.into_groups();
    Ok(())
}
