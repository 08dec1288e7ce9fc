mod inputs;
#[cfg(feature = "swath")]
mod library;

use std::{
    io::{self, Write},
    path::PathBuf,
    sync::mpsc::{self, Sender},
    thread,
    time::Duration,
};

use aird_format::Result;
use aird_view::Viewer;

use inputs::{Conversions, Scratch};

/// Long enough for an open page to ask once more, and learn why the viewer is ending.
const LAST_WORD: Duration = Duration::from_millis(400);

/// Look at runs in the browser
#[derive(clap::Args)]
#[command(after_help = "Examples:
  aird view run.aird
  aird view control.aird treated.mzML --library library.tsv
  aird view run.aird --no-open --port 8000")]
pub struct Args {
    /// Aird files; mzML, mzXML, MGF and Bruker .d folders are converted to a temporary file first
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// An assay library, to search for peptides and draw their fragments
    #[cfg(feature = "swath")]
    #[arg(long, value_name = "FILE")]
    library: Option<PathBuf>,
    /// The port on 127.0.0.1 [default: a free one]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Print the address without opening a browser
    #[arg(long)]
    no_open: bool,
}

pub fn run(args: Args) -> Result<()> {
    let viewer = Viewer::bind(args.port.unwrap_or(0))?;
    // Whatever ends the viewer first says how: Ctrl-C, or a failure on any thread.
    let (end, ending) = mpsc::channel();
    let interrupt = end.clone();
    super::signals::on_interrupt(move || drop(interrupt.send(Ok(()))));

    let conversions = Conversions::open_or_queue(&args.files, viewer.catalog())?;
    #[cfg(feature = "swath")]
    if let Some(path) = args.library {
        in_background(&end, library::job(path, viewer.catalog())?);
    }
    let scratch = (!conversions.is_empty()).then(Scratch::new).transpose()?;
    writeln!(io::stdout(), "{}", viewer.url())?;
    let mut stderr = io::stderr();
    if !args.no_open
        && let Err(error) = viewer.open_browser()
    {
        let _ = writeln!(stderr, "warning: no browser could be started: {error}");
    }
    let _ = writeln!(stderr, "The viewer is at that address. Ctrl-C stops it.");

    if let Some(folder) = scratch.as_ref().map(|scratch| scratch.path().to_owned()) {
        in_background(&end, move || conversions.run(&folder));
    }
    in_background(&end, move || viewer.serve());
    let outcome = ending.recv().unwrap_or(Ok(()));
    outcome.inspect_err(|_| thread::sleep(LAST_WORD))
}

/// Starts a job whose failure ends the viewer.
fn in_background(end: &Sender<Result<()>>, job: impl FnOnce() -> Result<()> + Send + 'static) {
    let end = end.clone();
    thread::spawn(move || job().map_err(|error| end.send(Err(error))));
}
