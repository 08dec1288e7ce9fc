//! Turns requests for traces into series of like scans.
//!
//! Requests that come down to the same windows share one series, so their tiles are decoded together.
//! A series covers the whole run wherever that is of one kind, and each request cuts its own times.

use std::{collections::HashMap, sync::Arc};

use aird_format::{Channel, Error, Interval, Result, Window};

use super::{
    candidates::{Candidate, Search},
    contest::{self, Track},
    filters,
    group::Scan,
    level::{Level, Levels},
    likeness::{self, Part},
    rules::Rules,
    value::Request,
};
use crate::series::{Chosen, Series};

/// Resolves any number of requests to one run.
pub struct Resolver {
    levels: Arc<Levels>,
    rules: Rules,
    /// The centre of each of the run's windows with the bounds that the rules give it.
    given_bounds: Vec<(f64, Interval)>,
    /// For each line-up that has been met, its series over the whole run if that is of one kind.
    whole_runs: HashMap<LineUp, Option<usize>>,
    by_positions: HashMap<Vec<usize>, usize>,
    series: Vec<Series>,
    warnings: Vec<String>,
}

/// What a request comes to.
pub enum Answer {
    /// The number of a series, for [`Resolver::series`]. It is not yet cut to the request's times.
    Series(usize),
    /// No scan isolated the precursor. The error says so, for a caller that cannot go on.
    NotIsolated(Error),
}

/// All that decides which scans survive: the groups in their ranks, and who gives way to whom.
#[derive(PartialEq, Eq, Hash)]
struct LineUp {
    level: u8,
    is_one_mz: bool,
    tracks: Vec<Vec<usize>>,
    yields: Vec<bool>,
    /// For each group, the place among its windows of the one that holds the precursor.
    windows: Vec<Option<usize>>,
}

impl Resolver {
    pub(crate) fn new(levels: Arc<Levels>, rules: Rules) -> Self {
        Self {
            levels,
            rules,
            given_bounds: Vec::new(),
            whole_runs: HashMap::new(),
            by_positions: HashMap::new(),
            series: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// The series that [`Answer::Series`] numbers.
    pub fn series(&self) -> &[Series] {
        &self.series
    }

    /// What had to be guessed so far.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Finds the like scans that answer a request.
    pub fn resolve(&mut self, request: &Request) -> Result<Answer> {
        let levels = self.levels.clone();
        let answer = request
            .validate()
            .and_then(|()| self.resolve_in(&levels, request));
        match levels.file.named(answer)? {
            Answer::NotIsolated(error) => Ok(Answer::NotIsolated(error.in_file(&levels.file.name))),
            answer => Ok(answer),
        }
    }

    /// [`Resolver::resolve`] for a caller that needs a series.
    pub fn require(&mut self, request: &Request) -> Result<usize> {
        match self.resolve(request)? {
            Answer::Series(number) => Ok(number),
            Answer::NotIsolated(error) => Err(error),
        }
    }

    fn resolve_in(&mut self, levels: &Levels, request: &Request) -> Result<Answer> {
        let level = level_for(levels, request)?;
        if level.number > 1
            && self.given_bounds.is_empty()
            && let Some(given) = &self.rules.windows
        {
            self.given_bounds = pair_windows(level, given, request, &self.rules)?;
        }
        let rules = self.rules.clone();
        let given_bounds = self.given_bounds.clone();
        let search = Search {
            file: &levels.file,
            level,
            request,
            rules: &rules,
            given_bounds: &given_bounds,
        };
        let mut candidates = search.candidates()?;
        if candidates.is_empty() {
            search.check_filters()?;
            return Ok(Answer::NotIsolated(search.why_not_isolated()?));
        }
        self.leave_out_lock_mass(&mut candidates, level, request);
        if request.precursor_mz.is_none() {
            narrow_without_precursor(&mut candidates, level, request)?;
        }
        if let Some(target) = request.target() {
            candidates.retain(|candidate| candidate.setup().covers(target.mz.into()));
        }
        self.series_of(&candidates, &search, levels)
            .map(Answer::Series)
    }

    fn leave_out_lock_mass(
        &mut self,
        candidates: &mut Vec<Candidate>,
        level: &Level,
        request: &Request,
    ) {
        let is_sample = |candidate: &Candidate| !level.is_lock_mass(candidate.setup());
        if request.function.is_some()
            || candidates.iter().all(is_sample)
            || !candidates.iter().any(is_sample)
        {
            return;
        }
        candidates.retain(is_sample);
        if let Some(function) = level.presumed_lock_mass {
            self.warn(format!(
                "function {function} is taken for the lock mass, and left out; --function selects it"
            ));
        }
    }

    fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    fn series_of(
        &mut self,
        candidates: &[Candidate],
        search: &Search,
        levels: &Levels,
    ) -> Result<usize> {
        let tracks = contest::ranked_tracks(candidates, search.rules);
        let is_one_mz = search.request.mz.is_some() || self.rules.mz_follows;
        let line_up = LineUp::new(search.level.number, is_one_mz, candidates, &tracks);
        let known = self.whole_runs.get(&line_up).copied();
        if let Some(Some(series)) = known {
            return Ok(series);
        }
        let survivors = survivors(candidates, &tracks, search, levels)?;
        if known.is_none() {
            let parts = parts_within(&survivors, None);
            let mut series = None;
            if likeness::check(&parts, search.level, is_one_mz).is_ok() {
                series = Some(self.add_series(&parts, search)?);
            }
            self.whole_runs.insert(line_up, series);
            if let Some(series) = series {
                return Ok(series);
            }
        }
        // The whole run is of several kinds, but the times asked for may not be.
        let parts = parts_within(&survivors, search.request.rt);
        likeness::check(&parts, search.level, is_one_mz)?;
        self.add_series(&parts, search)
    }

    fn add_series(&mut self, parts: &[Part], search: &Search) -> Result<usize> {
        let mut rows: Vec<(usize, &Part)> = Vec::new();
        for part in parts {
            rows.extend(part.scans.iter().map(|scan| (scan.position, part)));
        }
        rows.sort_unstable_by_key(|&(position, _)| position);
        let positions: Vec<usize> = rows.iter().map(|&(position, _)| position).collect();
        if let Some(&known) = self.by_positions.get(&positions) {
            return Ok(known);
        }
        let mut chosen = Chosen {
            channel: channel_of(parts, search),
            positions: positions.clone(),
            coverage: Vec::new(),
            has_frames: has_frames(parts),
        };
        let is_limited = |part: &Part| part.candidate.setup().extent() != Interval::ALL;
        if self.rules.mz_follows && parts.iter().any(is_limited) {
            let setups = rows.iter().map(|(_, part)| part.candidate.setup());
            chosen.coverage = setups.map(|setup| setup.coverage.clone()).collect();
        }
        self.series.push(Series::of_chosen(search.file, chosen)?);
        self.by_positions.insert(positions, self.series.len() - 1);
        Ok(self.series.len() - 1)
    }
}

impl LineUp {
    fn new(level: u8, is_one_mz: bool, candidates: &[Candidate], tracks: &[Track]) -> Self {
        let places = |members: &[Candidate]| members.iter().map(|it| it.place).collect();
        let mut line_up = Self {
            level,
            is_one_mz,
            tracks: tracks.iter().map(|track| places(&track.members)).collect(),
            yields: Vec::new(),
            windows: candidates.iter().map(Candidate::place_of_window).collect(),
        };
        if tracks.is_empty() {
            line_up.tracks.push(places(candidates));
        }
        for (rank, track) in tracks.iter().enumerate() {
            line_up
                .yields
                .extend(tracks[..rank].iter().map(|better| track.yields_to(better)));
        }
        line_up
    }
}

pub(super) fn level_for<'a>(levels: &'a Levels, request: &Request) -> Result<&'a Level> {
    let number = request.level();
    levels.get(number)?.ok_or_else(|| {
        let mut cause = format!("the run has no MS{number} spectra");
        if let Some(mz) = request.precursor_mz {
            cause += &format!(", so precursor {mz} is in no isolation window");
        }
        if levels.numbers.is_empty() {
            cause += "; it holds only chromatograms, if anything";
        } else if number == 1 {
            cause += "; --precursor selects fragment spectra";
        }
        Error::not_found(cause)
    })
}

/// The fragment scans of DDA may be asked for as a whole, but those of a cycle need a window.
fn narrow_without_precursor(
    candidates: &mut [Candidate],
    level: &Level,
    request: &Request,
) -> Result<()> {
    let window_of = |candidate: &Candidate| candidate.isolation().map(|it| it.bounds);
    let first = window_of(&candidates[0]);
    let has_several = candidates.iter().any(|other| window_of(other) != first);
    if level.is_cyclic && has_several && request.isolation.is_none() {
        let cause = format!("MS{} has several isolation windows", level.number);
        return Err(Error::ambiguous(cause, "precursor", Vec::new()));
    }
    // One window is then treated as if a precursor had chosen it, so that its mobility ranges compete.
    if level.is_cyclic || request.isolation.is_some() {
        for candidate in candidates {
            candidate.hold_own_window(request);
        }
    }
    Ok(())
}

/// Each candidate with those of its scans that are left after the contest, if there is one.
pub(super) fn survivors<'a>(
    candidates: &[Candidate<'a>],
    tracks: &[Track<'a>],
    search: &Search,
    levels: &Levels,
) -> Result<Vec<(Candidate<'a>, Vec<Scan>)>> {
    if tracks.len() > 1 {
        return contest::survivors(tracks, search, levels);
    }
    let mut all = Vec::new();
    for candidate in candidates {
        all.push((*candidate, candidate.group.scans(&levels.file)?.to_vec()));
    }
    Ok(all)
}

pub(super) fn parts_within<'a>(
    survivors: &'a [(Candidate<'a>, Vec<Scan>)],
    rt: Option<Interval>,
) -> Vec<Part<'a>> {
    let parts = survivors.iter().map(|(candidate, scans)| Part {
        candidate: *candidate,
        scans: Scan::within(scans, rt),
    });
    parts.filter(|part| !part.scans.is_empty()).collect()
}

/// Whether the scans are drift bins. PASEF's have a mobility too, but one precursor has one in a frame.
fn has_frames(parts: &[Part]) -> bool {
    let are_drift_bins = |part: &Part| {
        let candidate = &part.candidate;
        candidate.setup().mobility.is_some()
            && (candidate.hold.is_some() || candidate.isolation().is_none())
    };
    parts.iter().any(are_drift_bins)
}

/// What the parts have in common, with the best window that holds the precursor.
fn channel_of(parts: &[Part], search: &Search) -> Channel {
    let mut channel = Channel::default();
    channel.ms_level = search.level.number;
    let mut kinds = parts.iter().map(|part| &part.candidate.setup().kind);
    channel.faims_voltage = kinds.clone().find_map(|kind| kind.faims_voltage);
    channel.polarity = kinds.find_map(|kind| kind.polarity);
    if let Some(best) = parts.first().map(|part| part.candidate) {
        let is_one_window = best.hold.is_some() || parts.len() == 1;
        let window: Option<Window> = best.isolation().map(|it| it.stated);
        channel.window = window.filter(|_| is_one_window);
        channel.mobility_range = best
            .setup()
            .mobility_range
            .filter(|_| is_one_window)
            .map(Into::into);
    }
    channel
}

/// Pairs the caller's windows with the run's, both in order of m/z.
fn pair_windows(
    level: &Level,
    given: &[Interval],
    request: &Request,
    rules: &Rules,
) -> Result<Vec<(f64, Interval)>> {
    let setups = level.groups.iter().map(|group| &group.setup);
    let passing = setups.filter(|setup| filters::passes_all(setup, request, rules));
    let mut own: Vec<Window> = passing
        .flat_map(|it| &it.isolations)
        .map(|it| it.stated)
        .collect();
    own.sort_by(|a, b| a.centre().total_cmp(&b.centre()));
    own.dedup_by_key(|window| window.centre());
    let mut given = given.to_vec();
    given.sort_by(|a, b| a.centre().total_cmp(&b.centre()));
    given.dedup();
    if given.len() != own.len() {
        return Err(Error::invalid(format!(
            "{} isolation windows were given, but the run has {}",
            given.len(),
            own.len()
        )));
    }
    let mut pairs = Vec::new();
    for (window, bounds) in own.into_iter().zip(given) {
        let centre = window.centre();
        if !bounds.overlaps(window.bounds.unwrap_or((centre, centre)).into()) {
            let Interval { low, high } = bounds;
            return Err(Error::invalid(format!(
                "the given window {low} to {high} misses the run's window at m/z {centre}"
            )));
        }
        pairs.push((centre, bounds));
    }
    Ok(pairs)
}
