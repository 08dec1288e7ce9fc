//! What became of a batch, for its last line.

use aird_format::{Error, Result};

use crate::cli::convert::{
    Outcome,
    display::{say, sizes},
};

/// The counts so far.
#[derive(Default)]
pub struct Totals {
    converted: usize,
    skipped: usize,
    /// The names of the files that failed. In a long job their errors have scrolled away.
    failed: Vec<String>,
    input_bytes: u64,
    output_bytes: u64,
}

impl Totals {
    pub fn add(&mut self, outcome: Outcome) {
        match outcome {
            Outcome::Skipped => self.skipped += 1,
            Outcome::Converted(report) => {
                self.converted += 1;
                self.input_bytes += report.input_bytes;
                self.output_bytes += report.output_bytes;
            }
        }
    }

    pub fn add_failure(&mut self, name: String) {
        self.failed.push(name);
    }

    /// Shows the last line, or returns it as the error if anything failed.
    pub fn finish(self, quiet: bool) -> Result<()> {
        let total = self.converted + self.skipped + self.failed.len();
        let totals = format!(
            "converted {} of {total} files: {}; {} skipped",
            self.converted,
            sizes(self.input_bytes, self.output_bytes),
            self.skipped
        );
        if self.failed.is_empty() {
            if !quiet {
                say(format_args!("{totals}, 0 failed"));
            }
            return Ok(());
        }
        if !quiet {
            for name in &self.failed {
                say(format_args!("failed: {name}"));
            }
        }
        let failures = self.failed.len();
        Err(Error::invalid(format!(
            "{failures} of {total} files failed; {totals}"
        )))
    }
}
