//! Opens an input by its path or URL.
//!
//! An inner crate: only what `aird` re-exports from it stays the same between releases.
//!
//! Whatever is read from start to end is opened here, so a URL works for one input exactly when it
//! works for all. URLs need the `remote` feature.
//!
//! ```
//! use std::io::read_to_string;
//!
//! let input = aird_input::Input::open("Cargo.toml")?;
//! assert!(read_to_string(input)?.starts_with("[package]"));
//! # Ok::<(), aird_format::Error>(())
//! ```

use std::{
    fs::File,
    io::{self, Read},
    path::{Path, PathBuf},
};

use aird_format::{Error, ErrorKind, Result, redact};
use tempfile::TempPath;

/// Whether the path starts with `http://`, `https://` or `s3://`, in any letter case.
pub fn is_url(path: &Path) -> bool {
    path.to_str().is_some_and(aird_format::is_url)
}

/// The path as messages name it: a URL has no password and no query.
pub fn display_name(path: &Path) -> String {
    redact(&path.to_string_lossy())
}

/// A file, a pipe or a URL, to be read once from start to end.
pub struct Input {
    bytes: Box<dyn Read + Send>,
    size: Option<u64>,
}

impl Input {
    /// Opens a path or a URL. An error names it.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let opened = if is_url(path) {
            Self::open_url(&path.to_string_lossy())
        } else {
            Self::open_file(path)
        };
        opened.map_err(|error| error.in_file(path.display()))
    }

    /// The number of bytes, unless this is a pipe or a server that does not say.
    pub fn size(&self) -> Option<u64> {
        self.size
    }

    fn open_file(path: &Path) -> Result<Self> {
        if path.is_dir() {
            let kind = ErrorKind::Io(io::ErrorKind::IsADirectory);
            return Err(Error::new(kind, "is a folder; name a file in it"));
        }
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        Ok(Self {
            bytes: Box::new(file),
            size: metadata.is_file().then_some(metadata.len()),
        })
    }

    #[cfg(feature = "remote")]
    fn open_url(url: &str) -> Result<Self> {
        let download = aird_remote::Download::open(url)?;
        Ok(Self {
            size: download.size(),
            bytes: Box::new(download),
        })
    }

    #[cfg(not(feature = "remote"))]
    fn open_url(_url: &str) -> Result<Self> {
        Err(Error::unsupported(
            "this build reads no URLs; it lacks the `remote` feature",
        ))
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.bytes.read(buffer)
    }
}

/// An input as a file on disk, for formats that are read out of order.
///
/// A URL or a pipe is copied to a temporary file, which lasts as long as this value.
#[derive(Debug)]
pub struct LocalFile(Place);

#[derive(Debug)]
enum Place {
    Original(PathBuf),
    Copy(TempPath),
}

impl LocalFile {
    /// The file at `path`, or a copy of what `path` gives. An error names it.
    pub fn of(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::new(path, Input::open(path)?).map_err(|error| error.in_file(path.display()))
    }

    /// The same for an input that is already open. `bytes` must give all of it, from its start.
    pub fn new(path: &Path, mut bytes: impl Read) -> Result<Self> {
        if !is_url(path) && path.is_file() {
            return Ok(Self(Place::Original(path.to_owned())));
        }
        let mut copy = tempfile::Builder::new().prefix("aird-input-").tempfile()?;
        io::copy(&mut bytes, &mut copy)?;
        Ok(Self(Place::Copy(copy.into_temp_path())))
    }

    /// Where the bytes are.
    pub fn path(&self) -> &Path {
        match &self.0 {
            Place::Original(path) => path,
            Place::Copy(path) => path,
        }
    }
}
