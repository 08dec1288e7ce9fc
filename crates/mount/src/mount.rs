//! Runs shown as mzML files.

use std::{
    fmt,
    path::{Path, PathBuf},
};

use aird_format::{Error, Result};

#[cfg(target_os = "linux")]
use crate::fuse::Session;

/// A read-only view of runs as mzML, for the user who made it alone. Dropping it unmounts.
pub struct Mount(Session);

impl Mount {
    /// Shows a folder at a folder, each `x.aird` in it or below it as `x.mzML`; or one run at a
    /// file. `mount_point` must exist.
    ///
    /// A reader learns only that there was an I/O error, so `report` is told each cause, once.
    pub fn new(source: &Path, mount_point: &Path, report: fn(&Error)) -> Result<Self> {
        let source = absolute(source)?;
        let resolved = absolute(mount_point)?;
        if source.starts_with(&resolved) {
            let cause = "mounting here would hide the runs themselves; name another folder";
            return Err(Error::invalid(cause).in_file(mount_point.display()));
        }
        let session = Session::start(source, resolved, report);
        Ok(Self(session.map_err(|error| {
            error.at("cannot mount").in_file(mount_point.display())
        })?))
    }

    /// False once another program has unmounted it.
    pub fn is_active(&self) -> bool {
        self.0.is_active()
    }

    /// Removes the mount at once, even while programs have its files open.
    pub fn unmount(mut self) -> Result<()> {
        self.0.unmount()
    }
}

impl fmt::Debug for Mount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mount").finish_non_exhaustive()
    }
}

fn absolute(path: &Path) -> Result<PathBuf> {
    let resolved = path.canonicalize();
    resolved.map_err(|error| Error::from(error).in_file(path.display()))
}

/// There is none on this system.
#[cfg(not(target_os = "linux"))]
enum Session {}

#[cfg(not(target_os = "linux"))]
impl Session {
    fn start(_: PathBuf, _: PathBuf, _: fn(&Error)) -> Result<Self> {
        Err(Error::unsupported(
            "mounts need Linux; `aird exec` works everywhere",
        ))
    }

    fn is_active(&self) -> bool {
        match *self {}
    }

    fn unmount(&mut self) -> Result<()> {
        match *self {}
    }
}
