//! Conversion between Aird and the exchange formats, and proof that it was faithful.
//!
//! ```
//! # let _folder = include!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/sample/folder.rs"));
//! use std::ops::ControlFlow;
//!
//! use aird::convert::{Options, convert};
//!
//! let options = Options::default().with_lossless(true);
//! let report = convert("run.mzML", "archive.aird", &options, |_| ControlFlow::Continue(()))?;
//! println!("{} spectra in {} bytes", report.spectra, report.output_bytes);
//! # Ok::<(), aird_format::Error>(())
//! ```

mod destination;
mod files;
mod options;
mod original;
mod output_format;
mod paths;
mod pipe;
mod progress;
mod report;
mod sinks;
mod sources;
mod steps;
mod subset;

use std::{ops::ControlFlow, path::Path};

pub use aird_exchange::{Arrays, Format};
use aird_format::Result;
use aird_reader::Run;
pub use aird_table::TableFormat;
pub use aird_upstream::Layout;
pub use destination::Destination;
pub(crate) use files::index_beside;
#[cfg(feature = "cli")]
pub(crate) use files::output_path;
use files::spare_input;
pub use options::Options;
pub use original::{Restoration, restoration};
pub use output_format::OutputFormat;
pub(crate) use paths::display_name;
use progress::Progress;
pub use report::Report;
use sinks::compare::CompareSink;
pub use sinks::compare::Comparison;
#[cfg(feature = "cli")]
pub(crate) use sources::{Content, salvage::ranges};
pub use subset::Subset;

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
    let input = input.as_ref();
    let output = output.into();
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
    let source = sources::open(input, options)?;
    let origin = source.origin();
    let (output, format) = output.resolve(input, &origin, options)?;
    options.validate(format, &origin)?;
    spare_input(input, &origin, &output)?;
    if format == OutputFormat::Aird
        && let Some(index) = index_beside(&output, options)
    {
        spare_input(input, &origin, &index)?;
    }
    let (source, mut steps) =
        steps::with_subset(source, steps::asked_for(options), options, &output);
    steps.extend(steps::bruker::for_output(&origin, format, options));
    let sink = sinks::create(&origin, &output, format, options)?;
    let mut report = pipe::pump(source, &mut steps, sink, progress)?;
    report.output = output;
    Ok(report)
}

/// Compares a run with a file in any format. A difference beyond the run's bounds is an error.
pub fn compare(run: &Run, source: impl AsRef<Path>) -> Result<Comparison> {
    let name = display_name(source.as_ref());
    let mut carry_on = |_| ControlFlow::Continue(());
    let compared = sources::open(source.as_ref(), &Options::default()).and_then(|source| {
        let sink = Box::new(CompareSink::new(run, &*source, &name));
        pipe::pump(source, &mut [], sink, &mut Progress::new(&mut carry_on))
    });
    compared.map_err(|error| error.in_file(&name))
}
