use aird_format::{Error, Result};

/// A column that a reader wants, under any of several names.
#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub(crate) meaning: &'static str,
    pub(crate) names: &'static [&'static str],
    pub(crate) required: bool,
}

impl Column {
    /// A column that must be there. The earliest of `names` that a table has is taken.
    pub const fn required(meaning: &'static str, names: &'static [&'static str]) -> Self {
        Self {
            meaning,
            names,
            required: true,
        }
    }

    /// A column that may be missing.
    pub const fn optional(meaning: &'static str, names: &'static [&'static str]) -> Self {
        Self {
            meaning,
            names,
            required: false,
        }
    }

    /// Where in `header` the column is. Case, punctuation and a unit in brackets do not count.
    pub fn find(&self, header: &[String]) -> Result<Option<usize>> {
        let keys: Vec<String> = header.iter().map(|name| key(name)).collect();
        let position = (self.keys()).find_map(|wanted| keys.iter().position(|key| *key == wanted));
        match position {
            None if self.required => Err(self.missing()),
            Some(first) if header[first + 1..].contains(&header[first]) => Err(Error::corrupt(
                format!("two columns are named {:?}", header[first]),
            )),
            _ => Ok(position),
        }
    }

    pub(crate) fn keys(&self) -> impl Iterator<Item = String> {
        self.names.iter().map(|name| key(name))
    }

    /// The error for a table without the column, which lists the names that would do.
    pub fn missing(&self) -> Error {
        Error::corrupt(format!(
            "no column gives the {}; name one {}",
            self.meaning,
            self.names.join(" or ")
        ))
    }
}

/// What is left of a name for comparing.
pub(crate) fn key(name: &str) -> String {
    let letters = split_unit(name).0.chars().filter(|c| c.is_alphanumeric());
    letters.flat_map(char::to_lowercase).collect()
}

/// Parts `RT (min)` into the name and the unit.
pub(crate) fn split_unit(name: &str) -> (&str, &str) {
    let parts = name
        .strip_suffix([')', ']', '）'])
        .and_then(|open| open.rsplit_once(['(', '[', '（']));
    parts.map_or((name, ""), |(name, unit)| (name, unit.trim()))
}
