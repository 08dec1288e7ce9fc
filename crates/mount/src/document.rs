//! Any bytes of one run's mzML.

use std::{fmt, path::Path, sync::Arc};

use aird_exchange::seekable::{Piece, SeekableMzMl};
use aird_format::Result;
use aird_reader::Run;

use crate::{
    cache::{Cache, Weigh},
    records::RunRecords,
};

/// A record's text is usually asked for in several reads. This cache serves all documents.
static TEXTS: Cache<(u64, usize), Vec<u8>> = Cache::new(8 << 20, 4);
/// What an open run keeps of each record's metadata, roughly.
const METADATA_BYTES_PER_RECORD: usize = 200;
/// Even the smallest run holds a file open, so only so many should be kept.
const LEAST_BYTES: usize = 1 << 20;

/// A run as an indexed mzML with plain arrays, of which only the parts that are read get made.
pub struct Document {
    records: RunRecords,
    layout: SeekableMzMl,
}

impl Document {
    /// Opens a run and lays out its mzML, from the metadata alone.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        // The pages of a map would count as our memory, and kill us if the file were cut short.
        let (records, outline) = RunRecords::new(Run::open_unmapped(path)?)?;
        let layout = SeekableMzMl::plan(&outline, records.lowest_mz(), &records);
        Ok(Self {
            layout: layout.map_err(|error| error.in_file(records.name()))?,
            records,
        })
    }

    /// The mzML's length in bytes.
    pub fn size(&self) -> u64 {
        self.layout.size()
    }

    /// `length` bytes from `offset`; fewer only at the end of the document.
    pub fn read(&self, offset: u64, length: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(length.min(self.size() as usize));
        while bytes.len() < length
            && let Some(piece) = self.layout.piece_at(offset + bytes.len() as u64)
        {
            let rendered;
            let text = match piece {
                Piece::Text(text) => text,
                Piece::Record { number, skipped } => {
                    rendered = self.text_of(number)?;
                    &rendered[skipped..]
                }
            };
            bytes.extend_from_slice(&text[..text.len().min(length - bytes.len())]);
        }
        Ok(bytes)
    }

    fn text_of(&self, number: usize) -> Result<Arc<Vec<u8>>> {
        let render = || self.layout.render(number, &self.records);
        let text = TEXTS.get((self.records.key(), number), render);
        text.map_err(|error| error.in_file(self.records.name()))
    }
}

impl Weigh for Document {
    fn bytes(&self) -> usize {
        let metadata = self.layout.records() * METADATA_BYTES_PER_RECORD;
        LEAST_BYTES + metadata + self.layout.memory_bytes()
    }
}

impl fmt::Debug for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.records.name();
        f.debug_tuple("Document").field(&name).finish()
    }
}
