use std::path::PathBuf;

use aird_format::Result;
use aird_writer::Codec;
use clap::{
    builder::{PossibleValuesParser, TypedValueParser},
    value_parser,
};

use super::subset::SubsetArgs;
use crate::{
    cli::thread_count,
    convert::{Arrays, Format, Layout, Options, OutputFormat, TableFormat},
};

/// Convert between Aird, mzML, mzXML and MGF, and from Bruker timsTOF folders
///
/// Inputs are recognised by their content. By default m/z is rounded to six decimals on the way to
/// Aird, and no value changes in any other direction. An output that ends in .parquet, .tsv or .csv
/// is a table with a row for each point.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  aird convert run.mzML
  aird convert run.mzML --lossless -o archive.aird
  aird convert run.aird -o run.mzML
  aird convert archive.aird -o run.mzML --original
  aird convert run.aird -o peaks.parquet
  aird convert archive/ -o stored/ --lossless --recursive --skip-existing
  aird convert runs/ -o small/ --mz-error 1e-4 --intensity-error 1e-2")]
pub struct Args {
    /// Files, folders or URLs; `-` is standard input
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    /// The output file, whose extension gives the format, or a folder; `-` is standard output
    /// [default: beside the input]
    #[arg(short, long)]
    pub output: Option<PathBuf>,
    /// The format, where the output's name does not give it [default: Aird; from Aird, the source's]
    #[arg(long, value_name = "FORMAT", ignore_case = true, value_parser = choice(&[
        ("aird", OutputFormat::Aird),
        ("mzML", OutputFormat::Exchange(Format::MzMl)),
        ("mzXML", OutputFormat::Exchange(Format::MzXml)),
        ("MGF", OutputFormat::Exchange(Format::Mgf)),
        ("parquet", OutputFormat::Table(TableFormat::Parquet)),
    ]))]
    to: Option<OutputFormat>,
    /// Replace existing outputs
    #[arg(short, long)]
    force: bool,
    /// Leave out inputs whose output exists, so that a stopped job resumes
    #[arg(long, conflicts_with = "force")]
    pub skip_existing: bool,
    /// Look in the folders of each folder too, and keep their tree in the output folder
    #[arg(short, long)]
    pub recursive: bool,
    /// A table of isolation windows (lower and upper m/z) to use in place of the source's
    #[arg(long, value_name = "FILE")]
    pub windows: Option<PathBuf>,
    /// Keep what is whole in a damaged Aird file or Bruker run, and list what is missing
    #[arg(long)]
    salvage: bool,
    /// The number of threads [default: one per core]
    #[arg(long, value_name = "N", value_parser = thread_count())]
    threads: Option<u16>,
    /// Show only warnings and errors
    #[arg(short, long)]
    pub quiet: bool,

    #[command(flatten)]
    subset: SubsetArgs,

    /// Keep every value bit for bit, and the order of points
    #[arg(long, help_heading = "Precision", conflicts_with_all = [
        "mz_decimals", "mz_error", "intensity_error", "intensity_decimals", "drop_zeros", "compat",
    ])]
    lossless: bool,
    /// Export the source's very bytes, or fail. To Aird: --lossless, and make sure of them (slower)
    #[arg(long, help_heading = "Precision")]
    original: bool,
    /// Round m/z to 4, 5 or 6 decimals
    #[arg(long, help_heading = "Precision", value_name = "D", value_parser = value_parser!(u8).range(4..=6))]
    mz_decimals: Option<u8>,
    /// Allow this error in m/z: absolute as in 1e-4, or relative as in 1ppm
    #[arg(long, help_heading = "Precision", value_name = "ERROR", value_parser = mz_error,
        allow_negative_numbers = true, conflicts_with_all = ["mz_decimals", "compat"])]
    mz_error: Option<MzError>,
    /// Allow this error in intensity, as a fraction of it
    #[arg(long, help_heading = "Precision", value_name = "REL", value_parser = up_to(0.5),
        allow_negative_numbers = true, conflicts_with_all = ["intensity_decimals", "compat"])]
    intensity_error: Option<f64>,
    /// Round intensities to so many decimals
    #[arg(long, help_heading = "Precision", value_name = "D", value_parser = value_parser!(u8).range(0..=9))]
    intensity_decimals: Option<u8>,
    /// Leave out points of zero intensity
    #[arg(long, help_heading = "Precision")]
    drop_zeros: bool,

    /// Spectra in a stack, 1 to 256 (to 1024 for stack-zdpd); fewer make single spectra faster and files larger [default: 256]
    #[arg(long, help_heading = "Aird output", value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    layers: Option<u16>,
    /// The general-purpose compressor [default: zlib]
    #[arg(long, help_heading = "Aird output", ignore_case = true, conflicts_with = "compat",
        value_parser = choice(&[("zlib", Codec::Zlib), ("zstd", Codec::Zstd)]))]
    codec: Option<Codec>,
    /// Write no copy of the index, NAME.aird.json, beside the file
    #[arg(long, help_heading = "Aird output", conflicts_with = "compat")]
    no_json: bool,
    /// Write for upstream's SDK: 2.x or 1.1
    #[arg(long, help_heading = "Aird output", value_name = "LAYOUT", ignore_case = true,
        value_parser = choice(&[("aird2", Layout::Aird2), ("stack-zdpd", Layout::StackZdpd)]))]
    compat: Option<Layout>,

    /// The arrays' encoding; Numpress is lossy [default: the source's]
    #[arg(long, help_heading = "mzML and mzXML output", value_name = "ENCODING", ignore_case = true, value_parser = choice(&[
        ("plain", Arrays::Plain),
        ("zlib", Arrays::Zlib),
        ("zstd", Arrays::Zstd),
        ("numpress", Arrays::Numpress),
    ]))]
    arrays: Option<Arrays>,
    /// Leave out the index and the checksum
    #[arg(long, help_heading = "mzML and mzXML output")]
    no_index: bool,
}

#[derive(Clone, Copy)]
struct MzError {
    absolute: Option<f64>,
    ppm: Option<f64>,
}

fn mz_error(text: &str) -> Result<MzError> {
    let options = Options::default().with_mz_error(text)?;
    Ok(MzError {
        absolute: options.mz_error,
        ppm: options.mz_error_ppm,
    })
}

impl Args {
    pub fn options(&self) -> Result<Options> {
        let windows = self.windows.as_deref().map(crate::cli::read_windows);
        Ok(Options {
            to: self.to,
            lossless: self.lossless,
            original: self.original,
            mz_decimals: self.mz_decimals,
            mz_error: self.mz_error.and_then(|error| error.absolute),
            mz_error_ppm: self.mz_error.and_then(|error| error.ppm),
            intensity_error: self.intensity_error,
            intensity_decimals: self.intensity_decimals,
            drop_zeros: self.drop_zeros,
            layers: self.layers.map(usize::from),
            codec: self.codec,
            no_json: self.no_json,
            compat: self.compat,
            arrays: self.arrays,
            no_index: self.no_index,
            windows: windows.transpose()?.unwrap_or_default(),
            subset: self.subset.subset(),
            salvage: self.salvage,
            threads: self.threads.map(usize::from),
            force: self.force,
        })
    }
}

fn choice<T: Copy + Send + Sync + 'static>(
    choices: &'static [(&str, T)],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|(name, _)| *name)).try_map(|given| {
        let found = choices
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(&given));
        found
            .map(|(_, value)| *value)
            .ok_or("not one of the choices")
    })
}

fn up_to(limit: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let value = text
            .parse()
            .ok()
            .filter(|value| (0.0..=limit).contains(value));
        value.ok_or_else(|| format!("expected a number from 0 to {limit}"))
    }
}
