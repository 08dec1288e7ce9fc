//! The command line, in the library so that the Python package can offer it too.

mod chromatogram;
mod convert;
mod destination;
#[cfg(feature = "mount")]
mod exec;
#[cfg(feature = "swath")]
mod extract;
mod folders;
mod info;
#[cfg(feature = "mount")]
mod mount;
#[cfg(feature = "swath")]
mod quantify;
#[cfg(feature = "swath")]
mod score;
mod selection;
mod signals;
mod spectra;
mod spectrum;
mod synthesize;
mod usage;
mod values;
mod verify;
#[cfg(feature = "view")]
mod view;
mod xic;

use std::{
    ffi::OsString,
    io::{self, Write},
};

use aird_format::{ErrorKind, Result};
use clap::{CommandFactory, Parser, Subcommand, builder::RangedI64ValueParser, value_parser};

use crate::threads::MAX_THREADS;

/// Small, fast, exact storage for mass-spectrometry runs
#[derive(Parser)]
#[command(name = "aird", bin_name = "aird", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Convert(convert::Args),
    Info(info::Args),
    Spectra(spectra::Args),
    Spectrum(spectrum::Args),
    Xic(xic::Args),
    Chromatogram(chromatogram::Args),
    #[cfg(feature = "swath")]
    Quantify(quantify::Args),
    #[cfg(feature = "swath")]
    Extract(extract::Args),
    #[cfg(feature = "swath")]
    Score(score::Args),
    Verify(verify::Args),
    #[cfg(feature = "view")]
    View(view::Args),
    #[cfg(feature = "mount")]
    Mount(mount::Args),
    #[cfg(feature = "mount")]
    Exec(exec::Args),
    Synthesize(synthesize::Args),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  aird completions bash > ~/.local/share/bash-completion/completions/aird"
    )]
    Completions {
        /// The shell to write for
        shell: clap_complete::Shell,
    },
}

/// Runs the command that `arguments` spell, program name first, and returns its exit status.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments: Vec<OsString> = arguments.into_iter().collect();
    let command = match Cli::try_parse_from(&arguments) {
        Ok(cli) => cli.command,
        Err(usage) => return usage::print(&usage, &arguments),
    };
    match run(command) {
        Ok(status) => status,
        Err(error) if error.kind() == ErrorKind::Io(io::ErrorKind::BrokenPipe) => 0,
        Err(error) => {
            let _ = writeln!(io::stderr(), "error: {error}");
            1
        }
    }
}

fn run(command: Command) -> Result<u8> {
    match command {
        // These have temporary files or mounts of their own to remove.
        #[cfg(feature = "view")]
        Command::View(_) => {}
        #[cfg(feature = "mount")]
        Command::Mount(_) | Command::Exec(_) => {}
        _ => signals::discard_outputs_on_interrupt(),
    }
    match command {
        Command::Convert(args) => convert::run(args),
        Command::Info(args) => info::run(args),
        Command::Spectra(args) => spectra::run(args),
        Command::Spectrum(args) => spectrum::run(args),
        Command::Xic(args) => xic::run(args),
        Command::Chromatogram(args) => chromatogram::run(args),
        #[cfg(feature = "swath")]
        Command::Quantify(args) => quantify::run(args),
        #[cfg(feature = "swath")]
        Command::Extract(args) => extract::run(args),
        #[cfg(feature = "swath")]
        Command::Score(args) => score::run(args),
        Command::Verify(args) => verify::run(args),
        #[cfg(feature = "view")]
        Command::View(args) => view::run(args),
        #[cfg(feature = "mount")]
        Command::Mount(args) => mount::run(args),
        #[cfg(feature = "mount")]
        Command::Exec(args) => return exec::run(args),
        Command::Synthesize(args) => synthesize::run(args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "aird", &mut script);
            Ok(io::stdout().write_all(&script)?)
        }
    }?;
    Ok(0)
}

fn read_windows(path: &std::path::Path) -> Result<Vec<(f64, f64)>> {
    let windows = aird_table::Windows::open(path)?;
    destination::warn_of(path, &windows.warnings);
    Ok(windows.bounds)
}

fn thread_count() -> RangedI64ValueParser<u16> {
    value_parser!(u16).range(1..=i64::from(MAX_THREADS))
}
