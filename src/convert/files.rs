//! The files that a conversion writes, known before any work.

use std::path::{Path, PathBuf};

use aird_format::Result;
use aird_writer::{IndexCopy, Output};

use super::{options::Options, pipe::Origin};

/// Where the output would go. `None` if the input does not open, or is a pipe, whose first bytes
/// must be left for the conversion.
#[cfg(feature = "cli")]
pub(crate) fn output_path(
    input: &Path,
    destination: &super::Destination,
    options: &Options,
) -> Option<PathBuf> {
    if let super::Destination::File(path) = destination {
        return (path != "-").then(|| path.clone());
    }
    let is_url = input.to_str().is_some_and(aird_format::is_url);
    if input == "-" || !(input.is_file() || input.is_dir() || is_url) {
        return None;
    }
    let origin = super::sources::open(input, options).ok()?.origin();
    let (output, _format) = destination.resolve(input, &origin, options).ok()?;
    Some(output)
}

/// The JSON file that goes with an Aird output: upstream's index, or the copy of ours.
pub(crate) fn index_beside(output: &Path, options: &Options) -> Option<PathBuf> {
    if options.compat.is_some() {
        Some(output.with_extension("json"))
    } else if options.no_json {
        None
    } else {
        Some(IndexCopy::of(output, options.force).path().to_owned())
    }
}

/// Refuses to write `file` if it is any part of the input.
pub(super) fn spare_input(input: &Path, origin: &Origin, file: &Path) -> Result<()> {
    for own in aird_bruker::run_files(input) {
        Output::ensure_distinct(own, file)?;
    }
    if origin.is_aird {
        Output::ensure_outside_run(input, file)
    } else {
        Output::ensure_distinct(input, file)
    }
}
