//! Where several windows hold a precursor, keeps one in each cycle.
//!
//! The scans of one window and kind make a *track*. Tracks are ranked, and a scan gives way to a
//! better track only while that is being acquired too. So overlapping DIA windows give the nearest
//! centre alone, while windows that take over from each other, as in scheduled PRM, make one trace.

use aird_format::{Interval, Result};

use super::{
    candidates::{Candidate, Hold, Search},
    filters::are_one_setting,
    group::Scan,
    habits::NARROWEST_DIA_WINDOW,
    level::Levels,
    rules::Rules,
};

/// Scans further apart than this are not of successive cycles, in seconds.
const LONGEST_CYCLE: f64 = 30.0;
/// A gap this many times as long as all those around it is a pause in a window's schedule.
const PAUSE_FACTOR: f64 = 2.5;
const GAPS_AROUND: usize = 8;

/// Candidates that are one track, with how their window holds the precursor.
pub struct Track<'a> {
    pub members: Vec<Candidate<'a>>,
    hold: Hold<'a>,
    /// Whether the earlier of two tracks that differ only in their mobility range wins.
    breaks_ties: bool,
}

/// The tracks of the candidates that hold the precursor, the best first.
///
/// The nearest mobility wins, then a window that contains no other, then the nearest centre.
pub fn ranked_tracks<'a>(candidates: &[Candidate<'a>], rules: &Rules) -> Vec<Track<'a>> {
    let mut tracks: Vec<Track> = Vec::new();
    for candidate in candidates {
        let Some(hold) = candidate.hold else {
            continue;
        };
        match tracks.iter_mut().find(|track| track.takes(candidate, hold)) {
            Some(track) => track.members.push(*candidate),
            None => tracks.push(Track {
                members: vec![*candidate],
                hold,
                breaks_ties: rules.first_mobility_range,
            }),
        }
    }
    let all_bounds: Vec<Interval> = tracks.iter().map(|track| track.hold.bounds).collect();
    let contained = |track: &Track| {
        let inner = all_bounds
            .iter()
            .filter(|&&other| is_around(track.hold.bounds, other));
        inner.count()
    };
    let mut tracks: Vec<(usize, Track)> =
        tracks.into_iter().map(|it| (contained(&it), it)).collect();
    tracks.sort_by(|(a_contains, a), (b_contains, b)| {
        (a.hold
            .mobility_distance
            .total_cmp(&b.hold.mobility_distance))
        .then(a_contains.cmp(b_contains))
        .then(a.hold.mz_distance.total_cmp(&b.hold.mz_distance))
    });
    tracks.into_iter().map(|(_, track)| track).collect()
}

fn is_around(outer: Interval, inner: Interval) -> bool {
    outer.low <= inner.low && inner.high <= outer.high && !are_one_setting(outer, inner)
}

impl Track<'_> {
    fn takes(&self, candidate: &Candidate, hold: Hold) -> bool {
        let own = self.members[0].setup();
        are_one_setting(self.hold.bounds, hold.bounds)
            && own.mobility_range == candidate.setup().mobility_range
            && own.kind.is_like(&candidate.setup().kind)
    }

    /// Whether this track gives way to one that is ranked above it.
    pub fn yields_to(&self, better: &Self) -> bool {
        let own = self.hold;
        let other = better.hold;
        let is_same_window = !self.breaks_ties && are_one_setting(own.bounds, other.bounds);
        let is_same_ion =
            own.is_own_ion && other.is_own_ion && !is_around(own.bounds, other.bounds);
        let is_tied =
            own.mobility_distance == other.mobility_distance && (is_same_window || is_same_ion);
        !is_tied
            && self.members[0]
                .setup()
                .kind
                .is_like(&better.members[0].setup().kind)
    }
}

/// Each candidate with those of its scans that give way to no better track, in order of time.
pub fn survivors<'a>(
    tracks: &[Track<'a>],
    search: &Search,
    levels: &Levels,
) -> Result<Vec<(Candidate<'a>, Vec<Scan>)>> {
    let mut survivors = Vec::new();
    let surveys = levels.survey_times()?;
    let mut acquired: Vec<Times> = Vec::new();
    for (rank, track) in tracks.iter().enumerate() {
        let mut times = Vec::new();
        for member in &track.members {
            times.extend(member.group.scans(&levels.file)?.iter().map(clock));
        }
        times.sort_by(f64::total_cmp);
        times.dedup();

        let own = Times {
            times,
            most_per_cycle: track.members.len(),
        };
        let mut is_beaten = vec![false; own.times.len()];
        for (better, theirs) in tracks[..rank].iter().zip(&acquired) {
            if !track.yields_to(better) {
                continue;
            }
            let share_cycles = mark_shared_cycles(&own, theirs, surveys, &mut is_beaten);
            if share_cycles
                && search.level.has_fixed_cycle
                && let Some(run) = levels.file.store.rt_range()
            {
                mark_cut_off_cycles(&own.times, &theirs.times, surveys, run, &mut is_beaten);
            }
            // DDA returns to a precursor when it likes, which is no taking of turns.
            if search.level.is_cyclic || track.hold.bounds.width() > NARROWEST_DIA_WINDOW {
                mark_turns(
                    &own.times,
                    &theirs.times,
                    surveys,
                    share_cycles,
                    &mut is_beaten,
                );
            }
        }
        let kept = own
            .times
            .iter()
            .zip(is_beaten)
            .filter(|(_, is_beaten)| !is_beaten);
        let kept: Vec<f64> = kept.map(|(&time, _)| time).collect();
        for member in &track.members {
            let mut scans = member.group.scans(&levels.file)?.to_vec();
            if kept.len() < own.times.len() {
                scans.retain(|scan| {
                    kept.binary_search_by(|time| time.total_cmp(&clock(scan)))
                        .is_ok()
                });
            }
            survivors.push((*member, scans));
        }
        acquired.push(own);
    }
    Ok(survivors)
}

/// A scan's time or, in a run without times, a stand-in that keeps the order.
pub fn clock(scan: &Scan) -> f64 {
    const SECONDS_PER_SCAN: f64 = 0.01;
    if scan.rt.is_finite() {
        scan.rt
    } else {
        scan.position as f64 * SECONDS_PER_SCAN
    }
}

/// A track's distinct times, ascending.
struct Times {
    times: Vec<f64>,
    /// A window comes once in a cycle for each of its energies.
    most_per_cycle: usize,
}

impl Times {
    /// Whether the track was acquired from one MS1 scan up to the next, and as in just one cycle.
    fn is_once_between(&self, start: f64, end: f64) -> bool {
        let before = |limit: f64| self.times.partition_point(|&time| time < limit);
        (1..=self.most_per_cycle).contains(&(before(end) - before(start)))
    }
}

/// Marks the times of a worse track that share a cycle with a better one, and says if any do.
fn mark_shared_cycles(
    worse: &Times,
    better: &Times,
    surveys: &[f64],
    is_beaten: &mut [bool],
) -> bool {
    if surveys.is_empty() {
        return false;
    }
    let mut share_cycles = false;
    for (&time, is_beaten) in worse.times.iter().zip(is_beaten) {
        let next = surveys.partition_point(|&survey| survey <= time);
        let start = surveys[..next].last().copied().unwrap_or(f64::NEG_INFINITY);
        let end = surveys.get(next).copied().unwrap_or(f64::INFINITY);
        if worse.is_once_between(start, end) && better.is_once_between(start, end) {
            *is_beaten = true;
            share_cycles = true;
        }
    }
    share_cycles
}

/// A run may begin and end within a cycle, and so lack there a better track that it has throughout.
fn mark_cut_off_cycles(
    worse: &[f64],
    better: &[f64],
    surveys: &[f64],
    run: Interval,
    is_beaten: &mut [bool],
) {
    let (&[first, second, ..], &[first_survey, .., last_survey]) = (better, surveys) else {
        return;
    };
    let last = better[better.len() - 1];
    let begins_with_run = first - first_survey <= second - first;
    let before = |limit: f64| worse.partition_point(|&time| time < limit);
    let whole = before(first_survey)..before(last_survey);
    if !begins_with_run || is_beaten[whole.clone()].contains(&false) {
        return;
    }
    is_beaten[..whole.start].fill(true);
    let start_of_cycle = surveys[surveys.partition_point(|&survey| survey <= last).max(1) - 1];
    let due = last_survey + (last - start_of_cycle);
    if run.high < due {
        is_beaten[whole.end..].fill(true);
    }
}

/// Marks the times of a worse track at which it took turns with a better one. Staggered windows
/// do so in different cycles, and some runs have no MS1 scans to tell the cycles by.
fn mark_turns(
    worse: &[f64],
    better: &[f64],
    surveys: &[f64],
    share_cycles: bool,
    is_beaten: &mut [bool],
) {
    let better_stretches = stretches(better, surveys);
    let mut start = 0;
    for own in stretches(worse, surveys) {
        for other in better_stretches
            .iter()
            .filter(|other| other.interleaves(&own))
        {
            let shadow = other.shadow_on(&own, share_cycles);
            for place in start..start + own.scans {
                is_beaten[place] |= shadow.contains(worse[place]);
            }
        }
        start += own.scans;
    }
}

/// A time in which a track's scans come regularly.
struct Stretch {
    span: Interval,
    scans: usize,
    /// The time from one cycle to the next, if there are several scans.
    period: Option<f64>,
    /// The same in MS1 scans, which holds while the cycles of a scheduled method grow and shrink.
    surveys_per_period: Option<f64>,
}

fn stretches(times: &[f64], surveys: &[f64]) -> Vec<Stretch> {
    let mut gaps = Vec::new();
    let mut surveys_in_gaps = Vec::new();
    for pair in times.windows(2) {
        gaps.push(pair[1] - pair[0]);
        let [first, last] =
            [pair[0], pair[1]].map(|time| surveys.partition_point(|&it| it <= time));
        surveys_in_gaps.push((last - first) as f64);
    }
    let mut stretches = Vec::new();
    let mut first = 0;
    for last in 0..times.len() {
        if last == gaps.len() || is_pause(&gaps, last) {
            stretches.push(Stretch {
                span: Interval::new(times[first], times[last]),
                scans: last + 1 - first,
                period: period_of(&gaps[first..last]),
                surveys_per_period: period_of(&surveys_in_gaps[first..last]),
            });
            first = last + 1;
        }
    }
    stretches
}

/// The mean gap, each weighted by its length. So the short gaps between the energies at which one
/// cycle takes a window count for next to nothing.
fn period_of(gaps: &[f64]) -> Option<f64> {
    let length: f64 = gaps.iter().sum();
    let squares: f64 = gaps.iter().map(|gap| gap * gap).sum();
    (length > 0.0).then(|| squares / length)
}

fn is_pause(gaps: &[f64], place: usize) -> bool {
    let before = &gaps[place.saturating_sub(GAPS_AROUND)..place];
    let after = &gaps[place + 1..gaps.len().min(place + 1 + GAPS_AROUND)];
    let stands_out = before
        .iter()
        .chain(after)
        .all(|other| gaps[place] > PAUSE_FACTOR * other);
    gaps[place] > LONGEST_CYCLE || (gaps.len() > 1 && stands_out)
}

impl Stretch {
    fn interleaves(&self, other: &Self) -> bool {
        self.span.low <= other.span.high && other.span.low <= self.span.high
    }

    /// The times at which the scans of a `worse` stretch give way to this one.
    fn shadow_on(&self, worse: &Self, share_cycles: bool) -> Interval {
        let period = self.period.or(worse.period).unwrap_or(0.0);
        let is_sparser = match (self.surveys_per_period, worse.surveys_per_period) {
            (Some(own), Some(other)) => own > 1.5 * other,
            _ => false,
        };
        if share_cycles && !is_sparser {
            // The MS1 scans have settled which of those at the ends belong to a cycle of ours.
            return self.span;
        }
        // If both begin within a period they began together, and otherwise one takes over.
        let margin = |beyond: f64| {
            if beyond < period {
                period
            } else {
                period / 2.0
            }
        };
        Interval::new(
            self.span.low - margin(self.span.low - worse.span.low),
            self.span.high + margin(worse.span.high - self.span.high),
        )
    }
}
