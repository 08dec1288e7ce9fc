//! Help and complaints about usage, which quote the arguments.

use std::{
    ffi::OsString,
    io::{self, Write},
};

use aird_format::redact;

const BAD_USAGE: u8 = 2;

/// Prints what the argument parser has to say, less the secrets of URLs, and returns the status.
pub(super) fn print(usage: &clap::Error, arguments: &[OsString]) -> u8 {
    let message = usage.to_string();
    let mut safe = message.clone();
    for argument in arguments {
        let argument = argument.to_string_lossy();
        let value = match argument.split_once('=') {
            Some((option, value)) if option.starts_with('-') => value,
            _ => &argument,
        };
        safe = safe.replace(value, &redact(value));
    }
    // Only the parser's own printing has colours.
    let _ = if safe == message {
        usage.print()
    } else {
        io::stderr().write_all(safe.as_bytes())
    };
    if usage.use_stderr() { BAD_USAGE } else { 0 }
}
