//! What `aird extract` and `aird score` share: their inputs, their plan and their reports.

use std::{
    fmt::Display,
    io::{self, Write},
    num::NonZeroUsize,
    path::{Path, PathBuf},
};

use aird_format::{Error, Result};
use aird_reader::Run;
use aird_swath::{Extraction, Library};
use aird_writer::Output;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::flags::{TimeFlags, TraceFlags};

#[derive(clap::Args)]
pub struct Setup {
    /// The Aird file or URL
    file: PathBuf,
    /// The assay library: TSV or CSV (gzipped too), TraML, PQP or Parquet
    #[arg(long, value_name = "FILE")]
    library: PathBuf,
    /// Write to a file instead of a table on standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace a file that exists
    #[arg(long)]
    pub force: bool,
    /// The threads to use [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    #[command(flatten)]
    traces: TraceFlags,
    #[command(flatten)]
    times: TimeFlags,
}

impl Setup {
    pub fn output(&self) -> Option<&Path> {
        self.output.as_deref().filter(|&path| path != "-")
    }

    /// Reads the inputs, reports what the run does not cover, and runs `work` on the threads.
    pub fn with_extraction(
        &self,
        work: impl FnOnce(&Extraction) -> Result<()> + Send,
    ) -> Result<()> {
        self.check_output()?;
        let threads = self.threads.map_or(0, NonZeroUsize::get);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.map_err(Error::invalid)?.install(|| {
            let run = Run::open(&self.file)?;
            let library = Library::open(&self.library)?;
            let mut options = self.traces.options()?;
            self.times.apply(&run, &mut options)?;
            let extraction = Extraction::new(&run, &library, &options)?;
            for warning in run.warnings().iter().chain(&extraction.coverage().warnings) {
                tell(format_args!("warning: {warning}"));
            }
            if extraction.coverage().traces == 0 {
                let cause = format!("none of its transitions can be traced in {}", run.name());
                return Err(Error::not_found(cause).in_file(self.library.display()));
            }
            work(&extraction)
        })
    }

    /// Refuses a bad output before any long work.
    fn check_output(&self) -> Result<()> {
        let Some(output) = self.output() else {
            return Ok(());
        };
        let others = [self.traces.input(), self.times.input()]
            .into_iter()
            .flatten();
        for input in others.chain([&*self.file, &self.library]) {
            Output::ensure_distinct(input, output)?;
        }
        Output::create(output, self.force).map(drop)
    }
}

/// Writes a line to standard error. A closed one is no reason to fail.
pub fn tell(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Advances a bar on a terminal, which is cleared when the closure is dropped.
pub fn progress(total: usize, unit: &'static str) -> impl FnMut(usize) -> Result<()> {
    let style =
        ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} {msg}, {eta} left");
    let bar = ProgressBar::new(total as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_message(unit)
        .with_finish(ProgressFinish::AndClear);
    move |done| {
        bar.inc(done as u64);
        Ok(())
    }
}
