use std::{
    fmt::Display,
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
};

use aird_format::{Result, TimeUnit};
use aird_reader::Run;
use aird_table::{Field, TableFormat, TableWriter, Value};
use aird_writer::Output;

/// The unit of the times that a command shows.
#[derive(clap::Args)]
pub struct Times {
    /// Show times in minutes; their columns are then headed as in "rt (min)"
    #[arg(long)]
    minutes: bool,
}

impl Times {
    pub fn unit(&self) -> TimeUnit {
        if self.minutes {
            TimeUnit::Minutes
        } else {
            TimeUnit::Seconds
        }
    }
}

/// Where a command's text goes, and its plot.
#[derive(clap::Args)]
pub struct Destination {
    /// Write to a file instead of standard output; a table may be .tsv, .csv or .parquet
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Draw a picture, as .png or .svg; the text is then written only to a file or a pipe
    #[cfg(feature = "view")]
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Replace existing outputs
    #[arg(short, long)]
    force: bool,
}

impl Destination {
    pub fn file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|&path| path != "-")
    }

    /// Starts the text. Neither output may be the run, the index beside it, or the other.
    pub fn open(&self, run: &Path) -> Result<Sink> {
        self.open_for_all(&[run])
    }

    /// [`Self::open`] for a command that reads several runs.
    pub fn open_for_all(&self, runs: &[impl AsRef<Path>]) -> Result<Sink> {
        #[cfg(feature = "view")]
        if let Some(plot) = &self.plot {
            for run in runs {
                Output::ensure_outside_run(run.as_ref(), plot)?;
            }
            if self.output.is_none() && io::IsTerminal::is_terminal(&io::stdout()) {
                return Ok(Sink::Nowhere);
            }
        }
        Sink::create(self.file(), self.force, runs)
    }

    #[cfg(all(feature = "view", feature = "swath"))]
    pub fn has_plot(&self) -> bool {
        self.plot.is_some()
    }

    /// Starts a table, in the format that the output's extension names.
    pub fn table(&self, run: &Path, fields: Vec<Field>) -> Result<TableSink> {
        let sink = self.open(run)?;
        Ok(TableSink(TableWriter::new(
            sink,
            table_format(self.file()),
            fields,
        )?))
    }

    /// Refuses to write over `input`.
    pub fn spare(&self, input: &Path) -> Result<()> {
        #[cfg(feature = "view")]
        if let Some(plot) = &self.plot {
            Output::ensure_distinct(input, plot)?;
        }
        self.file()
            .map_or(Ok(()), |path| Output::ensure_distinct(input, path))
    }

    /// Saves the figure if one was asked for. Call it before writing text, which a closed pipe ends.
    #[cfg(feature = "view")]
    pub fn draw(&self, figure: impl FnOnce() -> Result<aird_plot::Figure>) -> Result<()> {
        let Some(plot) = &self.plot else {
            return Ok(());
        };
        if self.file().map(std::path::absolute).transpose()? == Some(std::path::absolute(plot)?) {
            let cause = "is named for both the text and the plot";
            return Err(aird_format::Error::invalid(cause).in_file(plot.display()));
        }
        figure()?.save(plot, self.force)
    }
}

/// The format for a table at `path`, or on standard output.
pub fn table_format(path: Option<&Path>) -> TableFormat {
    let Some(path) = path else {
        return TableFormat::Tsv;
    };
    // Scripts have always been free to choose any name, so an odd one is no error.
    TableFormat::of_path(path).unwrap_or_else(|_| {
        let remark = "is written as tab-separated text; the extensions are .tsv, .csv and .parquet";
        warn_of(path, &[remark.to_owned()]);
        TableFormat::Tsv
    })
}

/// A table that reaches a file only through [`TableSink::finish`].
pub struct TableSink(TableWriter<Sink>);

impl TableSink {
    /// Adds one row, or a row for each number of the values that are lists.
    pub fn push(&mut self, values: &[Value]) -> Result<()> {
        self.0.push(values)
    }

    pub fn finish(self) -> Result<()> {
        self.0.finish()?.finish()
    }
}

/// Buffered text, which reaches a file only through [`Sink::finish`].
pub enum Sink {
    File(Output),
    Stdout(BufWriter<io::StdoutLock<'static>>),
    /// Whoever asks for a plot does not want its numbers all over the terminal.
    #[cfg(feature = "view")]
    Nowhere,
}

impl Sink {
    /// A file that is no part of any of the `runs`, or without a path standard output.
    pub fn create(path: Option<&Path>, force: bool, runs: &[impl AsRef<Path>]) -> Result<Self> {
        let Some(path) = path else {
            return Ok(Self::Stdout(BufWriter::with_capacity(
                1 << 16,
                io::stdout().lock(),
            )));
        };
        for run in runs {
            Output::ensure_outside_run(run.as_ref(), path)?;
        }
        Ok(Self::File(Output::create(path, force)?))
    }

    pub fn finish(self) -> Result<()> {
        match self {
            Self::File(file) => file.commit(),
            Self::Stdout(mut stdout) => Ok(stdout.flush()?),
            #[cfg(feature = "view")]
            Self::Nowhere => Ok(()),
        }
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::File(file) => file.write(bytes),
            Self::Stdout(stdout) => stdout.write(bytes),
            #[cfg(feature = "view")]
            Self::Nowhere => Ok(bytes.len()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::File(file) => file.flush(),
            Self::Stdout(stdout) => stdout.flush(),
            #[cfg(feature = "view")]
            Self::Nowhere => Ok(()),
        }
    }
}

/// Writes a line to standard error. A closed one is no reason to fail.
pub fn tell(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Reports what the reader had to guess. Call it last, because warnings gather as a run is read.
pub fn warn(run: &Run) {
    for warning in run.warnings() {
        tell(format_args!("warning: {}: {warning}", run.name()));
    }
}

/// Reports remarks on a file other than the run.
pub fn warn_of(file: &Path, warnings: &[String]) {
    for warning in warnings {
        let remark = aird_format::Error::invalid(warning).in_file(file.display());
        tell(format_args!("warning: {remark}"));
    }
}

/// A plot's title: the run's file name, then what is drawn.
#[cfg(feature = "view")]
pub fn title(run: &Run, subject: impl Display) -> String {
    let name = Path::new(run.name()).file_name().unwrap_or_default();
    format!("{}: {subject}", name.display())
}

/// Refuses more traces than a plot could tell apart.
#[cfg(feature = "view")]
pub fn check_plotted(traces: usize) -> Result<()> {
    const MOST: usize = 100;
    if traces > MOST {
        let cause = format!("--plot draws at most {MOST} traces, not {traces}");
        return Err(aird_format::Error::limit(cause));
    }
    Ok(())
}
