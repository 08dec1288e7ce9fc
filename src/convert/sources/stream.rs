//! An input's bytes, from a file, a URL or standard input.

use std::{
    io::{self, Read},
    path::Path,
};

use aird_format::{Result, layout::MAGIC};
use aird_input::Input;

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
        let input = Input::open(input)?;
        let size = input.size();
        Self::new(Box::new(input), size)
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
