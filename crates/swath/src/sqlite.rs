//! What the SQLite formats share.

use std::{
    fs::File,
    io,
    path::Path,
    sync::mpsc::{self, RecvTimeoutError},
    thread,
    time::Duration,
};

use aird_format::{Error, ErrorKind, Result};
use aird_writer::Output;
use rusqlite::{Connection, ErrorCode, OpenFlags};

const SYNC_INTERVAL: Duration = Duration::from_millis(100);

pub(crate) fn failure(error: rusqlite::Error) -> Error {
    let kind = match error.sqlite_error_code() {
        Some(ErrorCode::DiskFull) => ErrorKind::Io(io::ErrorKind::StorageFull),
        Some(ErrorCode::SystemIoFailure | ErrorCode::CannotOpen) => {
            ErrorKind::Io(io::ErrorKind::Other)
        }
        Some(ErrorCode::TooBig) => ErrorKind::Limit,
        _ => ErrorKind::Corrupt,
    };
    Error::new(kind, error)
}

/// Writes a new database whole or not at all: its `tables`, what `fill` inserts, then `indexes`.
pub(crate) fn write(
    path: &Path,
    overwrite: bool,
    (tables, indexes): (&str, &str),
    fill: impl FnOnce(&Connection) -> Result<()>,
) -> Result<()> {
    let output = Output::create(path, overwrite)?;
    // The output is ours alone, and is synced and renamed as a whole, so SQLite need do none of that.
    let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let files = if cfg!(windows) {
        "win32-none"
    } else {
        "unix-none"
    };
    let database = Connection::open_with_flags_and_vfs(output.temporary_path(), flags, files)
        .map_err(failure)?;
    let start = "PRAGMA page_size = 16384; PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;";
    let run = |statements: String| database.execute_batch(&statements).map_err(failure);
    run(format!("{start} BEGIN; {tables}"))?;
    syncing_meanwhile(output.temporary_path(), || {
        fill(&database)?;
        run(format!("{indexes} COMMIT;"))
    })?;
    database.close().map_err(|(_, error)| failure(error))?;
    output.commit()
}

/// Sends a file to the disk while `work` writes it, which leaves the last sync little to wait for.
fn syncing_meanwhile(path: &Path, work: impl FnOnce() -> Result<()>) -> Result<()> {
    let file = File::options().write(true).open(path)?;
    let (working, work_ended) = mpsc::channel::<()>();
    let keep_syncing = move || -> io::Result<()> {
        while work_ended.recv_timeout(SYNC_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            Output::sync_file(&file)?;
        }
        Ok(())
    };
    let syncing = thread::Builder::new().spawn(keep_syncing)?;
    let worked = work();
    drop(working);
    // The system may report a failed sync only once, so its result must not be dropped.
    let synced = syncing
        .join()
        .unwrap_or_else(|_| Err(io::Error::other("syncing failed")));
    worked?;
    Ok(synced?)
}
