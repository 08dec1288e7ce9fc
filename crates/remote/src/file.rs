//! What to fetch, and when.

use std::{
    borrow::Cow,
    collections::BTreeMap,
    fmt,
    io::Read,
    ops::Range,
    sync::{Mutex, MutexGuard, PoisonError},
};

use aird_format::{ByteSource, Error, Result};
use bytes::Bytes;

use crate::{
    cache::{Cache, Part},
    download::Download,
    fault::Fault,
    fetch::{Fetcher, Opened},
    location::Location,
    ranges::{self, MAX_REQUEST},
};

/// The index ends the file, so a read there fetches a 256th of the file, within these bounds.
const TAIL_BYTES: (u64, u64) = (32 << 10, 256 << 10);
const CACHE_BYTES: usize = 128 << 20;
/// The most that is fetched at a time before it is read.
const BATCH_BYTES: u64 = 16 << 20;
/// Reading ahead starts after a streak this long, and grows with it.
const MIN_STREAK: u64 = 32 << 10;
const MAX_READ_AHEAD: u64 = 2 << 20;
const MAX_ANNOUNCED: usize = 1 << 16;

/// A file on an HTTP server or in S3, read by range requests through a cache of 128 MiB.
///
/// Passing faults are retried. Every reply must be of the file that was opened, by its length
/// and its entity tag or date.
pub struct RemoteFile {
    name: String,
    fetcher: Box<Fetcher>,
    state: Mutex<State>,
}

struct State {
    cache: Cache,
    /// Requests that a prefetch called for and had no room to make: their ends by their starts.
    announced: BTreeMap<u64, u64>,
}

impl RemoteFile {
    /// Opens an `http://`, `https://` or `s3://` URL with one request.
    ///
    /// S3 is set up by the usual `AWS_` environment variables; with no credentials among them,
    /// requests go unsigned.
    pub fn open(url: &str) -> Result<Self> {
        Self::at(Location::parse(url)?)
    }

    fn at(location: Location) -> Result<Self> {
        let name = location.name();
        let opened = Fetcher::open(location).map_err(|error| error.in_file(&name))?;
        let Opened::Ranged(fetcher, head) = opened else {
            return Err(Error::from(Fault::IgnoresRanges).in_file(name));
        };
        let mut cache = Cache::new(CACHE_BYTES);
        cache.insert(0, &head, 0);
        let announced = BTreeMap::new();
        Ok(Self {
            name,
            fetcher,
            state: Mutex::new(State { cache, announced }),
        })
    }

    /// Opens the file whose name differs from this one's in its extension, given without a dot.
    /// An empty one removes the extension.
    pub fn open_sibling(&self, extension: &str) -> Result<Self> {
        Self::at(self.fetcher.location.with_extension(extension))
    }

    /// The URL without credentials or query, which is safe to print.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The file from start to end, fetched a little ahead of the reader and not cached.
    pub fn into_reader(self) -> impl Read + Send {
        let head = match self.state().cache.parts(0..MAX_REQUEST).into_iter().next() {
            Some(Part::Held(bytes)) => bytes,
            _ => Bytes::new(),
        };
        Download::by_ranges(self.name, self.fetcher, head)
    }

    /// Never held across a request.
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn fetch(&self, requests: &[Range<u64>], streak: u64) -> Result<Vec<Bytes>> {
        if requests.is_empty() {
            return Ok(Vec::new());
        }
        let replies = self
            .fetcher
            .start(requests.to_vec())
            .and_then(|task| task.wait());
        let replies = replies.map_err(|error| error.in_file(&self.name))?;
        let mut state = self.state();
        for (request, bytes) in requests.iter().zip(&replies) {
            state.cache.insert(request.start, bytes, streak);
        }
        Ok(replies)
    }

    /// Appends the bytes of `hole`, and fetches with them what is likely to be read next.
    fn fill(&self, hole: Range<u64>, out: &mut Vec<u8>) -> Result<()> {
        let size = self.size();
        let tail = size.saturating_sub((size / 256).clamp(TAIL_BYTES.0, TAIL_BYTES.1));
        let mut state = self.state();
        let streak = state.cache.streak_before(hole.start);
        let ahead = if streak < MIN_STREAK { 0 } else { streak };
        let likely = if hole.end > tail {
            hole.start.min(tail)..size
        } else {
            hole.start..size.min(hole.end.saturating_add(ahead.min(MAX_READ_AHEAD)))
        };
        let mut wanted = state.take_announced(hole.start);
        wanted.push(likely);
        let mut holes: Vec<_> = wanted
            .into_iter()
            .flat_map(|r| state.cache.holes(r))
            .collect();
        drop(state);
        // Another thread may have filled it meanwhile, and a third evicted it.
        holes.push(hole.clone());
        let requests = ranges::merge(holes);
        let replies = self.fetch(&requests, streak + ahead + (hole.end - hole.start))?;
        for (request, bytes) in requests.iter().zip(replies) {
            let within = |at: u64| (at.clamp(request.start, request.end) - request.start) as usize;
            out.extend_from_slice(&bytes[within(hole.start)..within(hole.end)]);
        }
        Ok(())
    }
}

impl State {
    /// The announced request that holds `position`, and a batch of those after it.
    fn take_announced(&mut self, position: u64) -> Vec<Range<u64>> {
        let before = self.announced.range(..=position).next_back();
        let Some((&first, _)) = before.filter(|(_, end)| position < **end) else {
            return Vec::new();
        };
        let mut following = self
            .announced
            .range(first..)
            .map(|(&start, &end)| start..end);
        let batch = take_batch(&mut following);
        for request in &batch {
            self.announced.remove(&request.start);
        }
        batch
    }
}

fn take_batch(requests: &mut impl Iterator<Item = Range<u64>>) -> Vec<Range<u64>> {
    let mut batch = Vec::new();
    let mut bytes = 0;
    while bytes < BATCH_BYTES
        && let Some(request) = requests.next()
    {
        bytes += request.end - request.start;
        batch.push(request);
    }
    batch
}

impl ByteSource for RemoteFile {
    fn size(&self) -> u64 {
        self.fetcher.size()
    }

    fn read(&self, range: Range<u64>) -> Result<Cow<'_, [u8]>> {
        let Range { start, end } = range;
        let size = self.size();
        if start > end || end > size {
            let cause = format!("bytes {start} to {end} lie outside the file, which has {size}");
            return Err(Error::corrupt(cause).in_file(&self.name));
        }
        // The size is the server's word, so memory grows only as bytes arrive.
        let mut out = Vec::with_capacity((end - start).min(MAX_REQUEST) as usize);
        while let position = start + out.len() as u64
            && position < end
        {
            let step = position..end.min(position.saturating_add(BATCH_BYTES));
            let parts = self.state().cache.parts(step.clone());
            for part in parts {
                match part {
                    Part::Held(bytes) => out.extend_from_slice(&bytes),
                    Part::Missing(hole) => {
                        // That may have filled the later holes too, so look again.
                        self.fill(hole, &mut out)?;
                        break;
                    }
                }
            }
        }
        Ok(Cow::Owned(out))
    }

    /// Fetches the first batch now, and each later one when a read reaches it.
    fn prefetch(&self, ranges: &mut dyn Iterator<Item = Range<u64>>) -> Result<()> {
        let size = self.size();
        let fits =
            |range: &Range<u64>| range.end <= size && range.end - range.start <= u32::MAX.into();
        let wanted: Vec<_> = ranges
            .filter(|range| !range.is_empty() && fits(range))
            .collect();
        let mut state = self.state();
        let holes = wanted
            .into_iter()
            .flat_map(|range| state.cache.holes(range));
        let mut requests = ranges::merge(holes.collect()).into_iter();
        let batch = take_batch(&mut requests);
        if state.announced.len() + requests.len() > MAX_ANNOUNCED {
            state.announced.clear();
        }
        let later = requests.take(MAX_ANNOUNCED);
        state
            .announced
            .extend(later.map(|request| (request.start, request.end)));
        drop(state);
        self.fetch(&batch, 0).map(drop)
    }
}

impl fmt::Debug for RemoteFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("RemoteFile").field(&self.name).finish()
    }
}
