mod plan;

use std::{
    io::{self, Write},
    path::PathBuf,
};

use aird_format::{Result, Tolerance};
use aird_reader::{Run, Target, Trace};
use aird_table::escape_cell;

use self::plan::Plan;
use super::{
    destination::{Destination, warn},
    selection::Selection,
    values::{Cell, parse_mz, parse_range},
};

/// Print extracted ion chromatograms: the intensity near an m/z in each spectrum
///
/// The columns are mz, rt (seconds) and intensity, with one row for each target and spectrum. A
/// target list that has precursors or names adds precursor_mz and name.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  aird xic run.aird --mz 722.3247 --tolerance 10ppm
  aird xic run.aird --precursor 722.3 --mz 584.27,1007.46 --tolerance 0.02Th --rt 1700:1900
  aird xic run.aird --targets targets.csv -o traces.tsv")]
pub struct Args {
    /// The Aird file or URL
    file: PathBuf,
    /// The m/z to trace, or several
    #[arg(
        long,
        value_name = "M[,M...]",
        value_delimiter = ',',
        value_parser = parse_mz,
        required_unless_present = "targets"
    )]
    mz: Vec<f64>,
    /// A table with the column mz, and any of name, precursor_mz, rt_start, rt_end,
    /// mobility_start and mobility_end; the flags fill in what a row leaves out
    #[arg(long, value_name = "FILE")]
    targets: Option<PathBuf>,
    /// Plus or minus this much, edges left out, in ppm, Th or Da
    #[arg(long, value_name = "WIDTH", default_value = "10ppm")]
    tolerance: Tolerance,
    /// Only the spectra between these times in seconds, ends included
    #[arg(long, value_name = "START:END", value_parser = parse_range)]
    rt: Option<(f64, f64)>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten, next_help_heading = "Choosing spectra (MS1 by default)")]
    selection: Selection,
}

/// What tells one trace from the others.
struct Label {
    mz: f64,
    precursor_mz: Option<f64>,
    name: Option<String>,
}

pub fn run(args: Args) -> Result<()> {
    let run = Run::open(&args.file)?;
    let (plan, labels) = plan(&run, &args)?;
    let mut sink = args.destination.open(&args.file)?;
    #[cfg(feature = "view")]
    args.destination
        .draw(|| figure(&run, &plan, &labels, args.tolerance))?;

    let with_precursor = labels
        .iter()
        .any(|label| label.precursor_mz != args.selection.precursor);
    let with_name = labels.iter().any(|label| label.name.is_some());
    let further = |precursor: &str, name: &str| {
        let cells = [
            with_precursor.then_some(precursor),
            with_name.then_some(name),
        ];
        cells
            .into_iter()
            .flatten()
            .fold(String::new(), |row, cell| row + "\t" + cell)
    };
    let mut header = Some(format!(
        "mz\trt\tintensity{}\n",
        further("precursor_mz", "name")
    ));
    let mut labels = labels.iter();
    for batch in plan.batches() {
        let batch = batch?;
        // Held back until now, so that a run that cannot be read prints nothing.
        sink.write_all(header.take().unwrap_or_default().as_bytes())?;
        for (trace, label) in batch.iter().zip(&mut labels) {
            let name = escape_cell(label.name.as_deref().unwrap_or_default());
            let end = further(&Cell(label.precursor_mz).to_string(), &name);
            write_trace(&mut sink, &label.mz.to_string(), trace, &end)?;
        }
    }
    sink.write_all(header.unwrap_or_default().as_bytes())?;
    warn(&run);
    sink.finish()
}

fn write_trace(sink: &mut impl Write, mz: &str, trace: &Trace, end: &str) -> io::Result<()> {
    let mut points = trace.rt.iter().zip(&trace.intensity);
    points.try_for_each(|(rt, intensity)| writeln!(sink, "{mz}\t{rt}\t{intensity}{end}"))
}

fn plan(run: &Run, args: &Args) -> Result<(Plan, Vec<Label>)> {
    let (mut plan, mut labels) = (Plan::default(), Vec::new());
    let mut add = |mz, rt, selection: Selection, name| {
        let mut target = Target::new(mz, args.tolerance);
        (target.rt, target.mobility) = (rt, selection.mobility);
        labels.push(Label {
            mz,
            precursor_mz: selection.precursor,
            name,
        });
        plan.push(run, &selection, target)
    };
    for &mz in &args.mz {
        add(mz, args.rt, args.selection, None)?;
    }
    if let Some(path) = &args.targets {
        args.destination.spare(path)?;
        for (row, number) in aird_table::read_targets(path)?.into_iter().zip(1..) {
            let mut selection = args.selection;
            selection.precursor = row.precursor_mz.or(selection.precursor);
            selection.mobility = row.mobility.or(selection.mobility);
            add(row.mz, row.rt.or(args.rt), selection, row.name).map_err(|error| {
                error.at(format!(
                    "target {number} of {}",
                    aird_input::display_name(path)
                ))
            })?;
        }
    }
    Ok((plan, labels))
}

#[cfg(feature = "view")]
fn figure(
    run: &Run,
    plan: &Plan,
    labels: &[Label],
    tolerance: Tolerance,
) -> Result<aird_plot::Figure> {
    super::destination::check_plotted(labels.len())?;
    let batches = plan.batches().collect::<Result<Vec<_>>>()?;
    let legend = |label: &Label| match (&label.name, label.precursor_mz) {
        (Some(name), _) => name.clone(),
        (None, Some(precursor)) => format!("m/z {precursor} → {}", label.mz),
        (None, None) => format!("m/z {}", label.mz),
    };
    let traces: Vec<_> = (labels.iter().zip(batches.iter().flatten()))
        .map(|(label, trace)| (legend(label), &trace.rt[..], &trace.intensity[..]))
        .collect();
    let subject = match &traces[..] {
        [(only, ..)] => format!("{only} ± {tolerance}"),
        _ => format!("XICs at ± {tolerance}"),
    };
    Ok(aird_plot::traces(
        &traces,
        &super::destination::title(run, subject),
    ))
}
