//! `aird spectra`: the scans of a run as a table.

use std::path::PathBuf;

use aird_format::{Interval, Polarity, Precursor, Representation, Result, SpectrumMeta, TimeUnit};
use aird_reader::{Request, Run};
use aird_table::{Field, TableWriter, Value};

use super::{
    destination::{Sink, Times, table_format, warn, warn_of},
    selection::Selection,
};

/// List the scans of a run, one row each
///
/// The columns are index, id, scan, rt (seconds), ms_level and precursor_mz, then the other facts
/// of each scan. A cell is empty where the source does not say. No points are decoded.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  aird spectra run.aird -o scans.csv
  aird spectra run.aird --precursor 722.3 --rt 12.5min:14min")]
pub struct Args {
    /// The Aird file or URL
    file: PathBuf,
    /// Only the scans between these times, ends included, in seconds or with a unit
    #[arg(long, value_name = "START:END", value_parser = Interval::parse_times)]
    rt: Option<Interval>,
    /// Only the scans that measured some m/z in this range, or this one m/z
    #[arg(long, value_name = "LOW:HIGH", value_parser = parse_mz_range)]
    mz: Option<Interval>,
    #[command(flatten)]
    times: Times,
    /// Write to a .tsv, .csv or .parquet file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace an existing output
    #[arg(short, long)]
    force: bool,
    #[command(flatten, next_help_heading = "Choosing scans (all by default)")]
    selection: Selection,
}

pub fn run(args: Args) -> Result<()> {
    let run = Run::open(&args.file)?;
    let mut request = args.selection.request();
    request.rt = args.rt;
    let output = args.output.as_deref().filter(|&path| path != "-");
    let sink = Sink::create(output, args.force, &[&args.file])?;
    let unit = args.times.unit();
    let mut table = TableWriter::new(sink, table_format(output), fields(unit))?;

    let scans = match args.mz {
        Some(range) => run.scans_measuring(&request, range)?,
        None => run.scans(&request)?,
    };
    for (&index, &points) in scans.indices().iter().zip(scans.point_counts()) {
        table.push(&values(&run.meta(index)?, points, unit))?;
    }
    if scans.is_empty() {
        warn_of(&args.file, &[why_none(&run, &request)]);
    }
    warn(&run);
    table.finish()?.finish()
}

fn parse_mz_range(text: &str) -> Result<Interval> {
    match aird_reader::parse_mz(text) {
        Ok(mz) => Ok(Interval::new(mz, mz)),
        Err(_) => text.parse(),
    }
}

fn why_none(run: &Run, request: &Request) -> String {
    let about_times = request.rt.and_then(|rt| run.time_warning(rt));
    about_times.unwrap_or_else(|| "has no such scans".to_owned())
}

fn fields(unit: TimeUnit) -> Vec<Field> {
    vec![
        Field::integer("index"),
        Field::text("id"),
        Field::integer("scan"),
        Field::number(unit.heading("rt")),
        Field::integer("ms_level"),
        Field::number("precursor_mz"),
        Field::integer("charge"),
        Field::number("precursor_intensity"),
        Field::number("window_lower"),
        Field::number("window_upper"),
        Field::text("activation"),
        Field::number("energy"),
        Field::text("parent_id"),
        Field::text("polarity"),
        Field::text("representation"),
        Field::integer("points"),
        Field::number("tic"),
        Field::number("base_peak_mz"),
        Field::number("base_peak_intensity"),
        Field::number("scan_lower"),
        Field::number("scan_upper"),
        Field::number("injection_time"),
        Field::number("faims_voltage"),
        Field::number("mobility"),
        Field::number("mobility_lower"),
        Field::number("mobility_upper"),
        Field::text("analyser"),
        Field::integer("function"),
        Field::text("filter_string"),
    ]
}

/// In the order of [`fields`]. Of several precursors, the first is shown.
fn values(meta: &SpectrumMeta, points: u32, unit: TimeUnit) -> Vec<Value<'_>> {
    let precursor = meta.precursors.first();
    let window = meta.window().and_then(|window| window.bounds);
    let ranges = meta.scan_ranges.iter();
    vec![
        meta.index.into(),
        meta.id.as_str().into(),
        meta.scan_number().into(),
        meta.rt.map(|rt| unit.show(rt)).into(),
        meta.ms_level.into(),
        precursor.and_then(ion_mz).into(),
        precursor.and_then(|it| it.charge).into(),
        precursor.and_then(|it| it.intensity).into(),
        window.map(|bounds| bounds.0).into(),
        window.map(|bounds| bounds.1).into(),
        precursor.and_then(|it| it.activation.as_ref()).into(),
        precursor
            .and_then(|it| it.energy)
            .or(meta.source_energy)
            .into(),
        meta.parent_id.as_ref().into(),
        meta.polarity.map(polarity_name).into(),
        meta.representation.map(representation_name).into(),
        points.into(),
        meta.tic.into(),
        meta.base_peak_mz.into(),
        meta.base_peak_intensity.into(),
        ranges
            .clone()
            .map(|range| range.low)
            .reduce(f64::min)
            .into(),
        ranges.map(|range| range.high).reduce(f64::max).into(),
        meta.injection_time.into(),
        meta.faims_voltage.into(),
        meta.mobility.into(),
        meta.mobility_range.map(|range| range.0).into(),
        meta.mobility_range.map(|range| range.1).into(),
        meta.analyser.as_ref().into(),
        meta.function.into(),
        meta.filter_string.as_ref().into(),
    ]
}

fn ion_mz(precursor: &Precursor) -> Option<f64> {
    precursor.selected_mz.or(precursor.target_mz)
}

fn polarity_name(polarity: Polarity) -> &'static str {
    match polarity {
        Polarity::Positive => "positive",
        Polarity::Negative => "negative",
    }
}

fn representation_name(representation: Representation) -> &'static str {
    match representation {
        Representation::Centroid => "centroid",
        Representation::Profile => "profile",
    }
}
