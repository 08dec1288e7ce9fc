#[cfg_attr(not(unix), path = "exec/relay_elsewhere.rs")]
mod relay;

use std::{
    ffi::OsString,
    io::{self, Write},
    process::Command,
};

use aird_format::{Error, Result};
use aird_mount::Stage;

use self::relay::Relay;
use super::mount::report;

/// The statuses that shells give when a command cannot be started.
const NOT_FOUND: u8 = 127;
const NOT_RUNNABLE: u8 = 126;

/// Run a program that reads mzML on Aird files
///
/// Each argument that names an Aird file is replaced by an mzML of the same name: mounted where
/// FUSE works, otherwise written to the temporary folder. What the program writes beside that mzML
/// ends up beside the Aird file. The exit status is the program's.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  aird exec -- comet-ms -Pcomet.params run.aird
  aird exec -- FileInfo -in run.aird")]
pub struct Args {
    /// Let results replace files of the same name beside the Aird files
    #[arg(short, long)]
    force: bool,
    /// Write temporary mzML files even where they could be mounted
    #[arg(long)]
    no_mount: bool,
    /// The program and its arguments; no shell is involved
    #[arg(required = true, trailing_var_arg = true)]
    command: Vec<OsString>,
}

/// Returns the exit status.
pub fn run(args: Args) -> Result<u8> {
    // From here on no signal ends us before we have cleaned up.
    let mut relay = Relay::start()?;
    let mut stage = Stage::new(!args.no_mount, report)?;
    let mut command = Command::new(&args.command[0]);
    for argument in &args.command[1..] {
        let replaced = stage.argument(argument, &mut || relay.interruption().is_some());
        if let Some(status) = relay.interruption() {
            return Ok(status);
        }
        command.arg(replaced?);
    }
    let status = match command.spawn() {
        Ok(child) => relay.wait_for(child)?,
        Err(error) => return Ok(not_started(&command, error)),
    };
    for warning in stage.finish(args.force)?.warnings {
        _ = writeln!(io::stderr(), "warning: {warning}");
    }
    Ok(status)
}

fn not_started(command: &Command, error: io::Error) -> u8 {
    let status = match error.kind() {
        io::ErrorKind::NotFound => NOT_FOUND,
        _ => NOT_RUNNABLE,
    };
    let error = Error::from(error).at("cannot be run");
    report(&error.in_file(command.get_program().display()));
    status
}
