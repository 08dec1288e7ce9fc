//! Refuses a trace of unlike scans, with the setting that would settle it and its values.

use std::collections::BTreeMap;

use aird_format::{Error, Interval, Result};

use super::{
    candidates::{Candidate, energy_clusters},
    contest::clock,
    energies,
    filters::{Filter, are_nearly_equal, are_one_setting, distinct, name_of_range},
    group::Scan,
    level::Level,
};

/// Scans whose range is narrower than another's by more than this factor are SIM scans, marked or not.
const SIM_WIDTH_FACTOR: f64 = 2.0;
/// A stay of no more scans than this, before an earlier setting returns, is a turn in a cycle.
const LONGEST_TURN: usize = 2;
/// Settings that each come so many times alternate, however long they stay.
const MANY_TURNS: usize = 3;
/// A scan that states a narrower range than this, in Th, is no full scan.
const WIDEST_SIM_RANGE: f64 = 50.0;

/// A candidate and those of its scans that would be in the trace; never none.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    pub candidate: Candidate<'a>,
    pub scans: &'a [Scan],
}

/// `is_one_mz` says that the trace is of an m/z, on which the scan range has little bearing.
pub fn check(parts: &[Part], level: &Level, is_one_mz: bool) -> Result<()> {
    check_kinds(parts, Filter::OF_KIND)?;
    let windows = by_window(parts);
    for window in &windows {
        check_mobility_ranges(window)?;
    }
    for window in &windows {
        check_energies(window)?;
    }
    for window in &windows {
        let is_isolated = window[0].candidate.isolation().is_some();
        // DDA numbers its functions by a precursor's rank, and fits each scan's range to the
        // precursor. A schedule may number a window's experiment anew now and then.
        let turns = match (is_isolated, level.is_cyclic) {
            (false, _) if windows.len() == 1 => Turns::Any,
            (true, true) => Turns::Many,
            _ => continue,
        };
        check_functions(window, turns)?;
        check_scan_ranges(window, is_one_mz, turns)?;
    }
    if level.number > 2 {
        check_other_stages(parts)?;
    }
    Ok(())
}

/// The parts of each window. Those that hold one precursor may wander a little.
fn by_window<'a>(parts: &[Part<'a>]) -> Vec<Vec<Part<'a>>> {
    let mut sorted = parts.to_vec();
    sorted.sort_by_key(window_key);
    let mut windows: Vec<Vec<Part>> = Vec::new();
    for part in sorted {
        match windows.last_mut() {
            Some(window) if share_a_window(&window[0], &part) => window.push(part),
            _ => windows.push(vec![part]),
        }
    }
    windows
}

fn share_a_window(a: &Part, b: &Part) -> bool {
    match (a.candidate.hold, b.candidate.hold) {
        (Some(a), Some(b)) => are_one_setting(a.bounds, b.bounds),
        _ => window_key(a) == window_key(b),
    }
}

pub fn check_kinds(parts: &[Part], filters: &[Filter]) -> Result<()> {
    let mut setups: Vec<_> = parts.iter().map(|part| part.candidate.setup()).collect();
    setups.dedup_by(|a, b| a.kind == b.kind);
    for &filter in filters {
        let values = distinct(setups.iter().filter_map(|setup| filter.value_of(setup)));
        if values.len() > 1 {
            return Err(unlike(filter.noun(), filter.setting(), values));
        }
    }
    Ok(())
}

fn unlike(noun: &str, setting: &'static str, values: Vec<String>) -> Error {
    Error::ambiguous(
        format!("the spectra differ in their {noun}"),
        setting,
        values,
    )
}

fn window_key(part: &Part) -> Option<[i64; 2]> {
    let bounds = part.candidate.isolation()?.bounds;
    Some([bounds.low, bounds.high].map(fixed_point))
}

fn fixed_point(value: f64) -> i64 {
    (value * 1e4).round() as i64
}

fn check_mobility_ranges(window: &[Part]) -> Result<()> {
    let holding = window.iter().filter(|part| part.candidate.hold.is_some());
    let ranges: Vec<Interval> = holding
        .filter_map(|part| part.candidate.setup().mobility_range)
        .collect();
    if ranges
        .iter()
        .any(|&range| !are_nearly_equal(range, ranges[0]))
    {
        let values = distinct(ranges.into_iter().map(name_of_range));
        let cause = "that window was acquired over several mobility ranges";
        return Err(Error::ambiguous(cause, "mobility", values));
    }
    Ok(())
}

/// An energy may follow from the window, the charge and the mobility. Only where those are equal
/// are two energies two kinds.
fn check_energies(window: &[Part]) -> Result<()> {
    let mut by_precursor = BTreeMap::<_, Vec<&Candidate>>::new();
    for part in window {
        let setup = part.candidate.setup();
        let charge = part.candidate.isolation().and_then(|it| it.charge);
        let mobility = setup
            .mobility
            .or(setup.mobility_range.map(Interval::centre));
        let key = (charge, mobility.map(fixed_point));
        by_precursor.entry(key).or_default().push(&part.candidate);
    }
    for candidates in by_precursor.into_values() {
        let clusters = energy_clusters(candidates);
        if clusters.len() > 1 {
            let values = clusters.into_iter().map(energies::name).collect();
            return Err(unlike("energy", "energy", values));
        }
    }
    Ok(())
}

fn check_functions(parts: &[Part], turns: Turns) -> Result<()> {
    let function_of = |part: &Part| Filter::Function.value_of(part.candidate.setup());
    let values = distinct(parts.iter().filter_map(function_of));
    let class_of = |part: &Part| {
        values
            .iter()
            .position(|value| Some(value) == function_of(part).as_ref())
    };
    // Scan ranges that are stitched together may each have a function, and are judged by their ranges.
    let extents: Vec<Interval> = parts
        .iter()
        .map(|it| it.candidate.setup().extent())
        .collect();
    if values.len() > 1 && !are_stitched(&extents) && come_in_turn(parts, class_of, turns) {
        return Err(unlike("function or experiment", "function", values));
    }
    Ok(())
}

/// Whether the ranges lie side by side, overlapping only at their ends.
fn are_stitched(extents: &[Interval]) -> bool {
    let first = extents[0];
    let mut others = extents.iter().filter(|&&other| other != first).peekable();
    others.peek().is_some()
        && others.all(|other| {
            other.width().is_finite()
                && !other.contains(first.centre())
                && !first.contains(other.centre())
        })
}

fn check_scan_ranges(parts: &[Part], is_one_mz: bool, turns: Turns) -> Result<()> {
    let mut ranges: Vec<Interval> = Vec::new();
    for extent in parts.iter().map(|part| part.candidate.setup().extent()) {
        if !ranges.iter().any(|&known| are_nearly_equal(known, extent)) {
            ranges.push(extent);
        }
    }
    let narrowest = ranges
        .iter()
        .map(|it| it.width())
        .fold(f64::INFINITY, f64::min);
    // A range that is not known may be any other, except a SIM scan's.
    ranges.retain(|range| range.width().is_finite() || narrowest < WIDEST_SIM_RANGE);
    let are_of_one_scale = ranges
        .iter()
        .all(|it| it.width() <= SIM_WIDTH_FACTOR * narrowest);
    let class_of = |part: &Part| {
        let extent = part.candidate.setup().extent();
        ranges
            .iter()
            .position(|&known| are_nearly_equal(known, extent))
    };
    if ranges.len() > 1 && !(is_one_mz && are_of_one_scale) && come_in_turn(parts, class_of, turns)
    {
        let values = ranges.into_iter().map(name_of_range).collect();
        return Err(unlike("scan range", "scan_range", values));
    }
    Ok(())
}

/// MS3 scans of one precursor may go on with one fragment and another in turn.
fn check_other_stages(parts: &[Part]) -> Result<()> {
    let other_stage = |part: &Part| {
        let held = part.candidate.hold?.isolation;
        let mut isolations = part.candidate.setup().isolations.iter();
        Some(name_of_range(isolations.find(|&own| own != held)?.bounds))
    };
    let values = distinct(parts.iter().filter_map(other_stage));
    let class_of = |part: &Part| {
        let own = other_stage(part)?;
        values.iter().position(|value| *value == own)
    };
    if values.len() > 1 && come_in_turn(parts, class_of, Turns::Many) {
        return Err(unlike("other isolation window", "isolation", values));
    }
    Ok(())
}

/// How much alternation makes two kinds.
#[derive(Clone, Copy, PartialEq)]
enum Turns {
    /// A single scan between others is enough.
    Any,
    Many,
}

/// Whether some classes of scans alternate, unlike the time segments of a method.
fn come_in_turn(parts: &[Part], class_of: impl Fn(&Part) -> Option<usize>, turns: Turns) -> bool {
    let mut sequence: Vec<(f64, usize)> = Vec::new();
    for part in parts {
        if let Some(class) = class_of(part) {
            sequence.extend(part.scans.iter().map(|scan| (clock(scan), class)));
        }
    }
    sequence.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    sequence.dedup();
    let stays: Vec<&[(f64, usize)]> = sequence.chunk_by(|a, b| a.1 == b.1).collect();
    let mut classes: Vec<usize> = stays.iter().map(|stay| stay[0].1).collect();
    classes.sort_unstable();
    classes.dedup();
    let shortest = stays.iter().map(|stay| stay.len()).min().unwrap_or(0);
    let returns = stays.len() > classes.len();
    let has_a_turn = shortest == 1 || (returns && shortest <= LONGEST_TURN);
    stays.len() >= MANY_TURNS * classes.len().max(1) || (has_a_turn && turns == Turns::Any)
}
