//! Runs long work on another thread, so that the calling one can hear Ctrl-C.

use std::{
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicBool, Ordering},
        mpsc::{self, RecvTimeoutError},
    },
    thread,
    time::Duration,
};

use aird_format::{Error, ErrorKind, Result};
use pyo3::{exceptions::PyRuntimeError, prelude::*};

use crate::error::OrRaise;

const POLL: Duration = Duration::from_millis(50);
/// How long stopped work is given to remove its files. Work that is stuck, as on a silent
/// server, is left to end by itself.
const GRACE: Duration = Duration::from_secs(2);

/// What the work and the waiting thread tell each other.
#[derive(Default)]
pub struct Control {
    stopped: AtomicBool,
    fraction: Mutex<Option<f64>>,
}

impl Control {
    /// Fails once the caller has given up.
    pub fn check(&self) -> Result<()> {
        if self.stopped.load(Ordering::Relaxed) {
            Err(Error::new(ErrorKind::Interrupted, "stopped"))
        } else {
            Ok(())
        }
    }

    pub fn report(&self, fraction: Option<f64>) {
        *self.fraction.lock().unwrap_or_else(PoisonError::into_inner) = fraction;
    }

    fn take_fraction(&self) -> Option<f64> {
        self.fraction
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .take()
    }
}

/// [`interruptible`] on a pool of its own: a forked child inherits the global one without threads.
pub fn parallel<T: Send + 'static>(
    py: Python<'_>,
    threads: Option<usize>,
    progress: Option<&Bound<'_, PyAny>>,
    work: impl FnOnce(&Control) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    interruptible(py, progress, move |control| {
        aird::threads::pool(threads)?.install(|| work(control))
    })
}

/// Waits for `work` without the GIL. An exception from a signal handler or `progress` stops it.
pub fn interruptible<T: Send + 'static>(
    py: Python<'_>,
    progress: Option<&Bound<'_, PyAny>>,
    work: impl FnOnce(&Control) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let control = Arc::new(Control::default());
    let (sender, mut receiver) = mpsc::channel();
    let shared = control.clone();
    thread::Builder::new().spawn(move || sender.send(work(&shared)).is_ok())?;
    let mut wait = |time| {
        // A receiver is `Send` but not `Sync`, so it has to be lent exclusively.
        let receiver = &mut receiver;
        py.detach(move || receiver.recv_timeout(time))
    };
    loop {
        match wait(POLL) {
            Ok(result) => return result.or_raise(),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err(
                    "aird failed inside; standard error has the cause",
                ));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        let heard = py
            .check_signals()
            .and_then(|()| match progress.zip(control.take_fraction()) {
                Some((progress, fraction)) => progress.call1((fraction,)).map(drop),
                None => Ok(()),
            });
        if heard.is_err() {
            control.stopped.store(true, Ordering::Relaxed);
            let _ = wait(GRACE);
            heard?;
        }
    }
}
