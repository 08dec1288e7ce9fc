mod mobility;

use std::path::PathBuf;

use aird_format::{Interval, Result, Tolerance};
use aird_reader::{Plan, Request, Run, parse_mz};
use aird_table::{Field, Targets};

use self::mobility::Along;
use super::{
    destination::{Destination, Times, warn, warn_of},
    selection::Selection,
};

/// Print extracted ion chromatograms: the intensity near an m/z in each spectrum
///
/// The columns are mz, rt (seconds) and intensity, with one row for each target and each like
/// spectrum that measured its m/z. A target list that has precursors or names adds precursor_mz and name.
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
    /// Only the spectra between these times, ends included: seconds, or as 12.5min:14min
    #[arg(long, value_name = "START:END", value_parser = Interval::parse_times)]
    rt: Option<Interval>,
    /// What the traces run along; with mobility, that column takes the place of rt
    #[arg(long, value_name = "AXIS", default_value = "time", ignore_case = true)]
    along: Along,
    #[command(flatten)]
    times: Times,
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
    let with_precursor = labels
        .iter()
        .any(|label| label.precursor_mz != args.selection.request().precursor_mz);
    let with_name = labels.iter().any(|label| label.name.is_some());
    let unit = args.times.unit();
    let mut fields = vec![
        Field::number("mz"),
        Field::number(args.along.heading(unit)),
        Field::number("intensity"),
    ];
    if with_precursor {
        fields.push(Field::number("precursor_mz"));
    }
    if with_name {
        fields.push(Field::text("name"));
    }
    let mut table = args.destination.table(&args.file, fields)?;
    #[cfg(feature = "view")]
    args.destination
        .draw(|| figure(&run, &plan, &labels, &args))?;

    let mut labels = labels.iter();
    for batch in args.along.batches(&plan) {
        for (trace, label) in batch?.iter().zip(&mut labels) {
            let places = args.along.show(&trace.places, unit);
            let mut values = vec![
                label.mz.into(),
                places[..].into(),
                (&trace.intensity).into(),
            ];
            if with_precursor {
                values.push(label.precursor_mz.into());
            }
            if with_name {
                values.push(label.name.as_ref().into());
            }
            table.push(&values)?;
        }
    }
    warn_of(&args.file, &plan.warnings());
    warn(&run);
    table.finish()
}

fn plan(run: &Run, args: &Args) -> Result<(Plan, Vec<Label>)> {
    let mut flags = args.selection.request().with_tolerance(args.tolerance);
    flags.rt = args.rt;
    let mut plan = run.plan(&[])?;
    let mut labels = Vec::new();
    for &mz in &args.mz {
        let request = flags.clone().with_mz(mz);
        plan.push(&request)?;
        labels.push(Label::new(mz, &request, None));
    }
    if let Some(path) = &args.targets {
        args.destination.spare(path)?;
        let targets = Targets::open(path)?;
        warn_of(path, &targets.warnings_for_traces());
        let table = aird_input::display_name(path);
        for (row, number) in targets.rows.into_iter().zip(1..) {
            let request = row.request().or(&flags);
            let pushed = plan.push(&request);
            pushed.map_err(|error| error.at(format!("target {number} of {table}")))?;
            labels.push(Label::new(row.mz, &request, row.name));
        }
    }
    Ok((plan, labels))
}

impl Label {
    fn new(mz: f64, request: &Request, name: Option<String>) -> Self {
        Self {
            mz,
            precursor_mz: request.precursor_mz,
            name,
        }
    }
}

#[cfg(feature = "view")]
fn figure(run: &Run, plan: &Plan, labels: &[Label], args: &Args) -> Result<aird_plot::Figure> {
    let tolerance = args.tolerance;
    super::destination::check_plotted(labels.len())?;
    let batches = args.along.batches(plan).collect::<Result<Vec<_>>>()?;
    let legend = |label: &Label| match (&label.name, label.precursor_mz) {
        (Some(name), _) => name.clone(),
        (None, Some(precursor)) => format!("m/z {precursor} → {}", label.mz),
        (None, None) => format!("m/z {}", label.mz),
    };
    let traces: Vec<_> = (labels.iter().zip(batches.iter().flatten()))
        .map(|(label, trace)| (legend(label), &trace.places[..], &trace.intensity[..]))
        .collect();
    let subject = match &traces[..] {
        [(only, ..)] => format!("{only} ± {tolerance}"),
        _ => format!("XICs at ± {tolerance}"),
    };
    let title = super::destination::title(run, subject);
    Ok(match args.along {
        Along::Time => aird_plot::traces_in(args.times.unit(), &traces, &title),
        Along::Mobility => aird_plot::mobilograms(&traces, &title),
    })
}
