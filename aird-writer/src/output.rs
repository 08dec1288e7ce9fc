//! Files that appear whole or not at all.
//!
//! Bytes go to a hidden file in the destination's folder, which gets its name only once it is
//! synced. Nothing is locked, because on Windows and SMB shares a lock would shut out the libraries
//! that open the hidden file themselves.

mod hidden;
mod inputs;
mod system;

use std::{
    fs::{self, File},
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
    thread::{self, JoinHandle},
};

use aird_format::{Error, ErrorKind, Result};
use hidden::{HiddenFile, Readers};

const BUFFER_BYTES: usize = 1 << 18;
/// Syncing along the way leaves little for the commit to wait for.
const SYNC_BYTES: usize = 16 << 20;

/// A file that appears whole or not at all.
///
/// Bytes go to a hidden file beside the destination, which [`Output::commit`] syncs and renames.
/// Dropping the output removes it, and a later output in that folder removes what a killed
/// process left.
///
/// ```
/// use std::io::Write;
///
/// # let folder = tempfile::tempdir()?;
/// let path = folder.path().join("notes.txt");
/// let mut output = aird_writer::Output::create(&path, false)?;
/// writeln!(output, "done")?;
/// assert!(!path.exists());
/// output.commit()?;
/// assert!(path.exists());
/// # Ok::<(), aird_format::Error>(())
/// ```
#[derive(Debug)]
pub struct Output {
    file: BufWriter<File>,
    hidden: HiddenFile,
    destination: PathBuf,
    overwrite: bool,
    unsynced_bytes: usize,
    syncing: Option<JoinHandle<io::Result<()>>>,
}

impl Output {
    /// Starts a file at `path`, which may exist only if `overwrite` is set.
    pub fn create(path: impl AsRef<Path>, overwrite: bool) -> Result<Self> {
        let path = path.as_ref();
        Self::check_destination(path, overwrite)?;
        Self::start(folder_of(path), Readers::Usual, path, overwrite)
    }

    /// Starts a file of working data for the output at `path`, to be read through
    /// [`Output::temporary_path`] and then dropped. Only its owner can read it.
    ///
    /// It lies beside that output, or in the system's temporary folder if `path` is `-`.
    #[doc(hidden)]
    pub fn scratch(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if path == Path::new("-") {
            let folder = std::env::temp_dir();
            return Self::start(&folder, Readers::Owner, &folder, false);
        }
        Self::start(folder_of(path), Readers::Owner, path, false)
    }

    /// Finds out before any work whether a file can be given the name `path`.
    pub(crate) fn check_destination(path: &Path, overwrite: bool) -> Result<()> {
        let refusal = match path.symlink_metadata() {
            _ if path.to_str().is_some_and(aird_format::is_url) => {
                Error::invalid("is a URL; outputs are local files")
            }
            Err(error) if error.kind() == io::ErrorKind::InvalidFilename => error.into(),
            // Making the hidden file reports a folder that is missing or closed to us.
            Err(_) => return Ok(()),
            Ok(_) if fs::metadata(path).is_ok_and(|existing| !existing.is_file()) => {
                Error::invalid("is a folder or a device; name a file to write")
            }
            Ok(_) if !overwrite => already_exists(),
            Ok(_) if system::stays_in_use(path) => in_use(),
            Ok(_) => return Ok(()),
        };
        Err(refusal.in_file(path.display()))
    }

    fn start(folder: &Path, readers: Readers, path: &Path, overwrite: bool) -> Result<Self> {
        hidden::remove_abandoned(folder);
        let (file, hidden) = HiddenFile::create(folder, readers).map_err(|error| {
            Error::from(error)
                .at("cannot write in its folder")
                .in_file(path.display())
        })?;
        Ok(Self {
            file: BufWriter::with_capacity(BUFFER_BYTES, file),
            hidden,
            destination: path.to_owned(),
            overwrite,
            unsynced_bytes: 0,
            syncing: None,
        })
    }

    /// The hidden file, for libraries that insist on opening a path themselves.
    #[doc(hidden)]
    pub fn temporary_path(&self) -> &Path {
        self.hidden.path()
    }

    /// Syncs a file that such a library writes, as far as its file system can.
    #[doc(hidden)]
    pub fn sync_file(file: &File) -> io::Result<()> {
        system::sync(file)
    }

    pub(crate) fn destination(&self) -> &Path {
        &self.destination
    }

    pub(crate) fn overwrites(&self) -> bool {
        self.overwrite
    }

    /// Syncs the file and gives it its name.
    pub fn commit(mut self) -> Result<()> {
        self.sync().map_err(|error| self.named(error))?;
        // Some shares cannot rename an open file. On Windows, being open marks it as alive.
        #[cfg(not(windows))]
        drop(self.file);
        let destination = &self.destination;
        if let Err(error) = self.hidden.rename(destination, self.overwrite) {
            let error = match error.kind() {
                io::ErrorKind::AlreadyExists => already_exists(),
                _ if system::is_in_use(destination) => in_use(),
                _ => error.into(),
            };
            return Err(error.in_file(destination.display()));
        }
        // Not every platform can sync a folder, and the file is whole either way.
        let _ = File::open(folder_of(destination)).and_then(|folder| folder.sync_all());
        Ok(())
    }

    /// Removes this process's unfinished outputs, for a signal handler to call before it exits.
    pub fn discard_unfinished() {
        hidden::remove_unfinished();
    }

    fn sync(&mut self) -> io::Result<()> {
        self.finish_syncing()?;
        self.file.flush()?;
        system::sync(self.file.get_ref())
    }

    fn sync_in_background(&mut self) -> io::Result<()> {
        let is_idle = self.syncing.as_ref().is_none_or(JoinHandle::is_finished);
        if self.unsynced_bytes >= SYNC_BYTES && is_idle {
            self.finish_syncing()?;
            let file = self.file.get_ref().try_clone()?;
            // Without a thread, the commit does all the syncing.
            self.syncing = thread::Builder::new()
                .spawn(move || system::sync(&file))
                .ok();
            self.unsynced_bytes = 0;
        }
        Ok(())
    }

    /// The system reports a failed sync only once, so its result must not be dropped.
    fn finish_syncing(&mut self) -> io::Result<()> {
        match self.syncing.take().map(JoinHandle::join) {
            None => Ok(()),
            Some(Ok(synced)) => synced,
            Some(Err(_)) => Err(io::Error::other("syncing failed")),
        }
    }

    fn named(&self, error: io::Error) -> io::Error {
        io::Error::new(
            error.kind(),
            Error::from(error).in_file(self.destination.display()),
        )
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self
            .sync_in_background()
            .and_then(|()| self.file.write(bytes))
            .map_err(|error| self.named(error))?;
        self.unsynced_bytes += written;
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush().map_err(|error| self.named(error))
    }
}

fn already_exists() -> Error {
    Error::new(
        ErrorKind::Io(io::ErrorKind::AlreadyExists),
        "already exists; use --force to replace it",
    )
}

fn in_use() -> Error {
    Error::new(
        ErrorKind::Io(io::ErrorKind::ResourceBusy),
        "is in use; close it in the program that has it open, or choose another output",
    )
}

fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    }
}
