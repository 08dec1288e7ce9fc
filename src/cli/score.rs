use std::{io, num::NonZeroUsize};

use aird_format::Result;
use aird_swath::{ScoreFormat, ScoreOptions};

use super::extract::setup::{self, Setup, tell};

/// Pick the peak groups of an assay library, and give each OpenSWATH's sub-scores
///
/// The output's extension chooses .tsv, or .osw for PyProphet, which estimates the error rates.
/// Every window is a full width.
#[derive(clap::Args)]
#[command(after_help = "Example:
  aird score run.aird --library library.tsv --irt anchors.tsv -o run.osw
  pyprophet score --in run.osw")]
pub struct Args {
    /// Report at most this many peak groups of each precursor
    #[arg(long, value_name = "N", default_value = "5", display_order = 10)]
    peak_groups: NonZeroUsize,
    /// Estimate noise as OpenMS 3.6 does: within its histogram bin, not at the bin's centre
    #[arg(long, display_order = 11)]
    interpolate_noise: bool,
    #[command(flatten)]
    setup: Setup,
}

pub fn run(args: Args) -> Result<()> {
    let setup = args.setup;
    let mut options = ScoreOptions::default();
    options.peak_groups = args.peak_groups.get();
    options.interpolate_noise = args.interpolate_noise;
    let format = setup.output().map(ScoreFormat::of_path).transpose()?;
    setup.with_extraction(|extraction| {
        let precursors = extraction.coverage().precursors;
        let count = match setup.output().zip(format) {
            Some((path, format)) => {
                let progress = setup::progress(precursors, "precursors");
                extraction.write_scores(&options, path, format, setup.force, progress)?
            }
            None => extraction.print_scores(&options, io::stdout().lock())?,
        };
        tell(format_args!(
            "scored {count} peak groups of {precursors} precursors"
        ));
        Ok(())
    })
}
