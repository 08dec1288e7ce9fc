use std::{fmt, path::Path};

use aird_format::{Error, Result};
use memchr::memmem;

use crate::xml::{Cursor, Kind};

/// A format that holds a whole run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// mzML 1.0 or 1.1.
    MzMl,
    /// mzXML 2.0 to 3.2.
    MzXml,
    /// Mascot generic format.
    Mgf,
}

impl Format {
    /// The usual spelling, which is also the file extension.
    pub fn name(self) -> &'static str {
        match self {
            Self::MzMl => "mzML",
            Self::MzXml => "mzXML",
            Self::Mgf => "MGF",
        }
    }

    /// The format of that name, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        [Self::MzMl, Self::MzXml, Self::Mgf]
            .into_iter()
            .find(|format| format.name().eq_ignore_ascii_case(name))
    }

    /// The format that a path's extension names.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        Self::from_name(path.as_ref().extension()?.to_str()?)
    }

    /// Recognises a format by the start of its text.
    pub(crate) fn detect(start: &[u8]) -> Result<Self> {
        let text = crate::text::without_bom(start).trim_ascii_start();
        if text.is_empty() {
            return Err(Error::corrupt("the file is empty"));
        }
        if text[0] == b'<' {
            return Self::detect_xml(start);
        }
        let is_text = memchr::memchr(0, &text[..text.len().min(512)]).is_none();
        if is_text && memmem::find(&text.to_ascii_uppercase(), b"BEGIN IONS").is_some() {
            return Ok(Self::Mgf);
        }
        let signatures: [(&[u8], &str); 6] = [
            (b"\x89HDF", "an HDF5 file such as mzMLb"),
            (b"\x01\xa1F\0", "a Thermo RAW file"),
            (b"PK\x03\x04", "a zip archive"),
            (b"BZh", "a bzip2 archive"),
            (b"\xfd7zXZ", "an xz archive"),
            (b"\x28\xb5\x2f\xfd", "a zstd archive"),
        ];
        let known = signatures.iter().find(|(magic, _)| text.starts_with(magic));
        Err(match known {
            Some((_, what)) => Error::unsupported(format!(
                "this is {what}; unpack it, or convert it to mzML first"
            )),
            None => Error::corrupt("this is not an mzML, mzXML, MGF or Aird file"),
        })
    }

    fn detect_xml(text: &[u8]) -> Result<Self> {
        let mut cursor = Cursor::new(text, 0);
        let root = cursor.next_tag()?.filter(|tag| tag.kind != Kind::End);
        match root.map(|tag| tag.name) {
            Some(b"mzML" | b"indexedmzML") => Ok(Self::MzMl),
            Some(b"mzXML") => Ok(Self::MzXml),
            Some(name) => Err(Error::corrupt(format!(
                "this is not an mzML or mzXML file: its root element is <{}>",
                crate::text::excerpt(name)
            ))),
            None => Err(Error::corrupt(format!(
                "byte {}: the XML has no root element; the file may be cut short",
                text.len()
            ))),
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
