//! Moves a command's results from the temporary folder to where its runs are.

use std::{
    ffi::OsString,
    fs, io,
    path::{Path, PathBuf},
};

use aird_format::{Error, Result};

/// What became of a command's results.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Delivery {
    /// One for each result that got another name, because its own was taken.
    pub warnings: Vec<String>,
}

impl Delivery {
    /// Moves all that is in `folder` into `home`, merging subfolders of the same name.
    pub(super) fn move_contents(&mut self, folder: &Path, home: &Path, force: bool) -> Result<()> {
        // The command may have removed it.
        if !folder.exists() {
            return Ok(());
        }
        for entry in fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()? {
            let wanted = home.join(entry.file_name());
            let is_folder = entry.file_type()?.is_dir();
            let may_take = if is_folder {
                wanted.is_dir()
            } else {
                force && !wanted.is_dir()
            };
            let target = if may_take {
                wanted
            } else {
                self.free_name(wanted)
            };
            let named = |error| Error::from(error).in_file(target.display());
            if is_folder {
                fs::create_dir_all(&target).map_err(named)?;
                self.move_contents(&entry.path(), &target, force)?;
            } else {
                move_file(&entry.path(), &target).map_err(named)?;
            }
        }
        Ok(())
    }

    /// `wanted`, or if that exists `x.2.tsv`, `x.3.tsv` and so on for `x.tsv`.
    fn free_name(&mut self, wanted: PathBuf) -> PathBuf {
        let mut candidate = wanted.clone();
        let mut number = 1;
        while candidate.symlink_metadata().is_ok() {
            number += 1;
            let mut extension = OsString::from(number.to_string());
            if let Some(own) = wanted.extension() {
                extension.push(".");
                extension.push(own);
            }
            candidate = wanted.with_extension(extension);
        }
        if candidate != wanted {
            self.warnings.push(format!(
                "{} exists and was kept; the new result is {}. --force replaces it instead",
                wanted.display(),
                candidate.display()
            ));
        }
        candidate
    }
}

/// Between file systems the file is copied, and appears whole or not at all.
fn move_file(from: &Path, to: &Path) -> io::Result<()> {
    match fs::rename(from, to) {
        Err(error) if error.kind() == io::ErrorKind::CrossesDevices => {}
        outcome => return outcome,
    }
    let folder = to.parent().unwrap_or(Path::new("."));
    let copy = tempfile::NamedTempFile::new_in(folder)?.into_temp_path();
    fs::copy(from, &copy)?;
    copy.persist(to)?;
    fs::remove_file(from)
}
