//! Outlives Ctrl-C, which the console gives to the child too, and passes the child's end on.

use std::{
    process::Child,
    sync::atomic::{AtomicBool, Ordering},
};

use aird_format::Result;

use crate::cli::signals;

const INTERRUPTED: u8 = 130;

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub(super) struct Relay;

impl Relay {
    pub fn start() -> Result<Self> {
        signals::on_interrupt(|| IS_INTERRUPTED.store(true, Ordering::Relaxed));
        Ok(Self)
    }

    /// The status to exit with, if Ctrl-C has been pressed.
    pub fn interruption(&mut self) -> Option<u8> {
        let is_interrupted = IS_INTERRUPTED.load(Ordering::Relaxed);
        is_interrupted.then_some(INTERRUPTED)
    }

    /// The child's exit status; 255 for one that does not fit a byte.
    pub fn wait_for(&mut self, mut child: Child) -> Result<u8> {
        let code = child.wait()?.code();
        Ok(code
            .and_then(|code| code.try_into().ok())
            .unwrap_or(u8::MAX))
    }
}
