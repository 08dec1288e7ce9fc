//! Plans the traces of a library, and extracts them.

mod batches;
mod group;
mod options;
mod scans;
#[cfg(test)]
mod tests;
mod trace;

use std::collections::{BTreeMap, btree_map::Entry};

use aird_format::{Error, Interval, Result};
use aird_reader::{Request, Run, Target};
use rayon::prelude::*;

pub(crate) use group::{Group, Ion, Job};
pub use options::{MzWindow, Options};
use scans::Scans;
pub use trace::Trace;
pub(crate) use trace::isotope_id;

use crate::{Assay, Library, chemistry::ISOTOPE_STEP};

const WHOLE_RUN: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

/// A library matched to a run's windows, ready to extract or score.
pub struct Extraction<'a> {
    pub(crate) run: &'a Run,
    pub(crate) library: &'a Library,
    pub(crate) options: Options,
    /// The groups of MS1 traces, then one for each isolation window.
    pub(crate) groups: Vec<Group>,
    pub(crate) batch_values: usize,
    coverage: Coverage,
}

/// How much of a library a run covers.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Coverage {
    /// The precursors that have traces.
    pub precursors: usize,
    /// The traces, of fragments and MS1 together.
    pub traces: usize,
    /// The points in all traces.
    pub points: u64,
    /// The transitions whose precursor lies in no isolation window.
    pub outside_windows: usize,
    /// The transitions whose time window holds no spectrum with peaks.
    pub outside_times: usize,
    /// What the user should be told, the two counts above included.
    pub warnings: Vec<String>,
}

impl<'a> Extraction<'a> {
    /// Gives each precursor its window and its range of time. No peaks are decoded yet.
    pub fn new(run: &'a Run, library: &'a Library, options: &Options) -> Result<Self> {
        Self::of(run, library, options, |_| true)
    }

    pub(crate) fn of(
        run: &'a Run,
        library: &'a Library,
        options: &Options,
        wanted: impl Fn(&Assay) -> bool,
    ) -> Result<Self> {
        options.validate()?;
        let mut extraction = Self {
            run,
            library,
            options: options.clone(),
            groups: Vec::new(),
            batch_values: batches::BATCH_VALUES,
            coverage: Coverage::default(),
        };
        extraction.coverage.warnings = library.warnings().to_vec();
        let planned = extraction.plan(wanted);
        planned.map_err(|error| error.in_file(run.name()))?;
        Ok(extraction)
    }

    /// What will be extracted, and what cannot be.
    pub fn coverage(&self) -> &Coverage {
        &self.coverage
    }

    /// Extracts on the current rayon pool, and lends each trace to `visit` on this thread.
    ///
    /// MS1 traces come first, then window after window, each in ascending m/z. An error from
    /// `visit` stops the work and is returned.
    pub fn for_each(&self, mut visit: impl FnMut(Trace<'_>) -> Result<()>) -> Result<()> {
        self.for_each_batch(|batch| batch.traces().try_for_each(&mut visit))
    }

    fn plan(&mut self, wanted: impl Fn(&Assay) -> bool) -> Result<()> {
        let mut planner = Planner {
            scans: Scans::new(self.run, &self.options, &mut self.coverage.warnings)?,
            groups: BTreeMap::new(),
        };
        let surveys = Request::default().with_ms_level(1);
        if self.options.ms1_isotopes.is_some() && self.run.scans(&surveys)?.is_empty() {
            let cause = "the run has no MS1 spectra to trace precursors in";
            return Err(Error::not_found(cause));
        }
        let mut no_window = Left::default();
        let mut no_time = Left::default();
        for (index, assay) in self.library.assays().iter().enumerate() {
            if !wanted(assay) {
                continue;
            }
            let times = Some(self.times(assay)).filter(|&times| times != WHOLE_RUN);
            let place = Place {
                assay: index as u32,
                times: times.map(Interval::from),
            };
            let Some(series) = planner.scans.of_fragments(assay, place.times)? else {
                no_window.add(assay);
                continue;
            };
            let fragment_mz = assay.transitions.iter().map(|transition| transition.mz);
            let fragments = (0..).map(Ion::Fragment).zip(fragment_mz);
            if !planner.add(Role::Fragments, series, place, fragments)? {
                no_time.add(assay);
                continue;
            }
            self.coverage.precursors += 1;
            if let Some(last) = self.options.ms1_isotopes
                && let Some(surveys) = planner.scans.of_precursor(assay, place.times, series)?
            {
                let isotope = |k| (Ion::Isotope(k), assay.mz + f64::from(k) * ISOTOPE_STEP);
                planner.add(Role::Precursors, surveys, place, (0..=last).map(isotope))?;
            }
        }
        self.coverage.warnings.extend(planner.scans.warnings());
        self.groups = planner.into_groups();
        self.report(&no_window, &no_time);
        Ok(())
    }

    fn report(&mut self, no_window: &Left, no_time: &Left) {
        let coverage = &mut self.coverage;
        for job in self.groups.iter().flat_map(|group| &group.jobs) {
            coverage.traces += 1;
            coverage.points += job.points.len() as u64;
        }
        coverage.outside_windows = no_window.transitions;
        coverage.outside_times = no_time.transitions;
        let total = self.library.transition_count();
        coverage
            .warnings
            .extend(no_window.warning(total, "fall in no isolation window"));
        coverage
            .warnings
            .extend(no_time.warning(total, "have no spectra in their time window"));

        let options = &self.options;
        let lacking =
            |has: fn(&Assay) -> bool| self.library.assays().iter().filter(|a| !has(a)).count();
        for (in_use, count, what) in [
            (
                options.time_map.is_some(),
                lacking(|a| a.rt.is_some()),
                "retention time",
            ),
            (
                options
                    .mobility_window
                    .or(options.ms1_mobility_window)
                    .is_some(),
                lacking(|a| a.mobility.is_some()),
                "ion mobility",
            ),
        ] {
            if in_use && count > 0 {
                let warning =
                    format!("{count} precursors have no {what}, so their traces take every {what}");
                coverage.warnings.push(warning);
            }
        }
    }

    fn times(&self, assay: &Assay) -> (f64, f64) {
        let half = self.options.rt_window / 2.0;
        let centre = self
            .options
            .time_map
            .as_ref()
            .zip(assay.rt)
            .map(|(map, rt)| map.seconds(rt));
        centre.map_or(WHOLE_RUN, |centre| (centre - half, centre + half))
    }

    pub(crate) fn assay(&self, job: &Job) -> &'a Assay {
        &self.library.assays()[job.assay as usize]
    }

    pub(crate) fn warn(&mut self, warning: impl Into<String>) {
        self.coverage.warnings.push(warning.into());
    }

    pub(crate) fn target(&self, job: &Job) -> Target {
        let options = &self.options;
        let assay = self.assay(job);
        let (mz_window, mobility_window, correction) = match job.ion {
            Ion::Fragment(_) => (
                options.mz_window,
                options.mobility_window,
                &options.correction.fragments,
            ),
            Ion::Isotope(_) => (
                options.ms1_mz_window.unwrap_or(options.mz_window),
                options.ms1_mobility_window,
                &options.correction.precursors,
            ),
        };
        // One trace has one m/z, so it takes the drift at the time when its peak is expected.
        let expected = options.time_map.as_ref().zip(assay.rt);
        let drift_ppm = expected.map_or(0.0, |(map, rt)| correction.drift_ppm(map.seconds(rt)));
        let (low, high) = mz_window.bounds(correction.measured(job.mz, drift_ppm));
        let mut target = Target::between(low, high);
        target.precursor_mz = Some(self.assay(job).mz);
        target.mobility = mobility_window.and_then(|width| {
            let centre = options.correction.mobility(assay)?;
            Some((centre - width / 2.0, centre + width / 2.0))
        });
        target
    }
}

/// Deals the traces out to groups, one for each series of scans.
struct Planner {
    scans: Scans,
    groups: BTreeMap<(Role, usize), Group>,
}

/// What a group's traces are of. One series may serve for both, in a run with no MS2.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Precursors,
    Fragments,
}

/// An assay's position in the library, and the times of its traces unless they span the run.
#[derive(Clone, Copy)]
struct Place {
    assay: u32,
    times: Option<Interval>,
}

impl Planner {
    /// Adds a trace for each ion and its m/z, unless the series has no points in those times.
    fn add(
        &mut self,
        role: Role,
        series: usize,
        place: Place,
        ions: impl Iterator<Item = (Ion, f64)>,
    ) -> Result<bool> {
        let group = match self.groups.entry((role, series)) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(Group::new(self.scans.series(series).clone())?),
        };
        let points = group.points_between(place.times.map_or(WHOLE_RUN, Into::into));
        if points.is_empty() {
            return Ok(false);
        }
        group.jobs.extend(ions.map(|(ion, mz)| Job {
            assay: place.assay,
            ion,
            mz,
            points: points.clone(),
        }));
        Ok(true)
    }

    /// MS1 first, and then in the run's order.
    fn into_groups(self) -> Vec<Group> {
        let mut groups: Vec<_> = self.groups.into_iter().collect();
        groups.retain(|(_, group)| !group.jobs.is_empty());
        groups.sort_by_key(|&((role, series), _)| (role, self.scans.series(series).indices()[0]));
        let mut groups: Vec<Group> = groups.into_iter().map(|(_, group)| group).collect();
        groups.par_iter_mut().for_each(|group| {
            group.jobs.shrink_to_fit();
            group.jobs.sort_by(|a, b| a.mz.total_cmp(&b.mz));
        });
        groups
    }
}

/// Assays that get no traces for one reason.
#[derive(Default)]
struct Left<'a> {
    transitions: usize,
    first: Option<&'a Assay>,
}

impl<'a> Left<'a> {
    fn add(&mut self, assay: &'a Assay) {
        self.transitions += assay.transitions.len();
        self.first.get_or_insert(assay);
    }

    fn warning(&self, total: usize, reason: &str) -> Option<String> {
        let Assay { id, mz, .. } = self.first?;
        let count = self.transitions;
        Some(format!(
            "{count} of {total} transitions {reason}; the first is of {id:?} at m/z {mz}"
        ))
    }
}
