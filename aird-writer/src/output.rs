use std::{
    fs::{self, File},
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
    sync::{Mutex, MutexGuard, PoisonError},
    thread::{self, JoinHandle},
    time::Duration,
};

use aird_format::{Error, ErrorKind, Result};
use tempfile::TempPath;

const PREFIX: &str = ".aird-";
const SUFFIX: &str = ".partial";
/// A younger unlocked file may belong to a writer that is about to lock it.
const ABANDONED_AFTER: Duration = Duration::from_secs(2);

/// Syncing along the way leaves little for the commit to wait for.
const SYNC_BYTES: usize = 16 << 20;

static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// A file that appears whole or not at all.
///
/// Bytes go to a hidden file beside the destination, which [`Output::commit`] syncs and renames.
/// Dropping the output removes it, and the next output in that folder removes what a killed
/// process left.
#[derive(Debug)]
pub struct Output {
    file: BufWriter<File>,
    temporary: TempPath,
    destination: PathBuf,
    overwrite: bool,
    unsynced_bytes: usize,
    syncing: Option<JoinHandle<io::Result<()>>>,
    _entry: Entry,
}

impl Output {
    /// Starts a file at `path`, which may exist only if `overwrite` is set.
    pub fn create(path: impl AsRef<Path>, overwrite: bool) -> Result<Self> {
        let path = path.as_ref();
        Self::start(path, overwrite).map_err(|error| error.in_file(path.display()))
    }

    fn start(path: &Path, overwrite: bool) -> Result<Self> {
        if path.to_str().is_some_and(aird_format::is_url) {
            return Err(Error::invalid("is a URL; outputs are local files"));
        }
        if fs::metadata(path).is_ok_and(|existing| !existing.is_file()) {
            return Err(Error::invalid(
                "is a folder or a device; name a file to write",
            ));
        }
        if !overwrite && path.symlink_metadata().is_ok() {
            return Err(already_exists());
        }
        let folder = folder_of(path);
        remove_abandoned(folder);
        let (file, temporary) = tempfile::Builder::new()
            .prefix(PREFIX)
            .suffix(SUFFIX)
            .make_in(folder, |path| File::create_new(path))
            .map_err(|error| Error::from(error).at("cannot write in its folder"))?
            .into_parts();
        // Some network file systems have no locks; nothing is swept there either.
        let _ = file.try_lock();
        unfinished().push(temporary.to_path_buf());
        Ok(Self {
            file: BufWriter::with_capacity(1 << 18, file),
            _entry: Entry(temporary.to_path_buf()),
            temporary,
            destination: path.to_owned(),
            overwrite,
            unsynced_bytes: 0,
            syncing: None,
        })
    }

    /// Refuses an output path that is the input, whether by name or by a link.
    #[doc(hidden)]
    pub fn ensure_distinct(input: impl AsRef<Path>, output: impl AsRef<Path>) -> Result<()> {
        let (input, output) = (input.as_ref(), output.as_ref());
        // Comparing opens both, which would block on a pipe.
        if input.is_file()
            && output.is_file()
            && same_file::is_same_file(input, output).unwrap_or(false)
        {
            let cause = format!("is the input, {}; choose another output", input.display());
            return Err(Error::invalid(cause).in_file(output.display()));
        }
        Ok(())
    }

    /// The hidden file, for libraries that insist on opening a path themselves.
    #[doc(hidden)]
    pub fn temporary_path(&self) -> &Path {
        &self.temporary
    }

    pub(crate) fn destination(&self) -> &Path {
        &self.destination
    }

    /// Syncs the file and gives it its name.
    pub fn commit(mut self) -> Result<()> {
        let synced = self
            .finish_syncing()
            .and_then(|()| self.file.flush())
            .and_then(|()| self.file.get_ref().sync_all());
        let name = self.destination.display();
        synced.map_err(|error| Error::from(error).in_file(&name))?;
        drop(self.file);
        let renamed = if self.overwrite {
            self.temporary.persist(&self.destination)
        } else {
            self.temporary.persist_noclobber(&self.destination)
        };
        renamed.map_err(|failure| match failure.error.kind() {
            io::ErrorKind::AlreadyExists => already_exists().in_file(&name),
            _ => Error::from(failure.error).in_file(&name),
        })?;
        // Not every platform can sync a folder, and the file is whole either way.
        let _ = File::open(folder_of(&self.destination)).and_then(|folder| folder.sync_all());
        Ok(())
    }

    /// Removes this process's unfinished outputs, for a signal handler to call before it exits.
    pub fn discard_unfinished() {
        for path in unfinished().drain(..) {
            let _ = fs::remove_file(path);
        }
    }

    fn sync_in_background(&mut self) -> io::Result<()> {
        if self.unsynced_bytes >= SYNC_BYTES
            && self.syncing.as_ref().is_none_or(JoinHandle::is_finished)
        {
            self.finish_syncing()?;
            let file = self.file.get_ref().try_clone()?;
            self.syncing = thread::Builder::new().spawn(move || file.sync_data()).ok();
            self.unsynced_bytes = 0;
        }
        Ok(())
    }

    /// The system reports a failed sync only once, so its result must not be dropped.
    fn finish_syncing(&mut self) -> io::Result<()> {
        let failed = |_| Err(io::Error::other("syncing failed"));
        self.syncing
            .take()
            .map_or(Ok(()), |syncing| syncing.join().unwrap_or_else(failed))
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

#[derive(Debug)]
struct Entry(PathBuf);

impl Drop for Entry {
    fn drop(&mut self) {
        unfinished().retain(|path| *path != self.0);
    }
}

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

fn already_exists() -> Error {
    Error::new(
        ErrorKind::Io(io::ErrorKind::AlreadyExists),
        "already exists; use --force to replace it",
    )
}

fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// A live writer holds a lock on its file, so one that can be locked has lost its process.
fn remove_abandoned(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name();
        if !name
            .to_str()
            .is_some_and(|name| name.starts_with(PREFIX) && name.ends_with(SUFFIX))
        {
            continue;
        }
        let age = entry
            .metadata()
            .ok()
            .filter(|meta| meta.is_file())
            .and_then(|meta| meta.modified().ok()?.elapsed().ok());
        if age.is_some_and(|age| age > ABANDONED_AFTER)
            && File::open(entry.path()).is_ok_and(|file| file.try_lock().is_ok())
        {
            let _ = fs::remove_file(entry.path());
        }
    }
}
