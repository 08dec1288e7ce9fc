use std::{io, num::NonZeroUsize};

use aird_format::Result;
use aird_swath::{Extraction, OpenMsVersion, ScoreFormat, ScoreOptions};

use super::{
    destination::tell,
    extract::setup::{self, Setup},
};

/// Pick the peak groups of an assay library, and give each OpenSWATH's sub-scores
///
/// The output's extension chooses .tsv, .csv, .parquet, or .osw for PyProphet, which estimates the
/// error rates. Every window is a full width. Where the run has MS1, each precursor is traced there
/// with three isotopes unless --ms1-isotopes says otherwise.
#[derive(clap::Args)]
#[command(after_help = "Example:
  aird score run.aird --library library.tsv --irt anchors.tsv --calibrate -o run.osw
  pyprophet score --in run.osw --level ms1ms2")]
pub struct Args {
    /// Report at most this many peak groups of each precursor
    #[arg(long, value_name = "N", default_value = "5", display_order = 10)]
    peak_groups: NonZeroUsize,
    /// Whose formulas to follow; 3.6 changed the noise, the lags and the mean mass error
    #[arg(
        long,
        value_name = "VERSION",
        default_value = "3.3",
        display_order = 11
    )]
    openms_version: Version,
    #[command(flatten)]
    setup: Setup,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Version {
    #[value(name = "3.3")]
    Earlier,
    #[value(name = "3.6")]
    Later,
}

pub fn run(args: Args) -> Result<()> {
    let setup = args.setup;
    let mut options = ScoreOptions::default();
    options.peak_groups = args.peak_groups.get();
    options.openms_version = match args.openms_version {
        Version::Earlier => OpenMsVersion::V3_3,
        Version::Later => OpenMsVersion::V3_6,
    };
    let format = setup.output().map(ScoreFormat::of_path).transpose()?;
    setup.with_extraction(
        |run, library, options| Extraction::for_scoring(run, library, options),
        |extraction| {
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
        },
    )
}
