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

/// Plain text is tab-separated.
const OTHER_EXTENSIONS: [(&str, TableFormat); 3] = [
    ("tab", TableFormat::Tsv),
    ("txt", TableFormat::Tsv),
    ("pq", TableFormat::Parquet),
];

impl TableFormat {
    /// The format that a file's extension names, in any letter case.
    pub fn of_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        for (name, format) in OTHER_EXTENSIONS {
            if extension.eq_ignore_ascii_case(name) {
                return Ok(format);
            }
        }
        let cause = "a table's name must end in .tsv, .csv or .parquet";
        Self::from_name(&extension).ok_or_else(|| Error::invalid(cause).in_file(path.display()))
    }

    /// The format named `tsv`, `csv` or `parquet`, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        let mut formats = [Self::Tsv, Self::Csv, Self::Parquet].into_iter();
        formats.find(|format| name.eq_ignore_ascii_case(format.extension()))
    }

    /// The usual extension, without its dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Tsv => "tsv",
            Self::Csv => "csv",
            Self::Parquet => "parquet",
        }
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
