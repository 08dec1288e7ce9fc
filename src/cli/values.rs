//! Numbers as tables print them.

use std::fmt;

/// A cell that is empty where the value is missing.
pub struct Cell<T>(pub Option<T>);

impl<T: fmt::Display> fmt::Display for Cell<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.as_ref().map_or(Ok(()), |value| value.fmt(f))
    }
}
