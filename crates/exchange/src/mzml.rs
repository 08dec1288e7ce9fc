//! mzML 1.0 and 1.1.

pub(crate) mod compose;
mod details;
mod header;
mod layout;
mod meta;
mod param;
mod read;
mod restore;
pub(crate) mod subset;
mod terms;
mod window;

pub(crate) use details::details;
pub(crate) use header::Header;
pub(crate) use read::read;
pub(crate) use restore::{
    plain::{Fits, PlainRecord},
    restore,
};
pub(crate) use window::restate_window;
