//! Scans one by one: a list of them, or the one nearest to a time. These need not be alike.

use aird_format::{Channel, Error, Interval, Result};

use super::{
    candidates::{Candidate, Hold, Search},
    contest,
    filters::Filter,
    group::Scan,
    habits::NARROWEST_DIA_WINDOW,
    level::{Level, Levels},
    likeness,
    resolver::{level_for, parts_within, survivors},
    rules::Rules,
    value::Request,
};
use crate::series::Series;

/// A time this near to a scan's, in seconds, was copied from it.
const SAME_TIME: f64 = 1e-3;
/// A time may lie this many seconds outside the run without a warning.
const NEAR_THE_RUN: f64 = 5.0;

/// Every scan that meets the request, at any level unless it names one or a precursor.
/// With `mz`, only those that measured some of that range.
pub fn scans(levels: &Levels, request: &Request, mz: Option<Interval>) -> Result<Series> {
    request.validate()?;
    let is_any_level = request.ms_level.is_none() && !request.asks_for_fragments();
    let mut positions = Vec::new();
    for &number in levels
        .numbers
        .iter()
        .filter(|&&it| is_any_level || it == request.level())
    {
        let Some(level) = levels.get(number)? else {
            continue;
        };
        let rules = Rules::default();
        for (candidate, scans) in matching(&search(levels, level, request, &rules), levels)? {
            if mz.is_some_and(|range| !candidate.setup().covers(range)) {
                continue;
            }
            positions.extend(
                Scan::within(&scans, request.rt)
                    .iter()
                    .map(|it| it.position),
            );
        }
    }
    positions.sort_unstable();
    let mut channel = Channel::default();
    channel.ms_level = request.level();
    Ok(Series::new(&levels.file, channel, positions)?.for_precursor(request.precursor_mz))
}

/// The position of the scan that meets the request and is nearest to `seconds`.
pub fn nearest(levels: &Levels, request: &Request, seconds: f64) -> Result<usize> {
    request.validate()?;
    let level = level_for(levels, request)?;
    let rules = Rules::default();
    let search = search(levels, level, request, &rules);
    let mut found = matching(&search, levels)?;
    if found.is_empty() {
        return Err(why_none(&search)?);
    }
    if request.function.is_none() && found.iter().any(|(it, _)| !level.is_lock_mass(it.setup())) {
        found.retain(|(candidate, _)| !level.is_lock_mass(candidate.setup()));
    }

    // A scan's own time names it. Any other time could mean either polarity or any voltage.
    let own_time = Interval::new(seconds - SAME_TIME, seconds + SAME_TIME);
    let mut parts = parts_within(&found, Some(own_time));
    if parts.is_empty() {
        parts = parts_within(&found, request.rt);
    }
    likeness::check_kinds(&parts, &[Filter::Polarity, Filter::Faims])?;

    let mut best: Option<([f64; 3], usize)> = None;
    for part in &parts {
        let ion_distance = ion_distance(&part.candidate, request);
        for scan in part.scans.iter().filter(|scan| !scan.rt.is_nan()) {
            let rank = [
                (scan.rt - seconds).abs(),
                ion_distance,
                scan.position as f64,
            ];
            if best.is_none_or(|(best_rank, _)| rank < best_rank) {
                best = Some((rank, scan.position));
            }
        }
    }
    let (_, position) = best.ok_or_else(|| Error::not_found("those spectra have no times"))?;
    Ok(position)
}

/// What to tell a user whose times lie outside the run, which nearly always means minutes.
pub fn time_warning(levels: &Levels, asked: Interval) -> Option<String> {
    let run = levels.file.store.rt_range()?;
    let near = Interval::new(run.low - NEAR_THE_RUN, run.high + NEAR_THE_RUN);
    (!near.overlaps(asked)).then(|| {
        format!(
            "{} s lies outside the run; {}",
            seconds(asked),
            span_of_run(levels)
        )
    })
}

pub(super) fn seconds(times: Interval) -> String {
    match times {
        Interval { low, high } if low == high => low.to_string(),
        Interval { low, high } => format!("{low} to {high}"),
    }
}

pub(super) fn span_of_run(levels: &Levels) -> String {
    let Some(Interval { low, high }) = levels.file.store.rt_range() else {
        return "the run has no times".to_owned();
    };
    format!(
        "the run spans {low:.1} to {high:.1} seconds ({:.2} to {:.2} minutes), and a bare number is seconds: write 12.5min for minutes",
        low / 60.0,
        high / 60.0
    )
}

fn search<'a>(
    levels: &'a Levels,
    level: &'a Level,
    request: &'a Request,
    rules: &'a Rules,
) -> Search<'a> {
    Search {
        file: &levels.file,
        level,
        request,
        rules,
        given_bounds: &[],
    }
}

/// The scans that a trace would take, and also any that selected the very precursor or, in DDA,
/// isolated it.
fn matching<'a>(search: &Search<'a>, levels: &Levels) -> Result<Vec<(Candidate<'a>, Vec<Scan>)>> {
    let mut candidates = search.candidates()?;
    let request = search.request;
    if let Some(target) = request.target() {
        candidates.retain(|candidate| candidate.setup().covers(target.mz.into()));
    }
    if let Some(range) = request.mobility {
        let is_drift_bin = |it: &Candidate| it.setup().mobility_range.is_none();
        candidates.retain(|it| {
            !is_drift_bin(it) || it.setup().mobility.is_none_or(|own| range.contains(own))
        });
    }
    let mut found = survivors(
        &candidates,
        &contest::ranked_tracks(&candidates, search.rules),
        search,
        levels,
    )?;
    for (candidate, scans) in &mut found {
        let is_dda =
            |hold: Hold| !search.level.is_cyclic && hold.bounds.width() <= NARROWEST_DIA_WINDOW;
        if candidate
            .hold
            .is_some_and(|hold| hold.is_own_ion || is_dda(hold))
        {
            *scans = candidate.group.scans(&levels.file)?.to_vec();
        }
    }
    Ok(found)
}

fn why_none(search: &Search) -> Result<Error> {
    if !search.candidates()?.is_empty() {
        return Ok(Error::not_found(
            "none of those spectra measured that m/z or mobility",
        ));
    }
    search.check_filters()?;
    search.why_not_isolated()
}

/// Tells apart the scans that share a time, as those of one PASEF frame do.
fn ion_distance(candidate: &Candidate, request: &Request) -> f64 {
    let Some((hold, precursor)) = candidate.hold.zip(request.precursor_mz) else {
        return 0.0;
    };
    let ion = hold.isolation.selected_mz.unwrap_or(hold.bounds.centre());
    (ion - precursor).abs()
}
