//! The one runtime and the connection pools of a process.

use std::{
    io, process,
    sync::{Mutex, PoisonError, mpsc},
};

use aird_format::{Error, ErrorKind, Result};
use reqwest::Client;
use tokio::runtime::{Builder, Runtime};

use crate::client::ClientKind;

pub(crate) struct Process {
    pub id: u32,
    clients: Mutex<Vec<(ClientKind, Client)>>,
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
        Ok(Self {
            id: process::id(),
            clients: Mutex::default(),
            runtime: Builder::new_multi_thread()
                .worker_threads(1)
                .thread_name("aird-remote")
                .enable_all()
                .build()?,
        })
    }

    /// The client of that kind, which all files share.
    pub fn client(&self, kind: &ClientKind) -> Result<Client> {
        let mut clients = self.clients.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, client)) = clients.iter().find(|(known, _)| known == kind) {
            return Ok(client.clone());
        }
        let client = kind.build()?;
        clients.push((kind.clone(), client.clone()));
        Ok(client)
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
