use std::path::Path;

use aird_exchange::Format;
use aird_table::TableFormat;

use super::paths::without_gz;

/// The format of an output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OutputFormat {
    /// Aird.
    Aird,
    /// mzML, mzXML or MGF.
    Exchange(Format),
    /// A table with a row for each point: `index`, `rt`, `ms_level`, `mz`, `intensity`, and any
    /// further arrays.
    Table(TableFormat),
}

impl OutputFormat {
    /// The format of that name or extension, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        let aird = name.eq_ignore_ascii_case("aird").then_some(Self::Aird);
        aird.or(Format::from_name(name).map(Self::Exchange))
            .or(TableFormat::from_name(name).map(Self::Table))
    }

    pub(crate) fn from_path(path: &Path) -> Option<Self> {
        Self::from_name(without_gz(path).extension()?.to_str()?)
    }

    pub(super) fn extension(self) -> &'static str {
        match self {
            Self::Aird => "aird",
            Self::Exchange(Format::Mgf) => "mgf",
            Self::Exchange(format) => format.name(),
            Self::Table(format) => format.extension(),
        }
    }
}
