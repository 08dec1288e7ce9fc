//! mzXML 2.0 to 3.2.

pub(crate) mod compose;
mod meta;
mod peaks;
mod read;
mod restore;
pub(crate) mod subset;
mod window;

use aird_format::{Description, Result};

pub(crate) use meta::details;
pub(crate) use read::read;
pub(crate) use restore::restore;
pub(crate) use window::restate_window;

use crate::{
    text::Charset,
    xml::{self, Cursor, escape::unescape},
};

pub(crate) struct Header {
    pub(crate) description: Description,
    charset: Charset,
    /// For scans that do not say so themselves.
    centroided: Option<bool>,
}

impl Header {
    /// Parses the text before the first scan.
    pub(crate) fn parse(text: &[u8]) -> Result<Self> {
        let charset = xml::declared_charset(text);
        let mut description = Description::default();
        let mut centroided = None;
        let mut cursor = Cursor::new(text, 0);
        while let Some(tag) = cursor.next_tag()? {
            let model = match tag.name {
                b"msModel" => cursor.attribute("value"),
                b"instrument" => cursor.attribute("model"),
                b"dataProcessing" => {
                    centroided = centroided.max(cursor.attribute("centroided").and_then(boolean));
                    None
                }
                _ => None,
            };
            if description.instrument.is_none() {
                description.instrument = model.map(|model| unescape(model, charset));
            }
        }
        Ok(Self {
            description,
            charset,
            centroided,
        })
    }
}

fn boolean(text: &[u8]) -> Option<bool> {
    match &text.trim_ascii().to_ascii_lowercase()[..] {
        b"1" | b"true" => Some(true),
        b"0" | b"false" => Some(false),
        _ => None,
    }
}
