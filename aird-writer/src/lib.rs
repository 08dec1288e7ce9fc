//! Streaming, parallel writer of Aird files.

mod output;

pub use output::Output;
