//! Reading a remote file from start to end, a little ahead of the reader and with no cache.

use std::io::{self, Read};

use aird_format::{Error, Result};
use bytes::{Buf, Bytes};
use reqwest::Response;

use crate::{
    fault::Fault,
    fetch::{Fetcher, Opened},
    location::Location,
    process::{Pending, Process},
    ranges::MAX_REQUEST,
};

/// How much of a single long reply is taken at a time.
const REPLY_STEP_BYTES: usize = 1 << 20;

/// A file on an HTTP server or in S3, as a stream. The server need not honour ranges.
pub struct Download {
    name: String,
    size: Option<u64>,
    chunk: Bytes,
    rest: Rest,
}

enum Rest {
    Ranges(Ranges),
    /// The next step of the one reply that holds the whole file.
    Reply(Pending<Step>),
    Nothing,
    Failed(Error),
}

impl Download {
    /// Opens an `http://`, `https://` or `s3://` URL with one request.
    pub fn open(url: &str) -> Result<Self> {
        let location = Location::parse(url)?;
        let name = location.name();
        match Fetcher::open(location).map_err(|error| error.in_file(&name))? {
            Opened::Ranged(fetcher, head) => Ok(Self::by_ranges(name, fetcher, head)),
            Opened::Whole(file) => Ok(Self {
                name,
                size: file.size,
                chunk: file.start,
                rest: Rest::Reply(Process::current()?.spawn(take_step(file.rest))),
            }),
        }
    }

    pub(crate) fn by_ranges(name: String, fetcher: Box<Fetcher>, head: Bytes) -> Self {
        Self {
            name,
            size: Some(fetcher.size()),
            rest: Rest::Ranges(Ranges {
                fetcher,
                offset: head.len() as u64,
                next: None,
            }),
            chunk: head,
        }
    }

    /// The file's length, if the server states it.
    pub fn size(&self) -> Option<u64> {
        self.size
    }

    /// The next chunk, which is empty only at the end of the file.
    fn next_chunk(&mut self) -> Result<Bytes> {
        match std::mem::replace(&mut self.rest, Rest::Nothing) {
            Rest::Ranges(mut ranges) => {
                let chunk = ranges.next_chunk()?;
                self.rest = Rest::Ranges(ranges);
                Ok(chunk)
            }
            Rest::Reply(pending) if pending.is_ours() => {
                let step = pending.wait()?;
                if let Some(rest) = step.rest {
                    self.rest = Rest::Reply(Process::current()?.spawn(take_step(rest)));
                }
                Ok(step.bytes)
            }
            Rest::Reply(_) => Err(Fault::IgnoresRanges.into()),
            Rest::Nothing => Ok(Bytes::new()),
            Rest::Failed(error) => Err(error),
        }
    }
}

impl Read for Download {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.chunk.is_empty() {
            self.chunk = self.next_chunk().map_err(|error| {
                // Reading again must not look like the end of the file.
                self.rest = Rest::Failed(error.clone());
                io::Error::other(error.in_file(&self.name))
            })?;
        }
        let length = buffer.len().min(self.chunk.len());
        self.chunk.copy_to_slice(&mut buffer[..length]);
        Ok(length)
    }
}

struct Ranges {
    fetcher: Box<Fetcher>,
    /// Where the next chunk starts.
    offset: u64,
    /// That chunk, on its way.
    next: Option<Pending<Vec<Bytes>>>,
}

impl Ranges {
    fn next_chunk(&mut self) -> Result<Bytes> {
        let pending = match self.next.take().filter(Pending::is_ours) {
            Some(pending) => pending,
            None => self.request()?,
        };
        let chunk = pending.wait()?.swap_remove(0);
        self.offset += chunk.len() as u64;
        self.next = self.request().ok();
        Ok(chunk)
    }

    /// At the end of the file the range is empty, and nothing is sent.
    fn request(&self) -> Result<Pending<Vec<Bytes>>> {
        let end = self.offset.saturating_add(MAX_REQUEST);
        let range = self.offset..end.min(self.fetcher.size());
        self.fetcher.start(Vec::from([range]))
    }
}

struct Step {
    bytes: Bytes,
    rest: Option<Response>,
}

async fn take_step(mut response: Response) -> Result<Step> {
    let mut bytes = Vec::new();
    while let Some(chunk) = response.chunk().await.map_err(Fault::of_transport)? {
        bytes.extend_from_slice(&chunk);
        if bytes.len() >= REPLY_STEP_BYTES {
            return Ok(Step {
                bytes: bytes.into(),
                rest: Some(response),
            });
        }
    }
    Ok(Step {
        bytes: bytes.into(),
        rest: None,
    })
}
