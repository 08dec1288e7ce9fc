mod flags;
pub mod setup;

use std::io;

use aird_format::Result;
use aird_swath::{Extraction, TraceFormat};

use self::setup::Setup;
use super::destination::tell;

/// Extract the chromatograms of an assay library by OpenSWATH's rules
///
/// The output's extension chooses .tsv, .csv, .parquet, .mzML or .sqMass. The tables have the columns
/// transition_id, precursor_id, rt (seconds) and intensity. Every window is a full width.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  aird extract run.aird --library library.tsv -o traces.parquet
  aird extract run.aird --library library.pqp --irt anchors.tsv --ms1-isotopes 3 -o run.sqMass")]
// Only scoring has MS1 traces without being asked.
#[command(
    mut_arg("ms1_mz_window", |flag| flag.requires("ms1_isotopes")),
    mut_arg("ms1_mobility_window", |flag| flag.requires("ms1_isotopes"))
)]
pub struct Args {
    #[command(flatten)]
    setup: Setup,
}

pub fn run(Args { setup }: Args) -> Result<()> {
    let format = setup.output().map(TraceFormat::of_path).transpose()?;
    setup.with_extraction(
        |run, library, options| Extraction::new(run, library, options),
        |extraction| {
            let coverage = extraction.coverage();
            match setup.output().zip(format) {
                Some((path, format)) => {
                    let progress = setup::progress(coverage.traces, "traces");
                    extraction.write_traces(path, format, setup.force, progress)?;
                }
                None => extraction.print_traces(io::stdout().lock())?,
            }
            tell(format_args!(
                "extracted {} traces of {} precursors, {} points",
                coverage.traces, coverage.precursors, coverage.points
            ));
            Ok(())
        },
    )
}
