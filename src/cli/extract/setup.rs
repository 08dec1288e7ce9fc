//! What `aird extract` and `aird score` share: their inputs, their plan and their reports.

use std::path::{Path, PathBuf};

use aird_format::{Error, Result};
use aird_reader::Run;
use aird_swath::{Extraction, Library, Options};
use aird_writer::Output;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::flags::{TimeFlags, TraceFlags};
use crate::cli::{destination::tell, thread_count};

/// How an extraction is made, which differs between traces and scores.
type Plan = for<'a> fn(&'a Run, &'a Library, &Options) -> Result<Extraction<'a>>;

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
    /// Replace existing outputs
    #[arg(short, long)]
    pub force: bool,
    /// The number of threads [default: one per core]
    #[arg(long, value_name = "N", value_parser = thread_count())]
    threads: Option<u16>,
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
        plan: Plan,
        work: impl FnOnce(&Extraction) -> Result<()> + Send,
    ) -> Result<()> {
        self.check_output()?;
        crate::threads::pool(self.threads.map(usize::from))?.install(|| {
            let run = Run::open(&self.file)?;
            let library = Library::open(&self.library)?;
            let options = self.times.options(&run, &library, &self.traces)?;
            let extraction = plan(&run, &library, &options)?;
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
        for input in others.chain([&*self.library]) {
            Output::ensure_distinct(input, output)?;
        }
        Output::ensure_outside_run(&self.file, output)?;
        Output::create(output, self.force).map(drop)
    }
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
