//! Conversion between Aird and the exchange formats, and proof that it was faithful.
//!
//! ```no_run
//! use std::ops::ControlFlow;
//!
//! use aird::convert::{Options, convert};
//!
//! let mut options = Options::default();
//! options.lossless = true;
//! let report = convert("run.mzML", "run.aird", &options, |_| ControlFlow::Continue(()))?;
//! println!("{} spectra in {} bytes", report.spectra, report.output_bytes);
//! # Ok::<(), aird_format::Error>(())
//! ```

mod compare;
mod compat;
mod destination;
mod export;
mod options;
mod progress;
mod salvage;
mod source;
mod store;
mod windows;

use std::{
    ops::ControlFlow,
    path::{Path, PathBuf},
};

pub use aird_exchange::{Arrays, Format};
use aird_format::{Precision, Result};
pub use aird_upstream::Layout;
use aird_writer::Output;
pub use compare::{Comparison, compare};
pub use destination::{Destination, OutputFormat};
pub use options::Options;
use progress::Progress;
pub(crate) use salvage::ranges;
use source::Source;
pub(crate) use source::{Content, display_name};

/// What a conversion did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The file written.
    pub output: PathBuf,
    /// The spectra read.
    pub spectra: usize,
    /// Their points.
    pub points: u64,
    /// The chromatograms read.
    pub chromatograms: usize,
    /// The input's length.
    pub input_bytes: u64,
    /// The output's length.
    pub output_bytes: u64,
    /// How far the output may be from the original source; `None` where the warnings say it.
    pub precision: Option<Precision>,
    /// Oddities of the input, and what the output could not hold.
    pub warnings: Vec<String>,
}

/// Converts one run. The output appears whole or not at all.
///
/// The input is a file, a URL or `-` for standard input, and is recognised by its content.
/// `progress` is told the fraction done, where that is known, and may stop the work.
pub fn convert(
    input: impl AsRef<Path>,
    output: impl Into<Destination>,
    options: &Options,
    mut progress: impl FnMut(Option<f64>) -> ControlFlow<()> + Send,
) -> Result<Report> {
    let (input, output) = (input.as_ref(), output.into());
    let mut work = || run(input, &output, options, &mut Progress::new(&mut progress));
    let done = match options.threads {
        None => work(),
        Some(_) => crate::threads::pool(options.threads)?.install(work),
    };
    done.map_err(|error| error.in_file(display_name(input)))
}

fn run(
    input: &Path,
    output: &Destination,
    options: &Options,
    progress: &mut Progress,
) -> Result<Report> {
    let source = Source::open(input)?;
    let (output, target) = output.resolve(input, &source, options)?;
    options.validate(target, &source)?;
    Output::ensure_distinct(input, &output)?;
    if source.run().is_some() {
        // A run may be named by its index, as `X.json` or `X.aird.json`.
        Output::ensure_distinct(input.with_extension("aird"), &output)?;
        Output::ensure_distinct(input.with_extension(""), &output)?;
    }
    let mut report = match (target, options.compat) {
        (OutputFormat::Aird, None) => store::to_file(source, &output, options, progress),
        (OutputFormat::Aird, Some(layout)) => {
            compat::write(source, input, &output, layout, options, progress)
        }
        (OutputFormat::Exchange(format), _) => {
            export::write(source, &output, format, options, progress)
        }
    }?;
    report.output = output;
    Ok(report)
}
