use std::{
    ops::ControlFlow,
    time::{Duration, Instant},
};

use aird_format::{Error, ErrorKind, Result};

const INTERVAL: Duration = Duration::from_millis(50);

type Callback<'a> = &'a mut (dyn FnMut(Option<f64>) -> ControlFlow<()> + Send);

/// Calls the caller now and then, mapping the stages of the work onto one scale.
pub(super) struct Progress<'a> {
    callback: Callback<'a>,
    /// The part of the whole that the current stage covers.
    stage: (f64, f64),
    last_call: Option<Instant>,
}

impl<'a> Progress<'a> {
    pub(super) fn new(callback: Callback<'a>) -> Self {
        Self {
            callback,
            stage: (0.0, 1.0),
            last_call: None,
        }
    }

    pub(super) fn enter_stage(&mut self, from: f64, to: f64) {
        self.stage = (from, to);
    }

    pub(super) fn report(&mut self, fraction: Option<f64>) -> Result<()> {
        if self.last_call.is_some_and(|last| last.elapsed() < INTERVAL) {
            return Ok(());
        }
        self.last_call = Some(Instant::now());
        let (from, to) = self.stage;
        match (self.callback)(fraction.map(|fraction| from + (to - from) * fraction.min(1.0))) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Error::new(
                ErrorKind::Interrupted,
                "the conversion was stopped",
            )),
        }
    }
}
