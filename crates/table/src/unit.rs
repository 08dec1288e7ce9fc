//! The units that headings and cells give.

/// What a column measures. A heading in another quantity's unit is not that column: `Start (min)`
/// is no m/z, and `Start (m/z)` no time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    /// Anything; a unit in brackets is ignored.
    Other,
    /// A time.
    Time,
    /// An m/z, or a width along it.
    Mz,
    /// A width along m/z, absolute or in ppm.
    Tolerance,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unit {
    /// So many seconds.
    Time(f64),
    /// So many thomson.
    Mz(f64),
    Ppm,
    Mobility,
}

impl Unit {
    /// Reads a unit whatever its letter case and punctuation.
    pub fn parse(text: &str) -> Option<Self> {
        Some(match crate::name::key(text).as_str() {
            "ms" | "msec" => Self::Time(1e-3),
            "s" | "sec" | "secs" | "second" | "seconds" => Self::Time(1.0),
            "min" | "mins" | "minute" | "minutes" | "minuten" | "minutos" => Self::Time(60.0),
            "h" | "hr" | "hour" | "hours" => Self::Time(3600.0),
            "mz" | "th" | "da" | "u" | "amu" => Self::Mz(1.0),
            "mda" | "mmu" | "mth" => Self::Mz(1e-3),
            "ppm" => Self::Ppm,
            "1k0" | "vscm2" | "vscm²" => Self::Mobility,
            _ => return None,
        })
    }

    pub fn measures(self, quantity: Quantity) -> bool {
        match self {
            Self::Time(_) => quantity == Quantity::Time,
            Self::Mz(_) => matches!(quantity, Quantity::Mz | Quantity::Tolerance),
            Self::Ppm => quantity == Quantity::Tolerance,
            Self::Mobility => false,
        }
    }
}

/// Parts a cell such as `12.5 min` into its number and its unit.
pub(crate) fn split_cell(cell: &str) -> (&str, Option<Unit>) {
    let number = cell.trim_end_matches(|c: char| c.is_alphabetic() || c == '/');
    match Unit::parse(&cell[number.len()..]) {
        Some(unit) => (number.trim_end(), Some(unit)),
        None => (cell, None),
    }
}
