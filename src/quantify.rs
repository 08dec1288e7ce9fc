//! The peak of each target in each run, for the command and for Python.
//!
//! A target's times say where its peak's apex may lie. The trace reaches well beyond them, so that
//! the picker sees the noise and both feet, and the peak is integrated whole. A target that a run
//! did not measure has no peak there; only a run that cannot be read, or a question with several
//! answers, is an error.

#[cfg(feature = "view")]
mod sheet;
mod spectra;
mod srm;
mod table;

use aird_format::{Error, Interval, Result};
use aird_reader::{Request, Run, Trace};
use aird_swath::{Peak, pick_peaks_within};
use aird_table::TargetRow;

#[cfg(feature = "view")]
pub use self::sheet::{MAX_PANELS, sheet, sheet_warning};
pub use self::table::{fields, values, write_long, write_wide};

/// How far a trace reaches beyond the times where the apex may lie, in seconds.
const MARGIN: f64 = 120.0;
/// A bump that stands out by less than this share of the most prominent peak is never preferred to it.
const LEAST_SHARE: f64 = 0.01;

/// What holds for all targets.
#[derive(Clone, Debug)]
pub struct Options {
    /// Fills in what a target leaves out.
    pub defaults: Request,
    /// The full width in seconds around an expected time in which the apex may lie.
    pub rt_window: f64,
    /// Lower peaks are passed over.
    pub min_height: f64,
    /// The traces of so many targets, from the first, are kept for a plot.
    pub kept_traces: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            defaults: Request::default(),
            rt_window: 120.0,
            min_height: 0.0,
            kept_traces: 0,
        }
    }
}

/// What one run holds of one target.
#[derive(Clone, Debug, Default)]
pub struct Measurement {
    /// The peak, if there is one.
    pub peak: Option<Peak>,
    /// How far the peak's m/z lies above the target's. A stored chromatogram does not tell.
    pub mz_error_ppm: Option<f64>,
    /// The trace where the peak was looked for, if it was to be kept.
    pub trace: Option<Box<Trace>>,
    /// Whether there was a trace, but with no point where the apex may lie.
    misses_times: bool,
}

/// What one run holds of all targets.
#[derive(Clone, Debug)]
pub struct RunResult {
    /// What the run is called in tables.
    pub name: String,
    /// One for each target, in order.
    pub measurements: Vec<Measurement>,
    /// What the user should be told.
    pub warnings: Vec<String>,
}

/// A list of targets, ready to be looked for in any number of runs.
#[derive(Clone, Debug)]
pub struct Method {
    targets: Vec<Target>,
    min_height: f64,
}

#[derive(Clone, Debug)]
struct Target {
    name: String,
    mz: f64,
    /// Asks for the trace, margins included.
    request: Request,
    expected_rt: Option<f64>,
    apex_times: Interval,
    keeps_trace: bool,
}

impl Method {
    /// Settles each target's trace and times.
    pub fn new(rows: Vec<TargetRow>, options: &Options) -> Result<Self> {
        if options.rt_window.is_nan() || options.rt_window <= 0.0 {
            return Err(Error::invalid("the window in time must be above 0"));
        }
        if options.min_height.is_nan() || options.min_height < 0.0 {
            return Err(Error::invalid("the least height must be 0 or more"));
        }
        let rows = rows.into_iter().enumerate();
        let targets = rows.map(|(position, row)| Target::new(row, position, options));
        Ok(Self {
            targets: targets.collect::<Result<_>>()?,
            min_height: options.min_height,
        })
    }

    /// Looks for every target in one run, on the current rayon pool.
    pub fn measure(&self, run: &Run, name: String) -> Result<RunResult> {
        let mut result = RunResult {
            name,
            measurements: vec![Measurement::default(); self.targets.len()],
            warnings: Vec::new(),
        };
        let unanswered = spectra::measure(self, run, &mut result)?;
        let unmeasured = srm::measure(self, run, unanswered, &mut result)?;
        if let Some(first) = unmeasured.first() {
            result.warnings.push(format!(
                "did not measure {} of {} targets; the first is {:?}: {}",
                unmeasured.len(),
                self.targets.len(),
                self.targets[first.position].name,
                first.reason
            ));
        }
        result
            .warnings
            .extend(self.times_warning(&result.measurements));
        result.warnings.extend(self.minutes_warning(run));
        result.warnings.extend(run.warnings());
        Ok(result)
    }

    /// Each target's name: its own, or else its m/z.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.targets.iter().map(|target| target.name.as_str())
    }

    /// An empty cell must not pass for a compound that was looked for and is absent.
    fn times_warning(&self, measurements: &[Measurement]) -> Option<String> {
        let pairs = self.targets.iter().zip(measurements);
        let mut missed = pairs.filter(|(_, found)| found.misses_times && found.peak.is_none());
        let (first, _) = missed.next()?;
        let Interval { low, high } = first.apex_times;
        Some(format!(
            "no scan lies at the times of {} of {} targets; the first is {:?}, from {low} to {high} seconds",
            1 + missed.count(),
            self.targets.len(),
            first.name
        ))
    }

    /// Times in minutes that pass for seconds all fall in the first sixtieth of the run, where a
    /// peak may well be found, but not the one that was meant.
    fn minutes_warning(&self, run: &Run) -> Option<String> {
        let times = self.targets.iter().filter_map(Target::stated_time);
        let mut times: Vec<f64> = times.collect();
        times.sort_by(f64::total_cmp);
        // A list may well have a few targets beyond the run's end.
        let late = *times.get(times.len().checked_sub(1)? * 9 / 10)?;
        let end = match run.len().checked_sub(1) {
            Some(last) => run.meta(last).ok()?.rt?,
            None => *run.chromatogram(0).ok()?.rt().last()?,
        };
        (late * 60.0 <= end).then(|| {
            format!(
                "the run ends at {end:.0} seconds, but most targets are at {late} or before; if their times \
                 are minutes, say so in the heading, as in \"RT (min)\""
            )
        })
    }

    /// The peak nearest the expected time, or without one the highest.
    fn pick(&self, target: &Target, trace: &Trace) -> Option<Peak> {
        let mut peaks = pick_peaks_within(&trace.rt, &trace.intensity, target.apex_times);
        let most = peaks.iter().map(|peak| peak.prominence).fold(0.0, f64::max);
        peaks
            .retain(|peak| peak.height >= self.min_height && peak.prominence >= LEAST_SHARE * most);
        let distance = |peak: &Peak| match target.expected_rt {
            Some(expected) => (peak.rt - expected).abs(),
            None => -peak.height,
        };
        peaks
            .into_iter()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// The trace's times must ascend.
    fn measurement(&self, target: &Target, trace: &Trace) -> Measurement {
        let peak = self.pick(target, trace);
        let mut kept = None;
        if target.keeps_trace {
            kept = Some(Box::new(in_view(trace, target.apex_times, peak.as_ref())));
        }
        Measurement {
            peak,
            mz_error_ppm: None,
            trace: kept,
            misses_times: !trace
                .rt
                .iter()
                .any(|&time| target.apex_times.contains(time)),
        }
    }
}

impl Target {
    fn new(row: TargetRow, position: usize, options: &Options) -> Result<Self> {
        let name = row.name.clone().unwrap_or_else(|| row.mz.to_string());
        let mut request = row.request().or(&options.defaults);
        let apex_times = match (row.rt, row.expected_rt) {
            (Some(times), _) => times.into(),
            (None, Some(rt)) => widened(Interval::new(rt, rt), options.rt_window / 2.0),
            (None, None) => request.rt.unwrap_or(Interval::ALL),
        };
        if let Some(rt) = row.expected_rt.filter(|&rt| !apex_times.contains(rt)) {
            let Interval { low, high } = apex_times;
            return Err(Error::invalid(format!(
                "target {name:?} is expected at {rt} seconds, outside its own range of {low} to {high}; \
                 each heading needs its unit, as in \"rt_start (min)\""
            )));
        }
        request.rt = Some(widened(apex_times, MARGIN)).filter(|&rt| rt != Interval::ALL);
        Ok(Self {
            name,
            mz: row.mz,
            request,
            expected_rt: row.expected_rt,
            apex_times,
            keeps_trace: position < options.kept_traces,
        })
    }

    fn stated_time(&self) -> Option<f64> {
        let middle = Some(self.apex_times.centre()).filter(|time| time.is_finite());
        self.expected_rt.or(middle)
    }
}

/// A target that some part of a run has no trace for.
struct Unmeasured {
    position: usize,
    reason: String,
}

fn widened(times: Interval, by: f64) -> Interval {
    Interval::new(times.low - by, times.high + by)
}

/// The points whose times are `wanted`, by ascending time.
fn points_within(rt: &[f64], intensity: &[f64], wanted: Interval) -> Trace {
    let mut points: Vec<(f64, f64)> = rt.iter().copied().zip(intensity.iter().copied()).collect();
    points.retain(|&(time, value)| wanted.contains(time) && time.is_finite() && value.is_finite());
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut trace = Trace::default();
    trace.rt = points.iter().map(|point| point.0).collect();
    trace.intensity = points.iter().map(|point| point.1).collect();
    trace
}

/// The part of a trace that a plot shows: where the apex could lie, and all of the peak.
fn in_view(trace: &Trace, mut times: Interval, peak: Option<&Peak>) -> Trace {
    if let Some(peak) = peak {
        times = Interval::new(times.low.min(peak.rt_start), times.high.max(peak.rt_end));
    }
    points_within(&trace.rt, &trace.intensity, times)
}
