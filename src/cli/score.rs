use std::{io, num::NonZeroUsize};

use aird_format::Result;
use aird_swath::ScoreFormat;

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
    #[command(flatten)]
    setup: Setup,
}

pub fn run(Args { peak_groups, setup }: Args) -> Result<()> {
    let format = setup.output().map(ScoreFormat::of_path).transpose()?;
    setup.with_extraction(|extraction| {
        let (most, precursors) = (peak_groups.get(), extraction.coverage().precursors);
        let count = match setup.output().zip(format) {
            Some((path, format)) => {
                let progress = setup::progress(precursors, "precursors");
                extraction.write_scores(most, path, format, setup.force, progress)?
            }
            None => extraction.print_scores(most, io::stdout().lock())?,
        };
        tell(format_args!(
            "scored {count} peak groups of {precursors} precursors"
        ));
        Ok(())
    })
}
