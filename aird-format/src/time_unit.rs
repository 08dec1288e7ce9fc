//! The unit in which times are shown. They are stored and passed around in seconds.

use std::borrow::Cow;

/// The unit of the times in a table or a plot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TimeUnit {
    /// As they are stored.
    #[default]
    Seconds,
    /// As chromatographers read them.
    Minutes,
}

impl TimeUnit {
    /// `s` or `min`.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Seconds => "s",
            Self::Minutes => "min",
        }
    }

    /// A column's heading. It names minutes, so that the table is read back rightly as an input.
    pub fn heading(self, column: &str) -> String {
        match self {
            Self::Seconds => column.to_owned(),
            Self::Minutes => format!("{column} (min)"),
        }
    }

    /// A time in this unit.
    pub fn show(self, seconds: f64) -> f64 {
        match self {
            Self::Seconds => seconds,
            Self::Minutes => seconds / 60.0,
        }
    }

    /// Times in this unit.
    pub fn show_all(self, seconds: &[f64]) -> Cow<'_, [f64]> {
        match self {
            Self::Seconds => Cow::Borrowed(seconds),
            Self::Minutes => seconds.iter().map(|&time| self.show(time)).collect(),
        }
    }
}
