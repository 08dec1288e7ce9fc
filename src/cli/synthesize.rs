use std::{
    io::{self, Write},
    path::{self, Path, PathBuf},
};

use aird_format::{Error, Result};
use aird_synthetic::{Options, Synthetic};
use aird_table::TableFormat;
use aird_writer::Output;

use super::destination::warn_of;

/// Generate a synthetic DIA run as mzML, with a matching assay library if asked
#[derive(clap::Args)]
#[command(after_help = "Examples:
  aird synthesize -o sample.mzML
  aird synthesize -o run.mzML --windows 24 --cycles 1000 --points 1500 --library library.tsv")]
pub struct Args {
    /// The mzML file to write
    #[arg(short, long, value_name = "FILE", required_unless_present_any = ["library", "truth"])]
    output: Option<PathBuf>,
    /// Isolation windows in each cycle, which cover m/z 400 to 1000
    #[arg(long, value_name = "N", default_value_t = Options::default().windows)]
    windows: usize,
    /// Cycles of three seconds
    #[arg(long, value_name = "N", default_value_t = Options::default().cycles)]
    cycles: usize,
    /// Mean points in a spectrum
    #[arg(long, value_name = "N", default_value_t = Options::default().points)]
    points: usize,
    /// Planted peptides [default: one for every five MS2 spectra, up to 10000]
    #[arg(long, value_name = "N")]
    peptides: Option<usize>,
    /// Overlap of neighbouring windows
    #[arg(long, value_name = "TH", default_value_t = Options::default().overlap)]
    overlap: f64,
    /// Let the windows widen with m/z
    #[arg(long)]
    variable_windows: bool,
    /// Make m/z values widened 32-bit floats, as in many Orbitrap files
    #[arg(long)]
    single_precision_mz: bool,
    /// Add what makes real runs hard: faint and unlisted peptides, shared fragments, drift
    #[arg(long)]
    hard: bool,
    /// Give every point an ion mobility
    #[arg(long)]
    mobility: bool,
    /// The same seed and options give the same files
    #[arg(long, value_name = "N", default_value_t = Options::default().seed)]
    seed: u64,
    /// Write an OpenSWATH library: planted targets, absent targets, then decoys
    #[arg(long, value_name = "TSV")]
    library: Option<PathBuf>,
    /// Library targets that the run does not hold [default: as many as are planted]
    #[arg(long, value_name = "N", requires = "library")]
    absent: Option<usize>,
    /// Library decoys [default: one for each target]
    #[arg(long, value_name = "N", requires = "library")]
    decoys: Option<usize>,
    /// Write a table of the planted peptides and their true times
    #[arg(long, value_name = "TSV")]
    truth: Option<PathBuf>,
    /// Replace existing outputs
    #[arg(short, long)]
    force: bool,
}

impl Args {
    fn options(&self) -> Options {
        let mut options = Options::default();
        options.windows = self.windows;
        options.cycles = self.cycles;
        options.points = self.points;
        options.peptides = self.peptides;
        options.overlap = self.overlap;
        options.variable_windows = self.variable_windows;
        options.single_precision_mz = self.single_precision_mz;
        options.hard = self.hard;
        options.mobility = self.mobility;
        options.seed = self.seed;
        options
    }
}

pub fn run(args: Args) -> Result<()> {
    let run = Synthetic::new(args.options())?;
    let paths = [&args.output, &args.library, &args.truth].map(Option::as_deref);
    check_paths(paths)?;
    let [mzml, library, truth] = paths.map(|path| {
        path.map(|path| Output::create(path, args.force))
            .transpose()
    });
    let mut mzml = mzml?;
    let mut library = library?;
    let mut truth = truth?;

    for path in [&args.library, &args.truth].into_iter().flatten() {
        if TableFormat::of_path(path).is_ok_and(|format| format != TableFormat::Tsv) {
            warn_of(path, &["is written as tab-separated text".to_owned()]);
        }
    }

    let planted = run.peptides().len();
    if let Some(library) = &mut library {
        let absent = args.absent.unwrap_or(planted);
        let decoys = args.decoys.unwrap_or(planted.saturating_add(absent));
        run.write_library(library, absent, decoys)?;
    }
    truth
        .iter_mut()
        .try_for_each(|truth| run.write_truth(truth))?;
    mzml.iter_mut().try_for_each(|mzml| run.write_mzml(mzml))?;
    [mzml, library, truth]
        .into_iter()
        .flatten()
        .try_for_each(Output::commit)?;

    if let Some(path) = &args.output {
        let name = path.display();
        let spectra = run.spectra().len();
        writeln!(
            io::stderr(),
            "{name}: {spectra} synthetic spectra, {planted} planted peptides"
        )?;
    }
    Ok(())
}

fn check_paths(paths: [Option<&Path>; 3]) -> Result<()> {
    let is_mzml = |path: &Path| {
        path.extension()
            .is_none_or(|end| end.eq_ignore_ascii_case("mzML"))
    };
    if let Some(path) = paths[0].filter(|path| !is_mzml(path)) {
        let cause = "the run is written as .mzML; `aird convert` turns that into other formats";
        return Err(Error::invalid(cause).in_file(path.display()));
    }
    let mut seen = Vec::new();
    for path in paths.into_iter().flatten() {
        let absolute = path::absolute(path)?;
        if seen.contains(&absolute) {
            return Err(Error::invalid("is named for two outputs").in_file(path.display()));
        }
        seen.push(absolute);
    }
    Ok(())
}
