//! `NAME.json`, the copy of a file's index for people and scripts.
//!
//! The user never named it, so it must not cost them a file: without leave to overwrite, it
//! replaces only the copy that an earlier `X.aird` left behind.

use std::{
    fs::{self, File},
    io::{self, Read, Write},
    path::{Path, PathBuf},
};

use aird_format::{Error, ErrorKind, Index, Result};

use crate::Output;

/// How every copy starts, white space aside.
const OPENING: &[u8] = br#"{"format":"aird","version":"#;
const OPENING_BYTES: u64 = 128;

/// The place of the copy that goes with one Aird file.
#[derive(Debug)]
pub struct IndexCopy {
    path: PathBuf,
    overwrite: bool,
    /// Beside any other name, an index is as likely to be one that the user saved.
    is_beside_aird: bool,
}

impl IndexCopy {
    /// The copy for the Aird file at `file`, which is written with or without leave to `overwrite`.
    pub fn of(file: &Path, overwrite: bool) -> Self {
        let extension = file.extension().unwrap_or_default();
        Self {
            path: file.with_added_extension("json"),
            overwrite,
            is_beside_aird: extension.eq_ignore_ascii_case("aird"),
        }
    }

    /// Where the copy goes.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Removes the copy of a file that was just replaced by one with none, where it would mislead.
    pub fn remove_outdated(&self) {
        if self.overwrite && self.is_earlier_copy() {
            let _ = fs::remove_file(&self.path);
        }
    }

    /// Finds out before any work whether the copy may be written.
    pub(crate) fn check(&self) -> Result<()> {
        Output::check_destination(&self.path, self.may_replace()).map_err(|error| {
            if error.kind() != ErrorKind::Io(io::ErrorKind::AlreadyExists) {
                return error;
            }
            let cause = "already exists where the copy of the index would go; \
                use --no-json to write none, or --force to replace it";
            Error::new(error.kind(), cause).in_file(self.path.display())
        })
    }

    /// Writes the copy, which appears once the result is committed.
    pub(crate) fn write(&self, index: &Index) -> Result<Output> {
        self.check()?;
        let mut copy = Output::create(&self.path, self.may_replace())?;
        let json = serde_json::to_string_pretty(index).map_err(Error::invalid)?;
        writeln!(copy, "{json}")?;
        copy.flush()?;
        Ok(copy)
    }

    fn may_replace(&self) -> bool {
        self.overwrite || self.is_earlier_copy()
    }

    fn is_earlier_copy(&self) -> bool {
        let is_plain_file = self.path.symlink_metadata().is_ok_and(|it| it.is_file());
        self.is_beside_aird && is_plain_file && starts_as_index(&self.path).unwrap_or(false)
    }
}

fn starts_as_index(path: &Path) -> io::Result<bool> {
    let mut start = Vec::new();
    File::open(path)?
        .take(OPENING_BYTES)
        .read_to_end(&mut start)?;
    start.retain(|byte| !byte.is_ascii_whitespace());
    Ok(start.starts_with(OPENING))
}
