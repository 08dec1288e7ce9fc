//! The one runtime and connection pool of a process.

use std::{
    io, process,
    sync::{Mutex, PoisonError, mpsc},
    time::Duration,
};

use aird_format::{Error, ErrorKind, Result};
use reqwest::{Client, ClientBuilder, redirect};
use tokio::runtime::{Builder, Runtime};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// The longest silence in the middle of a reply.
const READ_TIMEOUT: Duration = Duration::from_secs(20);
const MAX_REDIRECTS: usize = 10;

pub(crate) struct Process {
    pub id: u32,
    pub client: Client,
    runtime: Runtime,
}

impl Process {
    /// A forked child has neither its parent's threads nor a right to its sockets, so it starts
    /// afresh. What it inherited is never dropped: that would wait for those threads.
    pub fn current() -> Result<&'static Self> {
        static CURRENT: Mutex<Option<&'static Process>> = Mutex::new(None);
        let lock = || CURRENT.lock().unwrap_or_else(PoisonError::into_inner);
        let ours = |slot: Option<&'static Self>| slot.filter(|known| known.id == process::id());
        if let Some(current) = ours(*lock()) {
            return Ok(current);
        }
        // Built outside the lock, which a fork must not find held.
        let fresh = Self::start()?;
        let mut slot = lock();
        if let Some(current) = ours(*slot) {
            fresh.runtime.shutdown_background();
            return Ok(current);
        }
        Ok(slot.insert(Box::leak(Box::new(fresh))))
    }

    fn start() -> Result<Self> {
        // An application that chose its own provider keeps it.
        #[allow(
            deprecated,
            reason = "ring lacks post-quantum key exchange, but builds anywhere"
        )]
        let provider = rustls::crypto::ring::default_provider();
        _ = provider.install_default();
        // A system with no root certificates can still speak plain HTTP.
        let client = client()
            .build()
            .or_else(|_| client().tls_certs_only([]).build());
        Ok(Self {
            id: process::id(),
            client: client.map_err(io::Error::other)?,
            runtime: Builder::new_multi_thread()
                .worker_threads(1)
                .thread_name("aird-remote")
                .enable_all()
                .build()?,
        })
    }

    /// Starts `task`. Unlike `block_on`, waiting for it works on
    /// the threads of another runtime too.
    pub fn spawn<T: Send + 'static, F: Future<Output = Result<T>> + Send + 'static>(
        &self,
        task: F,
    ) -> Pending<T> {
        let (sender, receiver) = mpsc::sync_channel(1);
        self.runtime
            .spawn(async move { _ = sender.send(task.await) });
        Pending {
            process: self.id,
            receiver,
        }
    }
}

/// The outcome of a task, to come.
pub(crate) struct Pending<T> {
    process: u32,
    receiver: mpsc::Receiver<Result<T>>,
}

impl<T> Pending<T> {
    /// False in a forked child, where nothing will ever finish the task.
    pub fn is_ours(&self) -> bool {
        self.process == process::id()
    }

    pub fn wait(self) -> Result<T> {
        let lost = |_| Error::new(ErrorKind::Io(io::ErrorKind::Other), "the request was lost");
        self.receiver.recv().map_err(lost)?
    }
}

fn client() -> ClientBuilder {
    let redirects = redirect::Policy::custom(|attempt| {
        let was_secure = attempt.previous().iter().any(|url| url.scheme() == "https");
        if was_secure && attempt.url().scheme() != "https" {
            attempt.error("the server redirects from https to plain http")
        } else if attempt.previous().len() > MAX_REDIRECTS {
            attempt.error("the server redirects too often")
        } else {
            attempt.follow()
        }
    });
    Client::builder()
        .user_agent(concat!("aird/", env!("CARGO_PKG_VERSION")))
        .connect_timeout(CONNECT_TIMEOUT)
        .read_timeout(READ_TIMEOUT)
        .redirect(redirects)
        // A referrer would hand a signed query to the next server.
        .referer(false)
}
