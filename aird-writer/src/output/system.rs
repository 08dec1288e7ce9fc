//! What an output needs to know that differs between systems and file systems.

use std::{
    fs::File,
    hash::{DefaultHasher, Hash, Hasher},
    io,
    path::Path,
    sync::OnceLock,
    thread,
    time::Duration,
};

/// Virus scanners and indexers open a file for a moment, which is no reason to give up.
const IN_USE_CHECKS: usize = 10;
const IN_USE_PAUSE: Duration = Duration::from_millis(100);

/// Waits until the file is on its disk, as far as the file system can tell.
#[cfg(unix)]
pub(super) fn sync(file: &File) -> io::Result<()> {
    use rustix::io::Errno;

    const UNSUPPORTED: [Errno; 5] = [
        Errno::INVAL,
        Errno::NOSYS,
        Errno::NOTSUP,
        Errno::NOTTY,
        Errno::OPNOTSUPP,
    ];
    let is_unsupported =
        |error| Errno::from_io_error(error).is_some_and(|it| UNSUPPORTED.contains(&it));

    let synced = file.sync_all();
    if !synced.as_ref().is_err_and(is_unsupported) {
        return synced;
    }
    // On macOS that was a full flush of the device. A share may still have the plain sync.
    match rustix::fs::fsync(file) {
        Err(errno) if UNSUPPORTED.contains(&errno) => Ok(()),
        synced => Ok(synced?),
    }
}

/// Waits until the file is on its disk, as far as the file system can tell.
#[cfg(not(unix))]
pub(super) fn sync(file: &File) -> io::Result<()> {
    const ERROR_INVALID_FUNCTION: i32 = 1;
    const ERROR_NOT_SUPPORTED: i32 = 50;

    let Err(error) = file.sync_all() else {
        return Ok(());
    };
    match error.raw_os_error() {
        Some(ERROR_INVALID_FUNCTION | ERROR_NOT_SUPPORTED) => Ok(()),
        _ if error.kind() == io::ErrorKind::Unsupported => Ok(()),
        _ => Err(error),
    }
}

/// Whether the file is open somewhere, so that it cannot be replaced.
#[cfg(windows)]
pub(super) fn is_in_use(path: &Path) -> bool {
    use std::os::windows::fs::OpenOptionsExt;

    const ERROR_SHARING_VIOLATION: i32 = 32;

    let alone = File::options().read(true).share_mode(0).open(path);
    alone.is_err_and(|error| error.raw_os_error() == Some(ERROR_SHARING_VIOLATION))
}

/// Elsewhere than on Windows an open file can be replaced, and its readers keep the old one.
#[cfg(not(windows))]
pub(super) fn is_in_use(_path: &Path) -> bool {
    false
}

/// Whether the file is in use for more than a moment.
pub(super) fn stays_in_use(path: &Path) -> bool {
    for _ in 0..IN_USE_CHECKS {
        if !is_in_use(path) {
            return false;
        }
        thread::sleep(IN_USE_PAUSE);
    }
    true
}

/// A word shared by exactly those processes of which [`writer_is_gone`] can tell.
pub(super) fn machine() -> Option<&'static str> {
    static MACHINE: OnceLock<Option<String>> = OnceLock::new();
    let digest = || {
        let mut hasher = DefaultHasher::new();
        identity()?.hash(&mut hasher);
        Some(format!("{:016x}", hasher.finish()))
    };
    MACHINE.get_or_init(digest).as_deref()
}

/// A process id means something only within one boot and one container, and the processes of
/// other users may be hidden.
#[cfg(target_os = "linux")]
fn identity() -> Option<impl Hash> {
    use std::{fs, os::unix::fs::MetadataExt};

    // A sandbox may show the `/proc` of its host, where our ids mean other processes.
    if fs::read_link("/proc/self").ok()? != Path::new(&std::process::id().to_string()) {
        return None;
    }
    let boot = fs::read("/proc/sys/kernel/random/boot_id").ok()?;
    let container = fs::read_link("/proc/self/ns/pid").ok()?;
    let user = fs::metadata("/proc/self").ok()?.uid();
    Some((boot, container, user))
}

#[cfg(windows)]
fn identity() -> Option<impl Hash> {
    std::env::var_os("COMPUTERNAME")
}

/// Host names repeat too often to be trusted, so here only its age tells that a file is abandoned.
#[cfg(not(any(target_os = "linux", windows)))]
fn identity() -> Option<impl Hash> {
    None::<()>
}

/// Whether the process of this machine that made the hidden `file` has ended.
pub(super) fn writer_is_gone(process: u32, file: &Path) -> bool {
    if cfg!(windows) {
        return !is_in_use(file);
    }
    let entry = Path::new("/proc").join(process.to_string());
    matches!(entry.try_exists(), Ok(false))
}
