//! The one meaning of `threads`, for the library, the commands and Python.

use aird_format::{Error, Result};
use rayon::{ThreadPool, ThreadPoolBuilder};

/// More than this is a slip of the hand, and would exhaust the machine.
pub(crate) const MAX_THREADS: u16 = 1024;

/// A new pool, of one thread per core by default.
pub fn pool(threads: Option<usize>) -> Result<ThreadPool> {
    if let Some(count) = threads.filter(|count| !(1..=MAX_THREADS.into()).contains(count)) {
        return Err(Error::invalid(format!(
            "threads must be from 1 to {MAX_THREADS}, not {count}"
        )));
    }
    let builder = ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0));
    builder.build().map_err(Error::invalid)
}
