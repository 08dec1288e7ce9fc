//! Refuses a trace of unlike scans, with the setting that would settle it and its values.

use std::collections::BTreeMap;

use aird_format::{Error, Interval, Result};

use super::{
    candidates::{Candidate, energy_clusters},
    contest::clock,
    energies,
    filters::{Filter, are_nearly_equal, distinct, name_of_range},
    group::Scan,
};

/// Scans whose range is narrower than another's by more than this factor are SIM scans, marked or not.
const SIM_WIDTH_FACTOR: f64 = 2.0;
/// A stay of no more scans than this, before an earlier setting returns, is a turn in a cycle.
const LONGEST_TURN: usize = 2;

/// A candidate and those of its scans that would be in the trace; never none.
pub struct Part<'a> {
    pub candidate: Candidate<'a>,
    pub scans: &'a [Scan],
}

/// `is_one_mz` says that the trace is of an m/z, on which the scan range has little bearing.
pub fn check(parts: &[Part], is_one_mz: bool) -> Result<()> {
    check_kinds(parts, Filter::OF_KIND)?;
    check_mobility_ranges(parts)?;
    check_energies(parts)?;
    // DDA numbers its functions by a precursor's rank, and fits each scan's range to the precursor.
    if parts
        .iter()
        .all(|part| part.candidate.isolation().is_none())
    {
        check_functions(parts)?;
        check_scan_ranges(parts, is_one_mz)?;
    }
    Ok(())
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

/// Equal for the parts of one window.
fn window_key(part: &Part) -> Option<[i64; 2]> {
    let bounds = part.candidate.isolation()?.bounds;
    Some([bounds.low, bounds.high].map(fixed_point))
}

fn fixed_point(value: f64) -> i64 {
    (value * 1e4).round() as i64
}

fn check_mobility_ranges(parts: &[Part]) -> Result<()> {
    let mut ranges_of_windows = BTreeMap::<_, Vec<Interval>>::new();
    for part in parts.iter().filter(|part| part.candidate.hold.is_some()) {
        let ranges = ranges_of_windows.entry(window_key(part)).or_default();
        ranges.extend(part.candidate.setup().mobility_range);
    }
    for ranges in ranges_of_windows.into_values() {
        if ranges
            .iter()
            .any(|&range| !are_nearly_equal(range, ranges[0]))
        {
            let values = distinct(ranges.into_iter().map(name_of_range));
            let cause = "that window was acquired over several mobility ranges";
            return Err(Error::ambiguous(cause, "mobility", values));
        }
    }
    Ok(())
}

/// An energy may follow from the window, the charge and the mobility. Only where those are equal
/// are two energies two kinds.
fn check_energies(parts: &[Part]) -> Result<()> {
    let mut by_precursor = BTreeMap::<_, Vec<&Candidate>>::new();
    for part in parts {
        let setup = part.candidate.setup();
        let charge = part.candidate.isolation().and_then(|it| it.charge);
        let mobility = setup
            .mobility
            .or(setup.mobility_range.map(Interval::centre));
        let key = (window_key(part), charge, mobility.map(fixed_point));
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

fn check_functions(parts: &[Part]) -> Result<()> {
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
    if values.len() > 1 && !are_stitched(&extents) && come_in_turn(parts, class_of) {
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

fn check_scan_ranges(parts: &[Part], is_one_mz: bool) -> Result<()> {
    let mut ranges: Vec<Interval> = Vec::new();
    for extent in parts.iter().map(|part| part.candidate.setup().extent()) {
        if extent.width().is_finite()
            && !ranges.iter().any(|&known| are_nearly_equal(known, extent))
        {
            ranges.push(extent);
        }
    }
    let narrowest = ranges
        .iter()
        .map(|it| it.width())
        .fold(f64::INFINITY, f64::min);
    let are_of_one_scale = ranges
        .iter()
        .all(|it| it.width() <= SIM_WIDTH_FACTOR * narrowest);
    let class_of = |part: &Part| {
        let extent = part.candidate.setup().extent();
        ranges
            .iter()
            .position(|&known| are_nearly_equal(known, extent))
    };
    if ranges.len() > 1 && !(is_one_mz && are_of_one_scale) && come_in_turn(parts, class_of) {
        let values = ranges.into_iter().map(name_of_range).collect();
        return Err(unlike("scan range", "scan_range", values));
    }
    Ok(())
}

/// Whether some classes of scans alternate, unlike the time segments of a method.
fn come_in_turn(parts: &[Part], class_of: impl Fn(&Part) -> Option<usize>) -> bool {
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
    shortest == 1 || (returns && shortest <= LONGEST_TURN) || stays.len() > 3 * classes.len()
}
