//! Runs laid out as mzML files for one command to read.
//!
//! Each folder of runs gets a real, writable folder among the temporary files. In it each run is
//! a file of its own: a mount of that one file, or else a copy. So a program that writes beside
//! its input just can, even one that resolves links first, and whatever else is in such a folder
//! afterwards is a result.

mod results;

use std::{
    ffi::{OsStr, OsString},
    fs::{self, File},
    io::Write,
    path::{Path, PathBuf},
    time::SystemTime,
};

use aird_format::{Error, ErrorKind, Result, is_url, redact};
use tempfile::TempDir;

pub use self::results::Delivery;
use crate::{Document, Mount, names::mzml_name};

const COPY_STEP_BYTES: usize = 4 << 20;

/// The temporary mzML files of one command. Dropping it removes them, with any results.
#[derive(Debug)]
pub struct Stage {
    /// Before `root`, so that the mounts are gone when it is removed.
    inputs: Vec<Input>,
    /// Each folder that holds runs. Its stand-in is named by its position here.
    homes: Vec<PathBuf>,
    root: TempDir,
    may_mount: bool,
    report: fn(&Error),
}

#[derive(Debug)]
struct Input {
    run: PathBuf,
    mzml: PathBuf,
    /// The time of the file that we put there, which tells it from one that the command wrote.
    written: SystemTime,
    mount: Option<Mount>,
}

impl Stage {
    /// An empty stage. `report` is told why a read through a mount failed.
    pub fn new(may_mount: bool, report: fn(&Error)) -> Result<Self> {
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let root = builder.prefix("aird-exec-").tempdir();
        Ok(Self {
            inputs: Vec::new(),
            homes: Vec::new(),
            root: root.map_err(|error| Error::from(error).at("the temporary folder"))?,
            may_mount,
            report,
        })
    }

    /// The argument that the command should get in place of this one.
    ///
    /// A run is replaced, alone or after the `=` of an option. A name that no file has may be an
    /// output, and stays. `is_stopped` is asked now and then while a copy is made.
    pub fn argument(
        &mut self,
        argument: &OsStr,
        is_stopped: &mut dyn FnMut() -> bool,
    ) -> Result<OsString> {
        if is_run(argument.as_ref()) {
            return Ok(self.add(argument.as_ref(), is_stopped)?.into());
        }
        match argument.to_str().and_then(|text| text.split_once('=')) {
            Some((option, value)) if is_run(value.as_ref()) => {
                let mut replaced = OsString::from(format!("{option}="));
                replaced.push(self.add(value.as_ref(), is_stopped)?);
                Ok(replaced)
            }
            _ => Ok(argument.to_owned()),
        }
    }

    /// Removes the mzML files, and moves what the command wrote beside them to beside their runs.
    ///
    /// An existing file is replaced only if `force` is set. If a result cannot be moved, the
    /// temporary folder is left in place, and the error names it.
    pub fn finish(mut self, force: bool) -> Result<Delivery> {
        self.root.disable_cleanup(true);
        let delivery = self.deliver(force).map_err(|error| {
            let place = self.root.path().display();
            Error::new(error.kind(), format!("{error}; the results are in {place}"))
        })?;
        self.root.disable_cleanup(false);
        Ok(delivery)
    }

    fn deliver(&mut self, force: bool) -> Result<Delivery> {
        for input in self.inputs.drain(..) {
            input.mount.map(Mount::unmount).transpose()?;
            if modified(&input.mzml).is_ok_and(|time| time == input.written) {
                fs::remove_file(&input.mzml)?;
            }
        }
        let mut delivery = Delivery::default();
        for (position, home) in self.homes.iter().enumerate() {
            delivery.move_contents(&self.stand_in(position), home, force)?;
        }
        Ok(delivery)
    }

    fn stand_in(&self, position: usize) -> PathBuf {
        self.root.path().join(position.to_string())
    }

    fn add(&mut self, run: &Path, is_stopped: &mut dyn FnMut() -> bool) -> Result<PathBuf> {
        let home = home_of(run)?;
        let name = mzml_name(&without_secrets(run)).unwrap_or_default();
        let run = match run.file_name() {
            Some(own_name) if !is_remote(run) => home.join(own_name),
            _ => run.to_owned(),
        };
        if let Some(input) = self.inputs.iter().find(|input| input.run == run) {
            return Ok(input.mzml.clone());
        }
        let mzml = self.free_path(home, &name)?;
        // A run that cannot be opened should stop us here, not puzzle the command.
        let document = Document::open(&run)?;
        let mut file = File::create_new(&mzml)?;
        let mut written = modified(&mzml)?;
        let mount = self.mount(&run, &mzml);
        if mount.is_none() {
            copy(&document, &mut file, is_stopped)
                .map_err(|error| error.in_file(mzml.display()))?;
            drop(file);
            written = modified(&mzml)?;
        }
        self.inputs.push(Input {
            run,
            mzml: mzml.clone(),
            written,
            mount,
        });
        Ok(mzml)
    }

    /// A path of that name in a stand-in for `home`. URLs may share both home and name.
    fn free_path(&mut self, home: PathBuf, name: &OsStr) -> Result<PathBuf> {
        for (position, known) in self.homes.iter().enumerate() {
            let path = self.stand_in(position).join(name);
            if *known == home && !path.exists() {
                return Ok(path);
            }
        }
        let folder = self.stand_in(self.homes.len());
        fs::create_dir(&folder)?;
        self.homes.push(home);
        Ok(folder.join(name))
    }

    fn mount(&mut self, run: &Path, mzml: &Path) -> Option<Mount> {
        if !self.may_mount || is_remote(run) {
            return None;
        }
        let mount = Mount::new(run, mzml, self.report).ok();
        self.may_mount = mount.is_some();
        mount
    }
}

fn is_remote(path: &Path) -> bool {
    path.to_str().is_some_and(is_url)
}

fn without_secrets(path: &Path) -> PathBuf {
    match path.to_str() {
        Some(text) => redact(text).into(),
        None => path.to_owned(),
    }
}

fn is_run(path: &Path) -> bool {
    mzml_name(&without_secrets(path)).is_some() && (is_remote(path) || path.is_file())
}

/// Where a run's results belong: its own folder, or for a URL the current one.
fn home_of(run: &Path) -> Result<PathBuf> {
    let folder = run.parent().filter(|_| !is_remote(run));
    let folder = folder.filter(|folder| !folder.as_os_str().is_empty());
    Ok(folder.unwrap_or(Path::new(".")).canonicalize()?)
}

fn modified(path: &Path) -> Result<SystemTime> {
    Ok(fs::metadata(path)?.modified()?)
}

fn copy(document: &Document, file: &mut File, is_stopped: &mut dyn FnMut() -> bool) -> Result<()> {
    for offset in (0..document.size()).step_by(COPY_STEP_BYTES) {
        if is_stopped() {
            return Err(Error::new(ErrorKind::Interrupted, "interrupted"));
        }
        file.write_all(&document.read(offset, COPY_STEP_BYTES)?)?;
    }
    Ok(())
}
