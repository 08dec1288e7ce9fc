//! Targets found among a run's stored chromatograms: SRM transitions, and SIM traces.

use aird_format::{ChromatogramMeta, Error, Interval, Result, Tolerance};
use aird_reader::{Run, Trace};
use rayon::prelude::*;

use super::{Measurement, Method, RunResult, Target, Unmeasured, points_within};

/// A quadrupole's m/z is a setting, which methods and lists round in their own ways.
const USUAL_TOLERANCE: Tolerance = Tolerance::Th(0.35);
/// Transitions whose m/z values are this close were set alike.
const SAME_SETTING_TH: f64 = 1e-3;
/// Chromatograms whose middles are this close were recorded together.
const SAME_SCHEDULE_SECONDS: f64 = 3.0;

/// A stored chromatogram that follows one ion.
struct Transition<'a> {
    meta: &'a ChromatogramMeta,
    /// Absent for a SIM trace.
    precursor_mz: Option<f64>,
    mz: f64,
}

/// A transition that suits a target, and what it recorded.
struct Candidate<'a> {
    transition: &'a Transition<'a>,
    /// The sum of its two distances in m/z from the target.
    distance: f64,
    /// Its first and last time.
    times: Interval,
    trace: Trace,
}

/// Measures those of the `unanswered` targets that have a chromatogram, and returns the others.
pub(super) fn measure(
    method: &Method,
    run: &Run,
    unanswered: Vec<Unmeasured>,
    result: &mut RunResult,
) -> Result<Vec<Unmeasured>> {
    if unanswered.is_empty() {
        return Ok(unanswered);
    }
    let metas = run.chromatogram_metas()?;
    let transitions: Vec<Transition> = metas.iter().filter_map(Transition::of).collect();
    if transitions.is_empty() {
        return Ok(unanswered);
    }
    let measure_one = |unmeasured: &Unmeasured| -> Result<Option<Measurement>> {
        let target = &method.targets[unmeasured.position];
        let trace = trace_of(target, &transitions, run)?;
        Ok(trace.map(|trace| method.measurement(target, &trace)))
    };
    let found: Vec<_> = unanswered.par_iter().map(measure_one).collect();
    let mut left = Vec::new();
    for (mut unmeasured, found) in unanswered.into_iter().zip(found) {
        if let Some(measurement) = found.map_err(|error| error.in_file(run.name()))? {
            result.measurements[unmeasured.position] = measurement;
        } else {
            unmeasured.reason = "no chromatogram has its m/z, polarity and time".to_owned();
            left.push(unmeasured);
        }
    }
    Ok(left)
}

/// Of the chromatograms that were recorded at the target's times, the nearest in m/z.
fn trace_of(target: &Target, transitions: &[Transition], run: &Run) -> Result<Option<Trace>> {
    let mut candidates = candidates(target, transitions, run)?;
    if target.request.precursor_mz.is_none() {
        refuse_unlike(target, &candidates, "a precursor_mz", |it| {
            it.transition.precursor_mz
        })?;
    }
    let nearest = candidates
        .iter()
        .map(|it| it.distance)
        .fold(f64::INFINITY, f64::min);
    candidates.retain(|candidate| candidate.distance <= nearest + SAME_SETTING_TH);
    refuse_unlike(target, &candidates, "a polarity", |it| {
        it.transition.meta.polarity
    })?;

    // A scheduled method records isomers by one transition, each around its own time.
    if let Some(time) = target.stated_time() {
        let off_centre = |candidate: &Candidate| (candidate.times.centre() - time).abs();
        let least = candidates
            .iter()
            .map(off_centre)
            .fold(f64::INFINITY, f64::min);
        candidates.retain(|candidate| off_centre(candidate) <= least + SAME_SCHEDULE_SECONDS);
    } else if let Some(first) = candidates.first() {
        let is_in_step = |other: &Candidate| {
            (other.times.centre() - first.times.centre()).abs() <= SAME_SCHEDULE_SECONDS
        };
        refuse_unlike(target, &candidates, "an rt", is_in_step)?;
    }
    refuse_unlike(target, &candidates, "an energy", |it| {
        it.transition.energy()
    })?;
    Ok(candidates
        .into_iter()
        .next()
        .map(|candidate| candidate.trace))
}

fn candidates<'a>(
    target: &Target,
    transitions: &'a [Transition],
    run: &Run,
) -> Result<Vec<Candidate<'a>>> {
    let mut candidates = Vec::new();
    for transition in transitions {
        let Some(distance) = transition.distance_from(target) else {
            continue;
        };
        let stored = run.chromatogram(transition.meta.index)?;
        let trace = points_within(&stored.rt(), &stored.intensity, Interval::ALL);
        let (Some(&first), Some(&last)) = (trace.rt.first(), trace.rt.last()) else {
            continue;
        };
        let times = Interval::new(first, last);
        if times.overlaps(target.apex_times) {
            candidates.push(Candidate {
                transition,
                distance,
                times,
                trace,
            });
        }
    }
    Ok(candidates)
}

/// Fails if the candidates differ in something that the target should have chosen.
fn refuse_unlike<T: PartialEq>(
    target: &Target,
    candidates: &[Candidate],
    column: &str,
    value: impl Fn(&Candidate) -> T,
) -> Result<()> {
    let Some(first) = candidates.first() else {
        return Ok(());
    };
    match candidates.iter().find(|other| value(other) != value(first)) {
        None => Ok(()),
        Some(other) => Err(Error::invalid(format!(
            "target {:?} fits both {:?} and {:?}; give it {column}",
            target.name, first.transition.meta.id, other.transition.meta.id
        ))),
    }
}

impl<'a> Transition<'a> {
    fn of(meta: &'a ChromatogramMeta) -> Option<Self> {
        let window = meta
            .precursor
            .as_ref()
            .and_then(|precursor| precursor.window());
        let isolated = window.map(|window| window.target);
        let product = meta.product_mz.filter(|&mz| mz > 0.0);
        Some(Self {
            meta,
            precursor_mz: product.and(isolated),
            mz: product.or(isolated)?,
        })
    }

    fn energy(&self) -> Option<f64> {
        self.meta.precursor.as_ref()?.energy
    }

    /// `None` if the transition cannot be the target's.
    fn distance_from(&self, target: &Target) -> Option<f64> {
        let request = &target.request;
        if differ(request.polarity, self.meta.polarity) || differ(request.energy, self.energy()) {
            return None;
        }
        let mut distance = distance_within(target.mz, self.mz, request.tolerance)?;
        if let Some(precursor) = request.precursor_mz {
            distance += distance_within(
                precursor,
                self.precursor_mz.unwrap_or(self.mz),
                request.tolerance,
            )?;
        }
        Some(distance)
    }
}

/// What a chromatogram does not state differs from nothing.
fn differ<T: PartialEq>(wanted: Option<T>, stated: Option<T>) -> bool {
    wanted.is_some() && stated.is_some() && wanted != stated
}

fn distance_within(wanted: f64, stated: f64, tolerance: Option<Tolerance>) -> Option<f64> {
    let allowed = Interval::from(tolerance.unwrap_or(USUAL_TOLERANCE).bounds(wanted));
    allowed.contains(stated).then_some((stated - wanted).abs())
}
