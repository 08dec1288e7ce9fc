use std::path::PathBuf;

use aird_format::{ChromatogramMeta, Error, Result};
use aird_reader::Run;
use aird_table::{Field, Value, escape_cell};

#[cfg(feature = "view")]
use super::destination::{check_plotted, title};
use super::{
    destination::{Destination, TableSink, Times, warn, warn_of},
    selection::Selection,
};

/// List or print the stored chromatograms, or print the TIC or base-peak trace of the spectra
///
/// With no choice it lists what is stored. Stored chromatograms have the columns id, rt (seconds)
/// and intensity, and one printed alone has its further arrays too. The traces have rt and
/// intensity.
#[derive(clap::Args)]
#[command(
    group = clap::ArgGroup::new("which"),
    group = clap::ArgGroup::new("trace").args(["tic", "base_peak"]),
    mut_group("Selection", |group| group.requires("trace")),
    after_help = "Examples:
  aird chromatogram run.aird
  aird chromatogram run.aird --index 0
  aird chromatogram run.aird --tic --precursor 722.3"
)]
pub struct Args {
    /// The Aird file or URL
    file: PathBuf,
    /// Print the stored chromatograms at these positions, from 0
    #[arg(long, value_name = "N[,N...]", value_delimiter = ',', group = "which")]
    index: Vec<usize>,
    /// Print the stored chromatogram with this id; may be repeated
    #[arg(long, group = "which", allow_hyphen_values = true)]
    id: Vec<String>,
    /// Print every stored chromatogram
    #[arg(long, group = "which")]
    all: bool,
    /// Print each spectrum's total ion current
    #[arg(long, group = "which")]
    tic: bool,
    /// Print each spectrum's base-peak intensity
    #[arg(long, group = "which")]
    base_peak: bool,
    #[command(flatten)]
    times: Times,
    #[command(flatten)]
    destination: Destination,
    #[command(
        flatten,
        next_help_heading = "With --tic or --base-peak (MS1 by default)"
    )]
    selection: Selection,
}

pub fn run(args: Args) -> Result<()> {
    let run = Run::open(&args.file)?;
    let table = if args.tic || args.base_peak {
        write_trace(&run, &args)?
    } else if args.all || !args.index.is_empty() || !args.id.is_empty() {
        write_stored(&run, &args)?
    } else {
        write_list(&run, &args)?
    };
    warn(&run);
    table.finish()
}

fn write_trace(run: &Run, args: &Args) -> Result<TableSink> {
    let unit = args.times.unit();
    let fields = vec![
        Field::number(unit.heading("rt")),
        Field::number("intensity"),
    ];
    let mut table = args.destination.table(&args.file, fields)?;
    let plan = run.plan(&[args.selection.request()])?;
    warn_of(&args.file, &plan.warnings());
    let series = plan.series(0);
    let trace = if args.tic {
        series.tic()?
    } else {
        series.base_peaks()?
    };
    #[cfg(feature = "view")]
    args.destination.draw(|| {
        let name = if args.tic {
            "total ion current"
        } else {
            "base peak"
        };
        let traces = [(name.to_owned(), &trace.rt[..], &trace.intensity[..])];
        Ok(aird_plot::traces_in(unit, &traces, &title(run, name)))
    })?;
    table.push(&[
        unit.show_all(&trace.rt)[..].into(),
        (&trace.intensity).into(),
    ])?;
    Ok(table)
}

fn write_list(run: &Run, args: &Args) -> Result<TableSink> {
    let fields = vec![
        Field::integer("index"),
        Field::text("id"),
        Field::text("polarity"),
        Field::number("precursor_mz"),
        Field::number("product_mz"),
    ];
    let mut table = args.destination.table(&args.file, fields)?;
    #[cfg(feature = "view")]
    args.destination.draw(|| {
        Err(Error::invalid(
            "--plot needs --index, --id, --all, --tic or --base-peak",
        ))
    })?;
    for meta in run.chromatogram_metas()? {
        let window = meta.precursor.and_then(|precursor| precursor.window());
        table.push(&[
            meta.index.into(),
            meta.id.as_str().into(),
            meta.polarity.map(|it| it.to_string()).as_ref().into(),
            window.map(|window| window.target).into(),
            meta.product_mz.into(),
        ])?;
    }
    Ok(table)
}

fn write_stored(run: &Run, args: &Args) -> Result<TableSink> {
    let indices =
        choose(&run.chromatogram_metas()?, args).map_err(|error| error.in_file(run.name()))?;
    let unit = args.times.unit();
    let mut fields = vec![
        Field::text("id"),
        Field::number(unit.heading("rt")),
        Field::number("intensity"),
    ];
    let mut arrays = Vec::new();
    if let [only] = indices[..] {
        arrays = run.chromatogram(only)?.arrays;
    }
    fields.extend(arrays.iter().map(|array| Field::number(&array.name)));
    let mut table = args.destination.table(&args.file, fields)?;
    #[cfg(feature = "view")]
    args.destination.draw(|| figure(run, &indices, unit))?;
    for index in indices {
        let chromatogram = run.chromatogram(index)?;
        let rt = unit.show_all(&chromatogram.rt()).into_owned();
        let id = chromatogram.meta.id.as_str();
        let mut values = vec![id.into(), (&rt).into(), (&chromatogram.intensity).into()];
        values.extend(arrays.iter().map(|array| Value::Numbers(&array.values)));
        table.push(&values)?;
    }
    Ok(table)
}

fn choose(metas: &[ChromatogramMeta], args: &Args) -> Result<Vec<usize>> {
    let Some(last) = metas.len().checked_sub(1) else {
        return Err(Error::not_found(
            "has no stored chromatograms; --tic makes one from the spectra",
        ));
    };
    if args.all {
        return Ok((0..=last).collect());
    }
    let by_index = args.index.iter().map(|&index| {
        let cause = || format!("has no chromatogram {index}; they are numbered 0 to {last}");
        (index <= last)
            .then_some(index)
            .ok_or_else(|| Error::not_found(cause()))
    });
    let by_id = args.id.iter().map(|id| {
        // The list escapes some ids, and what it prints should be accepted back.
        let exact = metas.iter().position(|meta| meta.id == *id);
        let listed = || {
            metas
                .iter()
                .position(|meta| escape_cell(&meta.id) == id.as_str())
        };
        let cause =
            || format!("has no chromatogram with the id {id:?}; leave out --id to list them");
        exact
            .or_else(listed)
            .ok_or_else(|| Error::not_found(cause()))
    });
    by_index.chain(by_id).collect()
}

#[cfg(feature = "view")]
fn figure(run: &Run, indices: &[usize], unit: aird_format::TimeUnit) -> Result<aird_plot::Figure> {
    check_plotted(indices.len())?;
    let read = |&index| run.chromatogram(index).map(|found| (found.rt(), found));
    let chromatograms = indices.iter().map(read).collect::<Result<Vec<_>>>()?;
    let traces: Vec<_> = (chromatograms.iter())
        .map(|(rt, found)| (found.meta.id.clone(), &rt[..], &found.intensity[..]))
        .collect();
    let subject = match &traces[..] {
        [(only, ..)] => only,
        _ => "stored chromatograms",
    };
    Ok(aird_plot::traces_in(unit, &traces, &title(run, subject)))
}
