//! The flags that shape an extraction.

use std::path::{Path, PathBuf};

use aird_format::{Result, parse_number, parse_time};
use aird_reader::Run;
use aird_swath::{
    Calibration, CalibrationOptions, FitOptions, Library, MzWindow, Options, TimeMap, TimeModel,
};

use crate::cli::destination::tell;
use crate::cli::selection::Kind;

#[derive(clap::Args)]
#[command(next_help_heading = "Traces")]
pub struct TraceFlags {
    /// The full m/z width of a trace, in ppm, Th or Da [default: 50ppm]
    #[arg(long, value_name = "WIDTH")]
    mz_window: Option<MzWindow>,
    /// The full ion mobility width around the library's value, in the run's unit
    #[arg(long, value_name = "WIDTH", value_parser = positive)]
    mobility_window: Option<f64>,
    /// Also trace each precursor in MS1, and N isotopes after it
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(..=20))]
    ms1_isotopes: Option<u8>,
    /// The full m/z width of MS1 traces [default: that of --mz-window]
    #[arg(long, value_name = "WIDTH")]
    ms1_mz_window: Option<MzWindow>,
    /// The full ion mobility width of MS1 traces [default: every mobility]
    #[arg(long, value_name = "WIDTH", value_parser = positive)]
    ms1_mobility_window: Option<f64>,
    /// A table of each isolation window's lower and upper m/z, in place of the run's own
    #[arg(long, value_name = "FILE")]
    windows: Option<PathBuf>,
    /// Take no precursor from a window whose upper edge is nearer than this
    #[arg(long, value_name = "TH", default_value = "0", value_parser = not_negative)]
    min_upper_edge_dist: f64,
    #[command(flatten)]
    kind: Kind,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Time (the whole run unless --irt or --rt-norm is given)")]
pub struct TimeFlags {
    /// Fit library times to the run by finding the anchor peptides of this library
    #[arg(long, value_name = "LIBRARY", conflicts_with = "rt_norm")]
    irt: Option<PathBuf>,
    /// With --irt, also correct m/z and mobility, and choose the widths that are not given
    #[arg(long, requires = "irt")]
    calibrate: bool,
    /// The shape fitted to the anchors [default: linear, or with --calibrate the better one]
    #[arg(long, value_name = "MODEL", ignore_case = true, requires = "irt")]
    irt_model: Option<Model>,
    /// Take the mapping from seconds to library times from this file
    #[arg(long, value_name = "TRAFOXML")]
    rt_norm: Option<PathBuf>,
    /// The full width in seconds, or as 10min, around the expected time; negative for the whole run [default: 600]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    rt_window: Option<f64>,
    /// Refuse a fit whose R² is lower
    #[arg(long, value_name = "R2", default_value = "0.95", value_parser = share)]
    min_rsq: f64,
    /// Refuse a fit that keeps a smaller share of the anchors
    #[arg(long, value_name = "SHARE", default_value = "0.6", value_parser = share)]
    min_coverage: f64,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Model {
    Linear,
    Lowess,
}

impl TraceFlags {
    pub fn input(&self) -> Option<&Path> {
        self.windows.as_deref()
    }

    fn options(&self) -> Result<Options> {
        let mut options = Options::default();
        options.mz_window = self.mz_window.unwrap_or(options.mz_window);
        options.mobility_window = self.mobility_window;
        options.ms1_isotopes = self.ms1_isotopes;
        options.ms1_mz_window = self.ms1_mz_window;
        options.ms1_mobility_window = self.ms1_mobility_window;
        options.windows = self.input().map(crate::cli::read_windows).transpose()?;
        options.min_upper_edge_distance = self.min_upper_edge_dist;
        options.scans = self.kind.request();
        Ok(options)
    }
}

impl TimeFlags {
    pub fn input(&self) -> Option<&Path> {
        self.irt.as_deref().or(self.rt_norm.as_deref())
    }

    fn fit(&self) -> FitOptions {
        let mut fit = FitOptions::default();
        fit.min_r_squared = self.min_rsq;
        fit.min_coverage = self.min_coverage;
        if let Some(Model::Lowess) = self.irt_model {
            fit.model = TimeModel::Lowess;
        }
        fit
    }

    /// The options of `traces` with the time map and any calibration, which are reported.
    pub fn options(&self, run: &Run, library: &Library, traces: &TraceFlags) -> Result<Options> {
        let mut options = traces.options()?;
        let Some(anchors) = self.irt.as_ref().filter(|_| self.calibrate) else {
            self.add_time_map(run, &mut options)?;
            return Ok(options);
        };
        options.rt_window = self.rt_window.unwrap_or(options.rt_window);
        let choices = CalibrationOptions::default()
            .with_fit(self.fit())
            .with_kept_time_model(self.irt_model.is_some())
            .with_kept_mz_window(traces.mz_window.is_some())
            .with_kept_rt_window(self.rt_window.is_some());
        let calibration =
            Calibration::new(run, &Library::open(anchors)?, library, &options, &choices)
                .map_err(|error| error.in_file(anchors.display()))?;
        tell(&calibration);
        Ok(calibration.options().clone())
    }

    fn add_time_map(&self, run: &Run, options: &mut Options) -> Result<()> {
        let fit = self.fit();
        let map = match (&self.irt, &self.rt_norm) {
            (Some(path), _) => TimeMap::from_anchors(run, &Library::open(path)?, options, &fit)
                .map_err(|error| error.in_file(path.display()))?,
            (None, Some(path)) => TimeMap::open(path, &fit)?,
            (None, None) => {
                if self.rt_window.is_some_and(f64::is_finite) {
                    tell(
                        "warning: without --irt or --rt-norm, traces span the whole run whatever --rt-window says",
                    );
                }
                return Ok(());
            }
        };
        tell(format_args!("time mapping: {map}"));
        options.time_map = Some(map);
        options.rt_window = self.rt_window.unwrap_or(options.rt_window);
        Ok(())
    }
}

type Parsed<T> = Result<T, &'static str>;

fn number_where(text: &str, valid: impl Fn(f64) -> bool, expected: &'static str) -> Parsed<f64> {
    parse_number(text)
        .ok()
        .filter(|&n| valid(n))
        .ok_or(expected)
}

fn positive(text: &str) -> Parsed<f64> {
    number_where(text, |n| n > 0.0, "expected a number above 0")
}

fn not_negative(text: &str) -> Parsed<f64> {
    number_where(text, |n| n >= 0.0, "expected 0 or more")
}

fn share(text: &str) -> Parsed<f64> {
    number_where(
        text,
        |n| (0.0..=1.0).contains(&n),
        "expected a number from 0 to 1",
    )
}

fn seconds(text: &str) -> Parsed<f64> {
    let width = parse_time(text).ok().filter(|&width| width != 0.0);
    let width = width.ok_or("expected a time such as 600 or 10min, or -1 for the whole run")?;
    Ok(if width < 0.0 { f64::INFINITY } else { width })
}
