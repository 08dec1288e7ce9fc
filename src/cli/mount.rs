use std::{
    fs,
    io::{self, Write},
    path::{Path, PathBuf},
    sync::mpsc,
    time::Duration,
};

use aird_format::{Error, Result};
use aird_mount::Mount;

use super::signals;

/// How often to look whether another program has unmounted the folder.
const CHECK_INTERVAL: Duration = Duration::from_millis(200);

/// Show each Aird file of a folder as an mzML that takes no disk space
///
/// It stays in the foreground until it is interrupted. The files are read-only, and no other user
/// can read them. This needs Linux and FUSE.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  aird mount study/ mzml/")]
pub struct Args {
    /// The folder of Aird files; its subfolders are shown too
    folder: PathBuf,
    /// The folder in which the mzML files appear; it is made if need be
    mountpoint: PathBuf,
}

pub fn run(args: Args) -> Result<()> {
    fs::read_dir(&args.folder)
        .map_err(|error| Error::from(error).in_file(args.folder.display()))?;
    let is_ours = make_folder(&args.mountpoint)?;
    let outcome = serve(&args);
    if is_ours {
        _ = fs::remove_dir(&args.mountpoint);
    }
    outcome
}

/// Prints why a read failed, which the program that asked for it cannot be told.
pub(super) fn report(error: &Error) {
    _ = writeln!(io::stderr(), "error: {error}");
}

/// Says whether the folder had to be made.
fn make_folder(path: &Path) -> Result<bool> {
    let error = match fs::metadata(path) {
        Ok(metadata) if metadata.is_dir() => return Ok(false),
        Ok(_) => Error::invalid("is not a folder"),
        Err(error) if error.kind() == io::ErrorKind::NotConnected => {
            Error::invalid("a mount that was killed is still here; `fusermount3 -u` removes it")
        }
        Err(_) => match fs::create_dir(path) {
            Ok(()) => return Ok(true),
            Err(error) => error.into(),
        },
    };
    Err(error.in_file(path.display()))
}

fn serve(args: &Args) -> Result<()> {
    let (interrupt, interrupted) = mpsc::channel();
    // With no sender left, as when no handler can be set, waiting would return at once.
    let _sender = interrupt.clone();
    signals::on_interrupt(move || _ = interrupt.send(()));
    let mount = Mount::new(&args.folder, &args.mountpoint, report)?;
    let place = args.mountpoint.display();
    _ = writeln!(io::stderr(), "mounted at {place}; Ctrl-C unmounts");
    while mount.is_active() && interrupted.recv_timeout(CHECK_INTERVAL).is_err() {}
    mount.unmount().map_err(|error| error.in_file(place))
}
