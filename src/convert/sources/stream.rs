//! An input's bytes, from a file, a URL or standard input.

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
};

use aird_format::{Error, Result, layout::MAGIC};

use crate::convert::paths::as_url;

pub(super) struct Stream {
    pub bytes: Box<dyn Read + Send>,
    /// Unknown for a pipe.
    pub size: Option<u64>,
    /// Whether it starts as our own files do.
    pub has_magic: bool,
}

impl Stream {
    pub fn open(input: &Path) -> Result<Self> {
        if input == Path::new("-") {
            return Self::new(Box::new(io::stdin()), None);
        }
        #[cfg(feature = "remote")]
        if let Some(url) = as_url(input) {
            let file = aird_remote::RemoteFile::open(url)?;
            let size = aird_format::ByteSource::size(&file);
            return Self::new(Box::new(file.into_reader()), Some(size));
        }
        if input.is_dir() {
            return Err(Error::invalid("is a folder; name a file in it"));
        }
        let file = File::open(input).map_err(|error| match as_url(input) {
            Some(_) => {
                Error::unsupported("this build reads no URLs; it lacks the `remote` feature")
            }
            None => error.into(),
        })?;
        let metadata = file.metadata()?;
        Self::new(Box::new(file), metadata.is_file().then_some(metadata.len()))
    }

    pub fn new(mut bytes: Box<dyn Read + Send>, size: Option<u64>) -> Result<Self> {
        let mut start = Vec::new();
        bytes.by_ref().take(16).read_to_end(&mut start)?;
        Ok(Self {
            has_magic: start.starts_with(&MAGIC),
            bytes: Box::new(io::Cursor::new(start).chain(bytes)),
            size,
        })
    }
}
