//! Range requests that are retried, and checked to be of one and the same file.

use std::{
    ops::Range,
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, Instant},
};

use aird_format::Result;
use bytes::Bytes;
use futures_util::{StreamExt, TryStreamExt, stream};
use object_store::{GetOptions, ObjectMeta};

use crate::{
    fault::Fault,
    location::Location,
    process::{Pending, Process},
    store::Store,
};

const MAX_TRIES: u32 = 6;
/// Doubles with each try.
const FIRST_PAUSE: Duration = Duration::from_millis(100);
/// No further try starts once this much time has passed.
const PATIENCE: Duration = Duration::from_secs(45);
const CONCURRENT_REQUESTS: usize = 8;

pub(crate) struct Fetcher {
    pub location: Location,
    store: Mutex<Store>,
    /// What the first reply said of the file.
    original: Arc<ObjectMeta>,
}

impl Fetcher {
    /// Makes the first request, and returns with it the file's first bytes, at most `head`.
    pub fn open(location: Location, head: u64) -> Result<(Self, Bytes)> {
        let store = Store::connect(&location)?;
        let task = get(store.clone(), 0..head, None);
        let (original, bytes) = store.process.spawn(task).wait()?;
        let fetcher = Self {
            location,
            store: Mutex::new(store),
            original: Arc::new(original),
        };
        Ok((fetcher, bytes))
    }

    pub fn size(&self) -> u64 {
        self.original.size
    }

    /// Starts fetching ranges that lie within the file, several at a time.
    pub fn start(&self, ranges: Vec<Range<u64>>) -> Result<Pending<Vec<Bytes>>> {
        let store = self.store()?;
        let (process, original) = (store.process, Arc::clone(&self.original));
        let request = move |range| get(store.clone(), range, Some(Arc::clone(&original)));
        let replies = stream::iter(ranges)
            .map(request)
            .buffered(CONCURRENT_REQUESTS);
        Ok(process.spawn(replies.map_ok(|(_, bytes)| bytes).try_collect()))
    }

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

async fn get(
    store: Store,
    range: Range<u64>,
    original: Option<Arc<ObjectMeta>>,
) -> Result<(ObjectMeta, Bytes)> {
    let started = Instant::now();
    let mut tries = 0;
    loop {
        let fault = match get_once(&store, range.clone(), original.as_deref()).await {
            Ok(reply) => return Ok(reply),
            Err(fault) => fault,
        };
        let pause = fault.retry_after().unwrap_or(FIRST_PAUSE * (1 << tries));
        tries += 1;
        let late = started.elapsed().saturating_add(pause) > PATIENCE;
        if !fault.may_pass() || tries == MAX_TRIES || late {
            let error = fault.into_error(tries);
            return Err(match original {
                Some(_) => error.at(format!("bytes {} to {}", range.start, range.end)),
                None => error,
            });
        }
        tokio::time::sleep(pause).await;
    }
}

async fn get_once(
    store: &Store,
    range: Range<u64>,
    original: Option<&ObjectMeta>,
) -> Result<(ObjectMeta, Bytes), Fault> {
    let options = GetOptions::new().with_range(Some(range));
    let reply = match store.objects.get_opts(&store.path, options).await {
        Ok(reply) => reply,
        Err(error) => {
            return match (explain(&error), original) {
                (Fault::PastTheEnd, Some(_)) => Err(Fault::Replaced),
                (Fault::PastTheEnd, None) => Ok((empty_file(store), Bytes::new())),
                (fault, _) => Err(fault),
            };
        }
    };
    // Comparing afterwards, unlike `If-Match`, also works with weak tags and simple servers.
    let meta = reply.meta.clone();
    if original.is_some_and(|original| !is_same_file(original, &meta)) {
        return Err(Fault::Replaced);
    }
    let wanted = reply.range.end - reply.range.start;
    let mut body = Vec::with_capacity(wanted as usize);
    let mut chunks = reply.into_stream();
    while let Some(chunk) = chunks.try_next().await.map_err(|error| explain(&error))? {
        if (body.len() + chunk.len()) as u64 > wanted {
            return Err(Fault::WrongRange);
        }
        body.extend_from_slice(&chunk);
    }
    match body.len() {
        got if (got as u64) < wanted => Err(Fault::Short { got, wanted }),
        _ => Ok((meta, body.into())),
    }
}

fn is_same_file(a: &ObjectMeta, b: &ObjectMeta) -> bool {
    // Where there is a tag, dates may differ among mirrors of one file.
    a.size == b.size
        && a.e_tag == b.e_tag
        && (a.e_tag.is_some() || a.last_modified == b.last_modified)
}

/// What the transport let through can only have failed on its headers, or on credentials.
fn explain(error: &object_store::Error) -> Fault {
    Fault::inside(error).unwrap_or_else(|| match error.to_string().to_ascii_lowercase() {
        text if text.contains("error performing") || text.contains("token") => Fault::NoCredentials,
        text if text.contains("range") || text.contains("requested") => Fault::WrongRange,
        _ => Fault::Refused("the server's reply lacks a header or has a malformed one".to_owned()),
    })
}

fn empty_file(store: &Store) -> ObjectMeta {
    ObjectMeta {
        location: store.path.clone(),
        last_modified: Default::default(),
        size: 0,
        e_tag: None,
        version: None,
    }
}
