//! Where a table comes from.

use std::{
    io::{Cursor, Read},
    path::Path,
};

use aird_format::Result;
use aird_input::{Input, LocalFile};

use crate::{Cells, Text};

const PARQUET_MAGIC: &[u8] = b"PAR1";

/// A table that has not been read yet.
#[non_exhaustive]
pub enum TableSource<'a> {
    /// Delimited text.
    Text(Box<Text<'a>>),
    /// A Parquet file.
    Parquet(LocalFile),
    /// Named columns in memory, such as those of a data frame.
    Columns(Vec<(String, Cells)>),
}

impl TableSource<'_> {
    /// Opens a file, pipe or URL of text or Parquet, known by its content.
    pub fn open(path: &Path) -> Result<Self> {
        let mut input = Input::open(path)?;
        let mut start = Vec::new();
        let mut magic = input.by_ref().take(PARQUET_MAGIC.len() as u64);
        magic.read_to_end(&mut start)?;
        let is_parquet = start == PARQUET_MAGIC;
        let bytes = Cursor::new(start).chain(input);
        if is_parquet {
            return Ok(Self::Parquet(LocalFile::new(path, bytes)?));
        }
        Ok(Text::new(bytes)?.into())
    }
}

impl<'a> From<Text<'a>> for TableSource<'a> {
    fn from(text: Text<'a>) -> Self {
        Self::Text(Box::new(text))
    }
}
