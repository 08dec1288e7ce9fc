//! Values that are decoded when first needed, and then kept.

use std::sync::OnceLock;

use aird_format::Result;

/// [`OnceLock::get_or_init`] for work that can fail, and is then tried again next time.
pub fn cached<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(value) => Ok(value),
        None => make().map(|value| cell.get_or_init(|| value)),
    }
}

pub fn cells<T>(count: usize) -> Vec<OnceLock<T>> {
    (0..count).map(|_| OnceLock::new()).collect()
}
