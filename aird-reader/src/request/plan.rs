//! A batch of requests is resolved first and read second, so that each tile is decoded once.

use std::{
    fmt,
    ops::Range,
    sync::{Arc, Mutex, PoisonError},
};

use aird_format::{Error, Interval, Result};
use rayon::prelude::*;

use super::{level::Levels, listing, resolver::Resolver, rules::Rules, value::Request};
use crate::series::{Series, Trace, mobility::Mobilogram, target::Target};

/// About how many values of traces [`Plan::batches`] holds at a time.
const BATCH_VALUES: usize = 1 << 23;
/// About how many values one thread extracts at a time.
const TASK_VALUES: usize = 1 << 20;

/// Requests for traces whose scans have been settled, so that only reading them can still fail.
///
/// ```
/// # let _folder = include!(concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/sample/folder.rs"));
/// use aird_reader::{Request, Run};
///
/// let run = Run::open("run.aird")?;
/// let fragments = [584.27, 1007.46].map(|mz| Request::default().with_mz(mz).with_precursor(722.3));
/// let plan = run.plan(&fragments)?;
/// for batch in plan.batches() {
///     for trace in batch? {
///         println!("{} points", trace.rt.len());
///     }
/// }
/// # Ok::<(), aird_reader::Error>(())
/// ```
pub struct Plan {
    levels: Arc<Levels>,
    resolver: Resolver,
    entries: Vec<Entry>,
    unmeasured: Empty,
    outside_times: Empty,
}

struct Entry {
    series: usize,
    rt: Option<Interval>,
    mobility: Option<Interval>,
    /// Absent for a TIC.
    target: Option<Target>,
}

/// The traces that have no points for one reason.
#[derive(Default)]
struct Empty {
    count: usize,
    about_first: Option<String>,
}

impl fmt::Debug for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Plan")
            .field("requests", &self.len())
            .finish()
    }
}

impl Plan {
    pub(crate) fn new(levels: Arc<Levels>) -> Self {
        Self {
            resolver: Resolver::new(levels.clone(), Rules::default()),
            levels,
            entries: Vec::new(),
            unmeasured: Empty::default(),
            outside_times: Empty::default(),
        }
    }

    /// Adds a request. If its scans are of several kinds, the error says what settles it.
    pub fn push(&mut self, request: &Request) -> Result<()> {
        let number = self.resolver.require(request)?;
        let times = self.resolver.series()[number].rt();
        match (request.mz, request.rt) {
            (_, Some(_)) if !times.is_empty() && times.iter().all(|rt| rt.is_nan()) => {
                let cause = "a time range was given, but those spectra have no times";
                return self.levels.file.named(Err(Error::invalid(cause)));
            }
            (Some(mz), None) if times.is_empty() => {
                self.unmeasured
                    .add(|| format!("m/z {mz} lies outside the scan range of those spectra"));
            }
            (Some(mz), Some(rt)) if times.is_empty() => self.unmeasured.add(|| {
                format!(
                    "no spectrum measured m/z {mz} from {} s",
                    listing::seconds(rt)
                )
            }),
            (_, Some(rt)) if !times.iter().any(|&time| rt.contains(time)) => {
                let span = || listing::span_of_run(&self.levels);
                self.outside_times.add(|| {
                    format!(
                        "none of those spectra lies from {} s; {}",
                        listing::seconds(rt),
                        span()
                    )
                });
            }
            _ => {}
        }
        self.entries.push(Entry {
            series: number,
            rt: request.rt,
            mobility: request.mobility,
            target: request.target(),
        });
        Ok(())
    }

    /// The number of requests.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether there are no requests.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// What had to be guessed, and why any traces will be empty.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.resolver.warnings().to_vec();
        warnings.extend(self.unmeasured.warning());
        warnings.extend(self.outside_times.warning());
        warnings
    }

    /// The scans that answer the request at a position.
    ///
    /// # Panics
    /// If there is no such request.
    pub fn series(&self, position: usize) -> Series {
        let entry = &self.entries[position];
        let series = self.resolver.series()[entry.series].clone();
        let series = series.for_drift_bins(entry.mobility);
        match entry.rt {
            Some(rt) => series.between(rt.low..=rt.high),
            None => series,
        }
    }

    /// The trace of the request at a position, read on the calling thread.
    ///
    /// # Panics
    /// If there is no such request.
    pub fn trace(&self, position: usize) -> Result<Trace> {
        let entry = &self.entries[position];
        match &entry.target {
            Some(target) => self.resolver.series()[entry.series].xic(target),
            None => self.series(position).tic(),
        }
    }

    /// The mobilogram of the request at a position, read on the calling thread.
    ///
    /// # Panics
    /// If there is no such request.
    pub fn mobilogram(&self, position: usize) -> Result<Mobilogram> {
        let Some(target) = &self.entries[position].target else {
            return Err(Error::invalid("a mobilogram needs an m/z"));
        };
        self.series(position).mobilogram(target)
    }

    /// The traces in the requests' order, a bounded number at a time, on the current `rayon` pool.
    pub fn batches(&self) -> impl Iterator<Item = Result<Vec<Trace>>> {
        let longest = self.resolver.series().iter().map(Series::len).max();
        let step = BATCH_VALUES.div_ceil(longest.unwrap_or(0) + 1);
        let starts = (0..self.len()).step_by(step);
        starts.map(move |start| self.traces(start..self.len().min(start + step)))
    }

    /// Hands over every trace with its request's position, in any order, on the current `rayon` pool.
    /// For many requests that is quicker than [`Plan::batches`]. An error stops the work.
    pub fn for_each(&self, take: impl Fn(usize, Trace) -> Result<()> + Sync) -> Result<()> {
        self.read(0..self.len(), &take)
    }

    pub(crate) fn traces(&self, positions: Range<usize>) -> Result<Vec<Trace>> {
        let traces = Mutex::new(vec![Trace::default(); positions.len()]);
        self.read(positions.clone(), &|position, trace| {
            traces.lock().unwrap_or_else(PoisonError::into_inner)[position - positions.start] =
                trace;
            Ok(())
        })?;
        Ok(traces.into_inner().unwrap_or_else(PoisonError::into_inner))
    }

    fn read(
        &self,
        positions: Range<usize>,
        take: &(dyn Fn(usize, Trace) -> Result<()> + Sync),
    ) -> Result<()> {
        let all_series = self.resolver.series();
        let mut targets_of_series: Vec<Vec<(usize, Target)>> = vec![Vec::new(); all_series.len()];
        for position in positions {
            let entry = &self.entries[position];
            match entry.target {
                Some(target) => targets_of_series[entry.series].push((position, target)),
                None => take(position, self.trace(position)?)?,
            }
        }
        let work = all_series.par_iter().zip(targets_of_series);
        work.try_for_each(|(series, mut targets)| {
            // Tasks of neighbours in m/z have few tiles in common.
            targets.sort_by(|(_, a), (_, b)| a.mz.0.total_cmp(&b.mz.0));
            let tasks = targets.par_chunks(TASK_VALUES.div_ceil(series.len() + 1));
            tasks.try_for_each(|task| {
                let (positions, targets): (Vec<usize>, Vec<Target>) = task.iter().copied().unzip();
                let mut traces = positions.into_iter().zip(series.xics(&targets)?);
                traces.try_for_each(|(position, trace)| take(position, trace))
            })
        })
    }
}

impl Empty {
    fn add(&mut self, about: impl FnOnce() -> String) {
        self.count += 1;
        self.about_first.get_or_insert_with(about);
    }

    fn warning(&self) -> Option<String> {
        let about = self.about_first.as_ref()?;
        Some(match self.count {
            1 => format!("a trace is empty: {about}"),
            count => format!("{count} traces are empty; for the first, {about}"),
        })
    }
}
