//! Hashes of a stream, taken on a thread of their own so that reading does not wait for them.

use std::{
    io::{self, Read},
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        mpsc::{SyncSender, sync_channel},
    },
    thread::{self, JoinHandle},
};

use sha1::{Digest as _, Sha1};
use sha2::{Digest as _, Sha256};

/// A stream shorter than this is not worth a thread.
const THREAD_AFTER_BYTES: usize = 2 << 20;
const CHUNK_BYTES: usize = 1 << 18;
/// How far the thread may fall behind.
const QUEUED_CHUNKS: usize = 32;

/// The hashes that were asked for, in hexadecimal.
#[derive(Clone, Default)]
pub(crate) struct Digests {
    pub(crate) sha256: Option<String>,
    pub(crate) sha1: Option<String>,
}

#[derive(Clone, Default)]
struct Hashers {
    sha256: Option<Sha256>,
    sha1: Option<Sha1>,
}

impl Hashers {
    fn update(&mut self, bytes: &[u8]) {
        if let Some(sha256) = &mut self.sha256 {
            sha256.update(bytes);
        }
        if let Some(sha1) = &mut self.sha1 {
            sha1.update(bytes);
        }
    }
}

struct Worker {
    queue: SyncSender<Vec<u8>>,
    thread: JoinHandle<Hashers>,
}

impl Worker {
    fn spawn(mut hashers: Hashers) -> io::Result<Self> {
        let (queue, chunks) = sync_channel::<Vec<u8>>(QUEUED_CHUNKS);
        let thread = thread::Builder::new().spawn(move || {
            for chunk in chunks {
                hashers.update(&chunk);
            }
            hashers
        })?;
        Ok(Self { queue, thread })
    }
}

#[derive(Default)]
struct State {
    /// In use until there is a worker.
    hashers: Hashers,
    hashed_bytes: usize,
    worker: Option<Worker>,
}

/// A handle on the hashing of one stream. Its clones share it.
#[derive(Clone)]
pub(crate) struct Digester(Arc<Mutex<State>>);

impl Digester {
    pub(crate) fn sha256() -> Self {
        let mut state = State::default();
        state.hashers.sha256 = Some(Sha256::new());
        Self(Arc::new(Mutex::new(state)))
    }

    pub(crate) fn sha256_and_sha1() -> Self {
        let digester = Self::sha256();
        digester.state().hashers.sha1 = Some(Sha1::new());
        digester
    }

    /// Gives up a hash that the start of the stream showed to be needless.
    pub(crate) fn drop_sha1(&self) {
        self.state().hashers.sha1 = None;
    }

    /// Gives up both hashes, likewise.
    pub(crate) fn stop(&self) {
        self.state().hashers = Hashers::default();
    }

    pub(crate) fn update(&self, bytes: &[u8]) {
        let mut state = self.state();
        if let Some(worker) = &state.worker {
            for chunk in bytes.chunks(CHUNK_BYTES) {
                // A worker that is gone leaves no hash, which `finish` shows.
                let _ = worker.queue.send(chunk.to_vec());
            }
        } else if state.hashers.sha256.is_some() {
            state.hashers.update(bytes);
            state.hashed_bytes += bytes.len();
            if state.hashed_bytes > THREAD_AFTER_BYTES {
                state.worker = Worker::spawn(state.hashers.clone()).ok();
            }
        }
    }

    pub(crate) fn finish(&self) -> Digests {
        let state = std::mem::take(&mut *self.state());
        let hashers = match state.worker {
            Some(Worker { queue, thread }) => {
                drop(queue);
                thread.join().unwrap_or_default()
            }
            None => state.hashers,
        };
        Digests {
            sha256: hashers.sha256.map(|hasher| to_hex(&hasher.finalize())),
            sha1: hashers.sha1.map(|hasher| to_hex(&hasher.finalize())),
        }
    }

    /// A reader that hashes all that is read from `source`.
    pub(crate) fn tap<R: Read>(&self, source: R) -> impl Read + use<R> {
        Tap {
            source,
            digester: self.clone(),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Tap<R> {
    source: R,
    digester: Digester,
}

impl<R: Read> Read for Tap<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(buffer)?;
        self.digester.update(&buffer[..count]);
        Ok(count)
    }
}

pub(crate) fn to_hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub(crate) fn from_hex(text: &str) -> Option<Vec<u8>> {
    (0..text.len())
        .step_by(2)
        .map(|at| u8::from_str_radix(text.get(at..at + 2)?, 16).ok())
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_hash_does_not_depend_on_which_thread_takes_it() {
        let bytes: Vec<u8> = (0..5_000_000u32).map(|n| (n % 251) as u8).collect();
        let digester = Digester::sha256_and_sha1();
        bytes.chunks(700_001).for_each(|part| digester.update(part));
        let digests = digester.finish();
        assert_eq!(digests.sha256, Some(to_hex(&Sha256::digest(&bytes))));
        assert_eq!(digests.sha1, Some(to_hex(&Sha1::digest(&bytes))));
    }
}
