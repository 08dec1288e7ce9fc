//! Finds a wanted column among a table's headings.

use aird_format::{Error, Result};

use crate::{
    name::key,
    unit::{Quantity, Unit},
};

/// A column that a reader wants, under any of several names.
#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub(crate) meaning: &'static str,
    pub(crate) names: &'static [&'static str],
    pub(crate) required: bool,
    pub(crate) quantity: Quantity,
}

impl Column {
    /// A column that must be there. The earliest of `names` that a table has is taken.
    pub const fn required(meaning: &'static str, names: &'static [&'static str]) -> Self {
        Self {
            meaning,
            names,
            required: true,
            quantity: Quantity::Other,
        }
    }

    /// A column that may be missing.
    pub const fn optional(meaning: &'static str, names: &'static [&'static str]) -> Self {
        let mut column = Self::required(meaning, names);
        column.required = false;
        column
    }

    /// Says what the column measures, so that its heading may end in a unit, as `rt_seconds` does.
    #[must_use]
    pub const fn of(mut self, quantity: Quantity) -> Self {
        self.quantity = quantity;
        self
    }

    /// The headings that the column may have.
    pub fn names(&self) -> &'static [&'static str] {
        self.names
    }

    /// The error for a table without the column, which lists the names that would do.
    pub fn missing(&self) -> Error {
        Error::corrupt(format!(
            "no column gives the {}; name one {}",
            self.meaning,
            self.names.join(" or ")
        ))
    }

    /// Whether a heading with this in its brackets can be the column.
    fn allows(&self, brackets: &str) -> bool {
        if brackets.is_empty() || self.quantity == Quantity::Other {
            return true;
        }
        match Unit::parse(brackets) {
            Some(unit) => unit.measures(self.quantity),
            // A time or a tolerance in an unknown unit would be misread.
            None => self.quantity == Quantity::Mz,
        }
    }
}

/// Where a table has a column, and the unit in its heading.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    pub position: usize,
    pub unit: Option<Unit>,
}

/// A list of wanted columns, ready to be compared with many lines.
pub(crate) struct Finder<'a> {
    columns: &'a [Column],
    /// The keys of each column's names.
    keys: Vec<Vec<String>>,
}

impl<'a> Finder<'a> {
    pub fn new(columns: &'a [Column]) -> Self {
        let keys_of = |column: &Column| column.names.iter().map(|name| key(name)).collect();
        Self {
            columns,
            keys: columns.iter().map(keys_of).collect(),
        }
    }

    /// How many of the columns `header` names.
    pub fn count(&self, header: &[String]) -> usize {
        self.search(header).iter().flatten().count()
    }

    /// Each column's place in `header`, which must have the required ones, and none twice.
    pub fn places(&self, header: &[String]) -> Result<Vec<Option<Place>>> {
        let places = self.search(header);
        for (column, place) in self.columns.iter().zip(&places) {
            match place {
                None if column.required => return Err(column.missing()),
                Some(Place { position, .. })
                    if header[position + 1..].contains(&header[*position]) =>
                {
                    let cause = format!("two columns are named {:?}", header[*position]);
                    return Err(Error::corrupt(cause));
                }
                _ => {}
            }
        }
        Ok(places)
    }

    fn search(&self, header: &[String]) -> Vec<Option<Place>> {
        let headings: Vec<Heading> = header.iter().map(|name| Heading::new(name)).collect();
        let columns = self.columns.iter().zip(&self.keys);
        columns
            .map(|(column, keys)| find(column, keys, &headings))
            .collect()
    }
}

/// A heading that is one of the names beats one that is a name followed by a unit.
fn find(column: &Column, keys: &[String], headings: &[Heading]) -> Option<Place> {
    for key in keys {
        for (position, heading) in headings.iter().enumerate() {
            if heading.key == *key && column.allows(heading.brackets) {
                let unit = Unit::parse(heading.brackets);
                return Some(Place { position, unit });
            }
        }
    }
    for key in keys {
        for (position, heading) in headings.iter().enumerate() {
            if let Some((stem, unit)) = &heading.ending_in_unit
                && stem == key
                && unit.measures(column.quantity)
            {
                let unit = Some(*unit);
                return Some(Place { position, unit });
            }
        }
    }
    None
}

struct Heading<'a> {
    /// The key of what stands before any brackets.
    key: String,
    brackets: &'a str,
    /// For a heading such as `rt_seconds`, the key of its other words, and the unit.
    ending_in_unit: Option<(String, Unit)>,
}

impl<'a> Heading<'a> {
    fn new(heading: &'a str) -> Self {
        let bracketed = heading
            .strip_suffix([')', ']', '）'])
            .and_then(|open| open.rsplit_once(['(', '[', '（']));
        let (name, brackets) = bracketed.unwrap_or((heading, ""));
        let mut ending_in_unit = None;
        if brackets.is_empty()
            && let Some((stem, last_word)) = name.rsplit_once([' ', '_', '.', '/', '-'])
        {
            ending_in_unit = Unit::parse(last_word).map(|unit| (key(stem), unit));
        }
        Self {
            key: key(name),
            brackets: brackets.trim(),
            ending_in_unit,
        }
    }
}
