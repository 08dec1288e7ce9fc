//! Aird files as the mzML that other programs read, made on demand.
//!
//! An inner crate: only what `aird` re-exports from it stays the same between releases.
//!
//! A [`Document`] gives any bytes of a run's mzML. A [`Mount`] shows documents as files, and a
//! [`Stage`] puts them where one command can read them, by a mount or by a copy.
//!
//! ```
//! let document = aird_mount::Document::open("../../spec/version-1/empty.aird")?;
//! assert_eq!(document.read(0, 5)?, b"<?xml");
//! # Ok::<(), aird_format::Error>(())
//! ```

mod cache;
mod document;
#[cfg(target_os = "linux")]
mod fuse;
mod mount;
mod names;
mod records;
mod stage;

pub use document::Document;
pub use mount::Mount;
pub use stage::{Delivery, Stage};
