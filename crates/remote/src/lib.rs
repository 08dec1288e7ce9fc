//! Range reads from HTTP servers and object stores.
//!
//! An inner crate: only what `aird` re-exports from it stays the same between releases.
//!
//! [`RemoteFile`] is a blocking [`ByteSource`](aird_format::ByteSource) over an `http://`,
//! `https://` or `s3://` URL. It may be used from any thread, and in a forked child.
//!
//! ```no_run
//! use aird_format::ByteSource;
//!
//! let file = aird_remote::RemoteFile::open("s3://study/run.aird")?;
//! let magic = file.read(0..8)?;
//! # Ok::<(), aird_format::Error>(())
//! ```

mod cache;
mod client;
mod download;
mod fault;
mod fetch;
mod file;
mod location;
mod process;
mod ranges;
mod reply;
mod s3;
mod store;

pub use aird_format::{is_url, redact};
pub use download::Download;
pub use file::RemoteFile;
