//! What the command does when it is told to stop.
//!
//! A signal that is ignored at the start stays ignored: that is how `nohup` keeps a job alive, and
//! how a shell keeps Ctrl-C from the jobs in its background.

use aird_writer::Output;

/// The shell's status for a command that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

/// Makes Ctrl-C, a termination or a hang-up end the process with no unfinished output left.
pub fn discard_outputs_on_interrupt() {
    on_interrupt(|| {
        Output::discard_unfinished();
        std::process::exit(INTERRUPTED);
    });
}

/// Calls `handler`, on a thread of its own, at Ctrl-C, a termination or a hang-up.
pub fn on_interrupt(handler: impl FnMut() + Send + 'static) {
    #[cfg(unix)]
    let ignored: Vec<_> = [libc::SIGHUP, libc::SIGINT, libc::SIGTERM]
        .into_iter()
        .filter(|&signal| is_ignored(signal))
        .collect();
    // Without a handler, a later output in the same folder removes what is left.
    let _ = ctrlc::set_handler(handler);
    #[cfg(unix)]
    ignored.into_iter().for_each(ignore);
}

/// Whether the process ignores this signal.
#[cfg(unix)]
#[allow(unsafe_code)]
pub fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut current) == 0
            && current.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn ignore(signal: libc::c_int) {
    // SAFETY: `SIG_IGN` installs no code, so nothing runs in the signal's context.
    unsafe { libc::signal(signal, libc::SIG_IGN) };
}
