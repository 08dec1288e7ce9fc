//! The hidden file behind an output, and the removal of those that killed processes left.
//!
//! A folder may be shared between machines that see neither each other's processes nor their
//! locks. So the name says who writes the file, `.aird-MACHINE-PROCESS-RANDOM.partial`, and a file
//! is removed only if it is this machine's and its writer is gone, or has lain untouched for hours.

use std::{
    fs::{self, DirEntry, File},
    io,
    path::{Path, PathBuf},
    process,
    sync::{Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use tempfile::TempPath;

use super::system;

const PREFIX: &str = ".aird-";
const SUFFIX: &str = ".partial";
/// Far longer than a live writer pauses, or than the clocks of two machines differ.
const ABANDONED_AFTER: Duration = Duration::from_hours(6);

static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Who may read a file.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Readers {
    /// Whoever may read any new file in its folder.
    Usual,
    Owner,
}

/// A file that is removed when this is dropped, unless it has been renamed.
#[derive(Debug)]
pub(super) struct HiddenFile {
    path: TempPath,
    _listing: Listing,
}

impl HiddenFile {
    pub(super) fn create(folder: &Path, readers: Readers) -> io::Result<(File, Self)> {
        let machine = system::machine().unwrap_or("unknown");
        let mut options = File::options();
        options.read(true).write(true).create_new(true);
        if readers == Readers::Owner {
            #[cfg(unix)]
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        }
        let (file, path) = tempfile::Builder::new()
            .prefix(&format!("{PREFIX}{machine}-{}-", process::id()))
            .suffix(SUFFIX)
            .make_in(folder, |path| options.open(path))?
            .into_parts();
        let _listing = Listing::new(&path);
        Ok((file, Self { path, _listing }))
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    /// Fails with [`io::ErrorKind::AlreadyExists`] rather than replace a file unasked.
    pub(super) fn rename(self, destination: &Path, overwrite: bool) -> io::Result<()> {
        if overwrite {
            return Ok(self.path.persist(destination)?);
        }
        let Err(failure) = self.path.persist_noclobber(destination) else {
            return Ok(());
        };
        if destination.symlink_metadata().is_ok() {
            return Err(io::ErrorKind::AlreadyExists.into());
        }
        // Some file systems have neither hard links nor a rename that refuses to replace. There,
        // having just looked is the best that can be done.
        Ok(failure.path.persist(destination)?)
    }
}

/// A place among the files that [`remove_unfinished`] removes.
#[derive(Debug)]
struct Listing(PathBuf);

impl Listing {
    fn new(path: &Path) -> Self {
        unfinished().push(path.to_owned());
        Self(path.to_owned())
    }
}

impl Drop for Listing {
    fn drop(&mut self) {
        unfinished().retain(|path| *path != self.0);
    }
}

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the hidden files of this process.
pub(super) fn remove_unfinished() {
    for path in unfinished().drain(..) {
        let _ = fs::remove_file(path);
    }
}

/// Removes the hidden files in `folder` that nobody will finish.
pub(super) fn remove_abandoned(folder: &Path) {
    let Ok(entries) = fs::read_dir(folder) else {
        return;
    };
    for entry in entries.flatten().filter(is_abandoned) {
        let _ = fs::remove_file(entry.path());
    }
}

fn is_abandoned(entry: &DirEntry) -> bool {
    let name = entry.file_name();
    let Some(label) = name.to_str().and_then(label_of) else {
        return false;
    };
    match local_writer(label) {
        Some(process) => system::writer_is_gone(process, &entry.path()),
        None => age_of(entry).is_some_and(|age| age > ABANDONED_AFTER),
    }
}

/// What stands between the prefix and the suffix, if `name` is a hidden file's.
fn label_of(name: &str) -> Option<&str> {
    name.strip_prefix(PREFIX)?.strip_suffix(SUFFIX)
}

/// The id of the writing process, if it was one of this machine's.
fn local_writer(label: &str) -> Option<u32> {
    let rest = label.strip_prefix(system::machine()?)?.strip_prefix('-')?;
    let (process, _random) = rest.split_once('-')?;
    process.parse().ok()
}

fn age_of(entry: &DirEntry) -> Option<Duration> {
    entry.metadata().ok()?.modified().ok()?.elapsed().ok()
}
