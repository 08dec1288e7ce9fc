//! The mount on Linux, through FUSE.

mod filesystem;
mod runs;
mod tree;

use std::{
    path::PathBuf,
    thread::{self, JoinHandle},
};

use aird_format::{Error, Result};
use fuser::{Config, MountOption, SessionACL, SessionUnmounter};

use self::{filesystem::Filesystem, tree::Tree};

/// So many requests are served at once, which bounds the memory that they take.
const FOLDER_THREADS: usize = 4;
/// One command may have hundreds of these mounts.
const FILE_THREADS: usize = 2;

pub(crate) struct Session {
    unmounter: SessionUnmounter,
    server: JoinHandle<()>,
}

impl Session {
    /// Both paths are canonical.
    pub fn start(source: PathBuf, mount_point: PathBuf, report: fn(&Error)) -> Result<Self> {
        let mut config = Config::default();
        config.acl = SessionACL::Owner;
        config.n_threads = Some(if source.is_dir() {
            FOLDER_THREADS
        } else {
            FILE_THREADS
        });
        config.mount_options = vec![
            MountOption::RO,
            MountOption::NoExec,
            MountOption::FSName("aird".to_owned()),
            MountOption::Subtype("aird".to_owned()),
        ];
        let filesystem = Filesystem::new(Tree::new(source, mount_point.clone())?, report);
        let mut session =
            fuser::Session::new(filesystem, mount_point, &config).map_err(|error| {
                let cause = error.to_string();
                let needs = "FUSE needs access to /dev/fuse, and the package fuse3";
                Error::unsupported(format!("{}; {needs}", cause.trim_end()))
            })?;
        let unmounter = session.unmount_callable();
        let server = thread::Builder::new().spawn(move || {
            if let Err(error) = session.run() {
                report(&Error::from(error).at("the mount failed"));
            }
        })?;
        Ok(Self { unmounter, server })
    }

    pub fn is_active(&self) -> bool {
        !self.server.is_finished()
    }

    /// The server is not waited for: it goes on while any program has a file open.
    pub fn unmount(&mut self) -> Result<()> {
        Ok(self.unmounter.unmount()?)
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        _ = self.unmount();
    }
}
