//! One version of a run's file, and its document.
//!
//! A file that is replaced is another [`RunFile`], with an inode number of its own. Whatever the
//! kernel or we have cached of the old one therefore stays true.

use std::{
    fs::{self, Metadata},
    io,
    os::unix::fs::MetadataExt,
    path::PathBuf,
    sync::{Arc, OnceLock},
};

use aird_format::{Error, ErrorKind, Result};

use crate::{Document, cache::Cache};

/// The documents used last, of all mounts. One that is open is also held by its readers.
static DOCUMENTS: Cache<Stamp, Document> = Cache::new(32 << 20, 1);

/// What tells one version of a file from any other.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Stamp {
    /// The device and the inode.
    file: (u64, u64),
    length: u64,
    /// Seconds and nanoseconds.
    modified: (i64, i64),
}

impl Stamp {
    pub fn of(metadata: &Metadata) -> Self {
        Self {
            file: (metadata.dev(), metadata.ino()),
            length: metadata.len(),
            modified: (metadata.mtime(), metadata.mtime_nsec()),
        }
    }
}

pub(super) struct RunFile {
    path: PathBuf,
    stamp: Stamp,
    mzml_size: OnceLock<u64>,
}

impl RunFile {
    pub fn new(path: PathBuf, stamp: Stamp) -> Self {
        Self {
            path,
            stamp,
            mzml_size: OnceLock::new(),
        }
    }

    pub fn mzml_size(&self) -> Result<u64> {
        if let Some(&size) = self.mzml_size.get() {
            return Ok(size);
        }
        let size = self.document()?.size();
        Ok(*self.mzml_size.get_or_init(|| size))
    }

    pub fn document(&self) -> Result<Arc<Document>> {
        DOCUMENTS.get(self.stamp, || {
            let document = Document::open(&self.path)?;
            if self.stamp_now() != Some(self.stamp) {
                return Err(self.changed());
            }
            Ok(document)
        })
    }

    /// Whether the path still leads to this version.
    pub fn is_current(&self) -> bool {
        self.stamp_now() == Some(self.stamp)
    }

    /// An open file outlives being replaced or deleted, but not being written over.
    pub fn check_not_overwritten(&self) -> Result<()> {
        match self.stamp_now() {
            Some(now) if now.file == self.stamp.file && now != self.stamp => Err(self.changed()),
            _ => Ok(()),
        }
    }

    fn stamp_now(&self) -> Option<Stamp> {
        Some(Stamp::of(&fs::metadata(&self.path).ok()?))
    }

    fn changed(&self) -> Error {
        let cause = "the file was changed while it was being read; open it again";
        Error::new(ErrorKind::Io(io::ErrorKind::Other), cause).in_file(self.path.display())
    }
}
