//! The reader and the writer, judged through the crate's public interface.

mod damage;
mod dialects;
mod rewriting;
mod samples;
mod support;
mod synthetic;
mod writing;
