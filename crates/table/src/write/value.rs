//! The columns of a table that is written, and what goes into them.

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Text,
    Integer,
    Number,
}

/// A column to write.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    pub(crate) name: String,
    pub(crate) kind: Kind,
    pub(crate) required: bool,
}

impl Field {
    /// A column of text.
    pub fn text(name: impl Into<String>) -> Self {
        Self::new(name.into(), Kind::Text)
    }

    /// A column of 64-bit integers.
    pub fn integer(name: impl Into<String>) -> Self {
        Self::new(name.into(), Kind::Integer)
    }

    /// A column of 64-bit floats.
    pub fn number(name: impl Into<String>) -> Self {
        Self::new(name.into(), Kind::Number)
    }

    /// Promises that no cell is empty, which a Parquet schema states.
    #[must_use]
    pub fn required(mut self) -> Self {
        self.required = true;
        self
    }

    /// The column's heading.
    pub fn name(&self) -> &str {
        &self.name
    }

    fn new(name: String, kind: Kind) -> Self {
        Self {
            name,
            kind,
            required: false,
        }
    }

    pub(crate) fn accepts(&self, value: Value) -> bool {
        match value {
            Value::Empty => !self.required,
            Value::Text(_) => self.kind == Kind::Text,
            Value::Integer(_) => self.kind == Kind::Integer,
            Value::Number(_) | Value::Numbers(_) => self.kind == Kind::Number,
        }
    }
}

/// One column's part of some rows: one value for all of them, or a number for each.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value<'a> {
    /// An empty cell; null in Parquet.
    Empty,
    /// Text, which stays text in a spreadsheet.
    Text(&'a str),
    /// A whole number.
    Integer(i64),
    /// A number, written with the fewest digits that give it back.
    Number(f64),
    /// A number for each row.
    Numbers(&'a [f64]),
}

impl<'a> From<&'a str> for Value<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text)
    }
}

impl<'a> From<&'a String> for Value<'a> {
    fn from(text: &'a String) -> Self {
        Self::Text(text)
    }
}

impl From<f64> for Value<'_> {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl<'a> From<&'a [f64]> for Value<'a> {
    fn from(numbers: &'a [f64]) -> Self {
        Self::Numbers(numbers)
    }
}

impl<'a> From<&'a Vec<f64>> for Value<'a> {
    fn from(numbers: &'a Vec<f64>) -> Self {
        Self::Numbers(numbers)
    }
}

impl<'a, T: Into<Value<'a>>> From<Option<T>> for Value<'a> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

macro_rules! from_integers {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Value<'_> {
            /// One that 64 signed bits cannot hold is left empty, not wrapped round.
            fn from(integer: $integer) -> Self {
                let wide = integer as i128;
                i64::try_from(wide).map_or(Self::Empty, Self::Integer)
            }
        }
    )*};
}

from_integers!(u8, i16, u16, i32, u32, i64, u64, usize);
