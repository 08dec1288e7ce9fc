use std::path::Path;

use aird_exchange::Format;

use super::paths::without_gz;

/// The format of an output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OutputFormat {
    /// Aird.
    Aird,
    /// mzML, mzXML or MGF.
    Exchange(Format),
}

impl OutputFormat {
    /// The format of that name or extension, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        let aird = name.eq_ignore_ascii_case("aird").then_some(Self::Aird);
        aird.or(Format::from_name(name).map(Self::Exchange))
    }

    pub(crate) fn from_path(path: &Path) -> Option<Self> {
        Self::from_name(without_gz(path).extension()?.to_str()?)
    }

    pub(super) fn extension(self) -> &'static str {
        match self {
            Self::Aird => "aird",
            Self::Exchange(Format::Mgf) => "mgf",
            Self::Exchange(format) => format.name(),
        }
    }
}
