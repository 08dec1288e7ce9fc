//! `aird quantify`: one list of targets in many runs.

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
};

use aird_format::{Error, Interval, Result, Tolerance, parse_number, parse_time};
use aird_input::display_name;
use aird_reader::Run;
use aird_table::Targets;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use rayon::prelude::*;

use super::{
    destination::{Destination, Times, table_format, tell, warn_of},
    folders::runs_at,
    selection::Selection,
    thread_count,
};
use crate::quantify::{self, Method, Options, RunResult};

/// Find and integrate the peak of each target in each run
///
/// The columns are run, name, rt, rt_start, rt_end (seconds), height, area (intensity times
/// seconds), mz_error_ppm, points, signal_to_noise, mz and precursor_mz. The peak nearest the
/// expected time is taken, or without one the highest; cells are empty where there is none. Runs
/// may hold spectra or SRM chromatograms.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  aird quantify runs/ --targets compounds.csv -o peaks.csv --plot peaks.png
  aird quantify a.aird b.aird --targets compounds.csv --tolerance 5ppm --rt-window 0.5min --wide")]
pub struct Args {
    /// Aird files, URLs, or folders of Aird files
    #[arg(required = true)]
    runs: Vec<PathBuf>,
    /// A table with the column mz, and any of name, rt, rt_start, rt_end and the columns of `aird
    /// xic`; the flags fill in what a row leaves out
    #[arg(long, value_name = "FILE")]
    targets: PathBuf,
    /// Take the runs in a folder's whole tree
    #[arg(short, long)]
    recursive: bool,
    /// Plus or minus this much, in ppm, Th or Da [default: 10ppm; for SRM chromatograms, 0.35Th]
    #[arg(long, value_name = "WIDTH")]
    tolerance: Option<Tolerance>,
    /// The full width around a target's rt in which the apex may lie, in seconds or with a unit
    #[arg(long, value_name = "TIME", default_value_t = Options::default().rt_window, value_parser = parse_time)]
    rt_window: f64,
    /// Where the apex may lie for targets that give no time
    #[arg(long, value_name = "START:END", value_parser = Interval::parse_times)]
    rt: Option<Interval>,
    /// Pass over lower peaks
    #[arg(long, value_name = "INTENSITY", default_value_t = 0.0, value_parser = parse_number)]
    min_height: f64,
    /// Write a matrix of areas, with a row for each target and a column for each run
    #[arg(long)]
    wide: bool,
    #[command(flatten)]
    times: Times,
    #[command(flatten)]
    destination: Destination,
    /// The number of threads [default: one per core]
    #[arg(long, value_name = "N", value_parser = thread_count())]
    threads: Option<u16>,
    #[command(flatten, next_help_heading = "Choosing spectra (MS1 by default)")]
    selection: Selection,
}

pub fn run(args: Args) -> Result<()> {
    let method = method(&args)?;
    let mut failures = 0;
    let mut paths = Vec::new();
    for given in &args.runs {
        match runs_at(given, args.recursive) {
            Ok(found) => paths.extend(found),
            Err(error) => {
                tell(format_args!("error: {}", error.in_file(given.display())));
                failures += 1;
            }
        }
    }
    let total = paths.len() + failures;
    args.destination.spare(&args.targets)?;
    let sink = args.destination.open_for_all(&paths)?;
    let format = table_format(args.destination.file());

    let pool = crate::threads::pool(args.threads.map(usize::from))?;
    let results = pool.install(|| measure_all(&method, &paths));
    if !results.is_empty() {
        let unit = args.times.unit();
        #[cfg(feature = "view")]
        args.destination
            .draw(|| Ok(quantify::sheet(&method, &results, unit)))?;
        let sink = if args.wide {
            quantify::write_wide(&method, &results, sink, format)?
        } else {
            quantify::write_long(&method, &results, sink, format, unit)?
        };
        sink.finish()?;
    }
    match total - results.len() {
        0 => Ok(()),
        failed => Err(Error::invalid(format!("{failed} of {total} runs failed"))),
    }
}

fn method(args: &Args) -> Result<Method> {
    let mut targets = Targets::open(&args.targets)?;
    let mut options = Options {
        defaults: args.selection.request(),
        rt_window: args.rt_window,
        min_height: args.min_height,
        kept_traces: 0,
    };
    options.defaults.tolerance = args.tolerance;
    options.defaults.rt = args.rt;
    #[cfg(feature = "view")]
    if args.destination.has_plot() {
        options.kept_traces = quantify::MAX_PANELS;
        targets
            .warnings
            .extend(quantify::sheet_warning(targets.rows.len()));
    }
    warn_of(&args.targets, &targets.warnings);
    Method::new(targets.rows, &options)
}

/// A run is named after its file, or by its whole path where that would not tell it from another.
fn names(paths: &[PathBuf]) -> Vec<String> {
    let whole: Vec<String> = paths.iter().map(|path| display_name(path)).collect();
    let stem = |name: &String| {
        Path::new(name)
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    };
    let mut counts: HashMap<String, usize> = HashMap::new();
    for name in &whole {
        *counts.entry(stem(name)).or_default() += 1;
    }
    let mut names = Vec::new();
    for name in whole {
        let short = stem(&name);
        names.push(if counts[&short] == 1 { short } else { name });
    }
    names
}

/// The results of the runs that could be read, in order. The others are reported as they fail.
fn measure_all(method: &Method, paths: &[PathBuf]) -> Vec<RunResult> {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} runs, {eta} left");
    let bar = ProgressBar::new(paths.len() as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_finish(ProgressFinish::AndClear);
    let measure = |(path, name): (&PathBuf, String)| {
        let outcome = Run::open(path).and_then(|run| method.measure(&run, name));
        bar.suspend(|| match &outcome {
            Ok(result) => warn_of(path, &result.warnings),
            Err(error) => tell(format_args!(
                "error: {}",
                error.clone().in_file(path.display())
            )),
        });
        bar.inc(1);
        outcome.ok()
    };
    paths
        .par_iter()
        .zip(names(paths))
        .filter_map(measure)
        .collect()
}
