use std::{io::Write, path::PathBuf};

use aird_format::{Chromatogram, ChromatogramMeta, Error, Result};
use aird_reader::Run;
use aird_table::escape_cell;

#[cfg(feature = "view")]
use super::destination::{check_plotted, title};
use super::{
    destination::{Destination, warn},
    selection::{Selection, polarity_name},
    values::Cell,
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
    destination: Destination,
    #[command(
        flatten,
        next_help_heading = "With --tic or --base-peak (MS1 by default)"
    )]
    selection: Selection,
}

pub fn run(args: Args) -> Result<()> {
    let run = Run::open(&args.file)?;
    let mut sink = args.destination.open(&args.file)?;
    if args.tic || args.base_peak {
        write_trace(&mut sink, &run, &args)?;
    } else if args.all || !args.index.is_empty() || !args.id.is_empty() {
        write_stored(&mut sink, &run, &args)?;
    } else {
        #[cfg(feature = "view")]
        args.destination.draw(|| {
            Err(Error::invalid(
                "--plot needs --index, --id, --all, --tic or --base-peak",
            ))
        })?;
        write_list(&mut sink, &run.chromatogram_metas()?)?;
    }
    warn(&run);
    sink.finish()
}

fn write_trace(sink: &mut impl Write, run: &Run, args: &Args) -> Result<()> {
    let series = run.select(&args.selection.selector())?;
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
        Ok(aird_plot::traces(&traces, &title(run, name)))
    })?;
    writeln!(sink, "rt\tintensity")?;
    for (rt, intensity) in trace.rt.iter().zip(&trace.intensity) {
        writeln!(sink, "{rt}\t{intensity}")?;
    }
    Ok(())
}

fn write_list(sink: &mut impl Write, metas: &[ChromatogramMeta]) -> Result<()> {
    writeln!(sink, "index\tid\tpolarity\tprecursor_mz\tproduct_mz")?;
    for meta in metas {
        let window = meta
            .precursor
            .as_ref()
            .and_then(|precursor| precursor.window());
        writeln!(
            sink,
            "{}\t{}\t{}\t{}\t{}",
            meta.index,
            escape_cell(&meta.id),
            Cell(meta.polarity.map(polarity_name)),
            Cell(window.map(|window| window.target)),
            Cell(meta.product_mz)
        )?;
    }
    Ok(())
}

fn write_stored(sink: &mut impl Write, run: &Run, args: &Args) -> Result<()> {
    let indices =
        choose(&run.chromatogram_metas()?, args).map_err(|error| error.in_file(run.name()))?;
    #[cfg(feature = "view")]
    args.destination.draw(|| figure(run, &indices))?;
    for (place, &index) in indices.iter().enumerate() {
        let mut chromatogram = run.chromatogram(index)?;
        if indices.len() > 1 {
            chromatogram.arrays.clear();
        }
        if place == 0 {
            write!(sink, "id\trt\tintensity")?;
            for array in &chromatogram.arrays {
                write!(sink, "\t{}", escape_cell(&array.name))?;
            }
            writeln!(sink)?;
        }
        write_points(sink, &chromatogram)?;
    }
    Ok(())
}

fn write_points(sink: &mut impl Write, chromatogram: &Chromatogram) -> Result<()> {
    let id = escape_cell(&chromatogram.meta.id);
    for (point, (rt, intensity)) in chromatogram
        .rt()
        .iter()
        .zip(&chromatogram.intensity)
        .enumerate()
    {
        write!(sink, "{id}\t{rt}\t{intensity}")?;
        for array in &chromatogram.arrays {
            write!(sink, "\t{}", array.values[point])?;
        }
        writeln!(sink)?;
    }
    Ok(())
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
fn figure(run: &Run, indices: &[usize]) -> Result<aird_plot::Figure> {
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
    Ok(aird_plot::traces(&traces, &title(run, subject)))
}
