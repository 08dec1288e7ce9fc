//! Reading a remote file from start to end.

use std::io::{self, Read};

use aird_format::Result;
use bytes::{Buf, Bytes};

use crate::{fetch::Fetcher, process::Pending, ranges::MAX_REQUEST};

pub(crate) struct Stream {
    name: String,
    fetcher: Fetcher,
    chunk: Bytes,
    /// Where the chunk after this one starts.
    offset: u64,
    /// That chunk, on its way.
    next: Option<Pending<Vec<Bytes>>>,
}

impl Stream {
    pub fn new(name: String, fetcher: Fetcher, head: Bytes) -> Self {
        Self {
            name,
            fetcher,
            offset: head.len() as u64,
            chunk: head,
            next: None,
        }
    }

    fn request(&self) -> Result<Pending<Vec<Bytes>>> {
        let end = self.offset.saturating_add(MAX_REQUEST);
        let range = self.offset..end.min(self.fetcher.size());
        self.fetcher.start(Vec::from([range]))
    }

    fn advance(&mut self) -> Result<()> {
        let pending = self.next.take().filter(Pending::is_ours);
        let mut replies = pending.map_or_else(|| self.request(), Ok)?.wait()?;
        self.chunk = replies.swap_remove(0);
        self.offset += self.chunk.len() as u64;
        if self.offset < self.fetcher.size() {
            self.next = self.request().ok();
        }
        Ok(())
    }
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.chunk.is_empty() && self.offset < self.fetcher.size() {
            self.advance()
                .map_err(|error| io::Error::other(error.in_file(&self.name)))?;
        }
        let length = buffer.len().min(self.chunk.len());
        self.chunk.copy_to_slice(&mut buffer[..length]);
        Ok(length)
    }
}
