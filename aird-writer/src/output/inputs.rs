//! Keeps outputs off their own inputs, which not even `--force` may replace.

use std::path::Path;

use aird_format::{Error, Result};

use super::Output;

/// The files of a run differ in these extensions, and the run may be named by any of them: `X.aird`
/// with our `X.aird.json`, or with upstream's `X.json` or `X.index`.
const RUN_EXTENSIONS: [&str; 5] = ["aird", "aird.json", "json", "index", ""];

impl Output {
    /// Refuses an output path that is the input, whether by name or by a link, or that is one of
    /// the files of an input that is a folder.
    #[doc(hidden)]
    pub fn ensure_distinct(input: impl AsRef<Path>, output: impl AsRef<Path>) -> Result<()> {
        let input = input.as_ref();
        let output = output.as_ref();
        let relation = if is_same_file(input, output) {
            "is the input"
        } else if is_file_of(input, output) {
            "is part of the input"
        } else {
            return Ok(());
        };
        let cause = format!("{relation}, {}; choose another output", input.display());
        Err(Error::invalid(cause).in_file(output.display()))
    }

    /// Refuses an output path that is any of the files of the Aird run at `run`.
    #[doc(hidden)]
    pub fn ensure_outside_run(run: impl AsRef<Path>, output: impl AsRef<Path>) -> Result<()> {
        let run = run.as_ref();
        let output = output.as_ref();
        Self::ensure_distinct(run, output)?;
        for extension in RUN_EXTENSIONS {
            for spelling in [extension.to_owned(), extension.to_uppercase()] {
                let part = run.with_extension(spelling);
                if part.is_file() {
                    Self::ensure_distinct(part, output)?;
                }
            }
        }
        Ok(())
    }
}

fn is_same_file(input: &Path, output: &Path) -> bool {
    // Comparing opens both, which would block on a pipe.
    input.is_file() && output.is_file() && same_file::is_same_file(input, output).unwrap_or(false)
}

fn is_file_of(folder: &Path, file: &Path) -> bool {
    match (folder.canonicalize(), file.canonicalize()) {
        (Ok(folder), Ok(file)) => folder.is_dir() && file.starts_with(folder),
        _ => false,
    }
}
