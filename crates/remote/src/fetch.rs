//! Range requests that are retried, and checked to be of one and the same file.

use std::{
    ops::Range,
    sync::{Mutex, PoisonError},
    time::{Duration, Instant},
};

use aird_format::Result;
use bytes::Bytes;
use futures_util::{StreamExt, TryStreamExt, stream};

use crate::{
    fault::Fault,
    location::Location,
    process::{Pending, Process},
    reply::{Identity, Reply, WholeFile},
    store::Store,
};

const MAX_TRIES: u32 = 6;
/// Doubles with each try.
const FIRST_PAUSE: Duration = Duration::from_millis(100);
/// No further try starts once this much time has passed.
const PATIENCE: Duration = Duration::from_secs(45);
const CONCURRENT_REQUESTS: usize = 8;
/// Comes with the request that learns the file's size.
const HEAD_BYTES: u64 = 16 << 10;

pub(crate) struct Fetcher {
    pub location: Location,
    store: Mutex<Store>,
    /// What the first reply said of the file.
    original: Identity,
}

/// What the first request finds.
pub(crate) enum Opened {
    /// A server that honours ranges, and the file's first bytes.
    Ranged(Box<Fetcher>, Bytes),
    Whole(Box<WholeFile>),
}

impl Fetcher {
    pub fn open(location: Location) -> Result<Opened> {
        let store = Store::connect(&location)?;
        let task = get_patiently(store.clone(), 0..HEAD_BYTES);
        let (original, head) = match store.process.spawn(task).wait()? {
            Reply::Part(identity, head) => (identity, head),
            Reply::PastTheEnd => (Identity::default(), Bytes::new()),
            Reply::Whole(file) => return Ok(Opened::Whole(file)),
        };
        let fetcher = Self {
            location,
            store: Mutex::new(store),
            original,
        };
        Ok(Opened::Ranged(Box::new(fetcher), head))
    }

    pub fn size(&self) -> u64 {
        self.original.size
    }

    /// Starts fetching ranges that lie within the file, several at a time.
    pub fn start(&self, ranges: Vec<Range<u64>>) -> Result<Pending<Vec<Bytes>>> {
        let store = self.store()?;
        let process = store.process;
        let original = self.original.clone();
        let replies = stream::iter(ranges)
            .map(move |range| get_range(store.clone(), range, original.clone()))
            .buffered(CONCURRENT_REQUESTS);
        Ok(process.spawn(replies.try_collect()))
    }

    /// A forked child connects anew.
    fn store(&self) -> Result<Store> {
        let lock = || self.store.lock().unwrap_or_else(PoisonError::into_inner);
        let mut store = lock().clone();
        if store.process.id != Process::current()?.id {
            store = Store::connect(&self.location)?;
            *lock() = store.clone();
        }
        Ok(store)
    }
}

/// All of a range. A server may send less than it is asked for, and is then asked for the rest.
async fn get_range(store: Store, range: Range<u64>, original: Identity) -> Result<Bytes> {
    let mut parts = Vec::new();
    let mut position = range.start;
    while position < range.end {
        let part = get_part(&store, position..range.end, &original).await;
        let part = part.map_err(|error| error.at(format!("bytes {position} to {}", range.end)))?;
        position += part.len() as u64;
        parts.push(part);
    }
    Ok(match &parts[..] {
        [only] => only.clone(),
        _ => parts.concat().into(),
    })
}

async fn get_part(store: &Store, range: Range<u64>, original: &Identity) -> Result<Bytes> {
    // Comparing afterwards, unlike `If-Match`, also works with weak tags and simple servers.
    match get_patiently(store.clone(), range).await? {
        Reply::Part(identity, bytes) if identity == *original => Ok(bytes),
        Reply::Part(..) | Reply::PastTheEnd => Err(Fault::Replaced.into()),
        Reply::Whole(_) => Err(Fault::IgnoresRanges.into()),
    }
}

/// One request, repeated while its faults may pass.
async fn get_patiently(store: Store, range: Range<u64>) -> Result<Reply> {
    let started = Instant::now();
    let mut tries = 0;
    loop {
        let fault = match store.get(&range).await {
            Ok(reply) => return Ok(reply),
            Err(fault) => fault,
        };
        let pause = fault.retry_after().unwrap_or(FIRST_PAUSE * (1 << tries));
        tries += 1;
        let is_late = started.elapsed().saturating_add(pause) > PATIENCE;
        if !fault.may_pass() || tries == MAX_TRIES || is_late {
            return Err(fault.into_error(tries));
        }
        tokio::time::sleep(pause).await;
    }
}
