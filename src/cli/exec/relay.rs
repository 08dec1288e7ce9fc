//! Passes our signals on to a child, and its end on to our caller.

use std::{
    ffi::c_int,
    os::unix::process::ExitStatusExt,
    process::{Child, ExitStatus},
};

use aird_format::Result;
use nix::{
    libc::siginfo_t,
    sys::signal::{Signal, kill},
    unistd::Pid,
};
use signal_hook::{
    consts::{SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2},
    iterator::{SignalsInfo, exfiltrator::WithRawSiginfo},
};

use crate::cli::signals::is_ignored;

const RELAYED: [c_int; 6] = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2];
/// As in a shell, a process that a signal ended has this status plus the signal's number.
const SIGNAL_STATUS: c_int = 128;

pub(super) struct Relay {
    signals: SignalsInfo<WithRawSiginfo>,
    interruption: Option<u8>,
}

impl Relay {
    /// A signal that is ignored, as under `nohup`, stays so for us and for the child.
    pub fn start() -> Result<Self> {
        let caught = RELAYED.into_iter().filter(|&signal| !is_ignored(signal));
        Ok(Self {
            signals: SignalsInfo::new(caught.chain([SIGCHLD]))?,
            interruption: None,
        })
    }

    /// The status to exit with, if a signal has come while there is no child to take it.
    pub fn interruption(&mut self) -> Option<u8> {
        for signal in self.signals.pending() {
            if signal.si_signo != SIGCHLD {
                self.interruption = Some((SIGNAL_STATUS + signal.si_signo) as u8);
            }
        }
        self.interruption
    }

    /// The child's exit status.
    pub fn wait_for(&mut self, mut child: Child) -> Result<u8> {
        // The number stays the child's until `try_wait` has seen it end.
        let process = Pid::from_raw(child.id() as i32);
        loop {
            if let Some(status) = child.try_wait()? {
                return Ok(as_in_a_shell(status));
            }
            for signal in self.signals.wait() {
                if signal.si_signo != SIGCHLD && !is_from_the_keyboard(&signal) {
                    _ = kill(process, Signal::try_from(signal.si_signo).ok());
                }
            }
        }
    }
}

/// The terminal sends such a signal to the child too, and some programs take a second as an order
/// to quit without saving.
fn is_from_the_keyboard(signal: &siginfo_t) -> bool {
    #[cfg(target_os = "linux")]
    let is_from_kernel = signal.si_code == nix::libc::SI_KERNEL;
    #[cfg(not(target_os = "linux"))]
    let is_from_kernel = signal.si_pid == 0;
    is_from_kernel && [SIGINT, SIGQUIT].contains(&signal.si_signo)
}

fn as_in_a_shell(status: ExitStatus) -> u8 {
    let ended_by_signal = SIGNAL_STATUS + status.signal().unwrap_or_default();
    status.code().unwrap_or(ended_by_signal) as u8
}
