//! Plans the traces of a library, and extracts them.

mod batches;
mod group;
mod options;
#[cfg(test)]
mod tests;
mod trace;
mod windows;

use aird_format::{Channel, Error, Result};
use aird_reader::{Run, Target};
use rayon::prelude::*;

pub(crate) use batches::Batch;
pub(crate) use group::{Group, Ion, Job};
pub use options::{MzWindow, Options};
pub use trace::Trace;
pub(crate) use trace::isotope_id;
use windows::Windows;

use crate::{Assay, Library};

/// The mass between carbon's isotopes. OpenSWATH does not divide it by the charge.
const ISOTOPE_STEP: f64 = 1.003_354_837_8;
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
        let windows = Windows::new(
            self.run.channels()?,
            &self.options,
            &mut self.coverage.warnings,
        )?;
        if self.options.ms1_isotopes.is_some() && windows.surveys.is_empty() {
            return Err(Error::not_found(
                "the run has no MS1 spectra to trace precursors in",
            ));
        }
        let first_window = windows.surveys.len();
        let fragments = windows.fragments.iter().map(|(channel, _)| channel);
        let channels: Vec<&Channel> = windows.surveys.iter().chain(fragments).collect();
        let mut groups: Vec<Option<Group>> = channels.iter().map(|_| None).collect();
        let mut add =
            |slot: usize, assay: usize, times, ions: &mut dyn Iterator<Item = (Ion, f64)>| {
                let group = match &mut groups[slot] {
                    Some(group) => group,
                    none => none.insert(Group::new(self.run.series(channels[slot])?)?),
                };
                let points = group.points_between(times);
                if !points.is_empty() {
                    group.jobs.extend(ions.map(|(ion, mz)| Job {
                        assay: assay as u32,
                        ion,
                        mz,
                        points: points.clone(),
                    }));
                }
                Ok::<_, Error>(!points.is_empty())
            };
        let (mut no_window, mut no_time) = (Left::default(), Left::default());
        for (index, assay) in self.library.assays().iter().enumerate() {
            if !wanted(assay) {
                continue;
            }
            let Some(window) = windows.of_fragments(assay)? else {
                no_window.add(assay);
                continue;
            };
            let times = self.times(assay);
            let mut fragments = (0..)
                .map(Ion::Fragment)
                .zip(assay.transitions.iter().map(|t| t.mz));
            if !add(first_window + window, index, times, &mut fragments)? {
                no_time.add(assay);
                continue;
            }
            self.coverage.precursors += 1;
            if let Some(last) = self.options.ms1_isotopes
                && let Some(survey) = windows.of_precursor(assay, window)?
            {
                let isotope = |k| (Ion::Isotope(k), assay.mz + f64::from(k) * ISOTOPE_STEP);
                add(survey, index, times, &mut (0..=last).map(isotope))?;
            }
        }
        self.groups = groups
            .into_iter()
            .flatten()
            .filter(|group| !group.jobs.is_empty())
            .collect();
        self.groups.par_iter_mut().for_each(|group| {
            group.jobs.shrink_to_fit();
            group.jobs.sort_by(|a, b| a.mz.total_cmp(&b.mz));
        });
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

    fn target(&self, job: &Job) -> Target {
        let options = &self.options;
        let (mz_window, mobility_window) = match job.ion {
            Ion::Fragment(_) => (options.mz_window, options.mobility_window),
            Ion::Isotope(_) => (
                options.ms1_mz_window.unwrap_or(options.mz_window),
                options.ms1_mobility_window,
            ),
        };
        let (low, high) = mz_window.bounds(job.mz);
        let mut target = Target::between(low, high);
        target.mobility = mobility_window.and_then(|width| {
            let centre = self.assay(job).mobility?;
            Some((centre - width / 2.0, centre + width / 2.0))
        });
        target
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
