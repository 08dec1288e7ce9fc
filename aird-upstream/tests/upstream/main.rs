//! The reader and the writer, judged through the crate's public interface.

mod samples;
mod support;
