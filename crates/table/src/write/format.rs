use std::path::Path;

use aird_format::{Error, Result};

/// How a table is stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TableFormat {
    /// Text with tabs between the cells.
    #[default]
    Tsv,
    /// Text with commas between the cells.
    Csv,
    /// Apache Parquet, compressed with zstd.
    Parquet,
}

const EXTENSIONS: [(&str, TableFormat); 6] = [
    ("tsv", TableFormat::Tsv),
    ("tab", TableFormat::Tsv),
    ("txt", TableFormat::Tsv),
    ("csv", TableFormat::Csv),
    ("parquet", TableFormat::Parquet),
    ("pq", TableFormat::Parquet),
];

impl TableFormat {
    /// The format that a file's extension names, in any letter case.
    pub fn of_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let extension = path.extension().unwrap_or_default();
        for (name, format) in EXTENSIONS {
            if extension.eq_ignore_ascii_case(name) {
                return Ok(format);
            }
        }
        let cause = "a table's name must end in .tsv, .csv or .parquet";
        Err(Error::invalid(cause).in_file(path.display()))
    }

    /// The character between cells; Parquet has none.
    pub(crate) fn separator(self) -> Option<u8> {
        match self {
            Self::Tsv => Some(b'\t'),
            Self::Csv => Some(b','),
            Self::Parquet => None,
        }
    }
}
