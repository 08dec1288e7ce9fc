use std::collections::HashMap;

use aird_format::{Description, Result};

use super::param::Param;
use crate::{
    text::Charset,
    xml::{self, Cursor, Kind, escape::unescape},
};

const GENERIC_MODEL: u32 = 1000031;
/// Serial number, customisation, ion optics and the like: terms of an instrument beside its model.
const NOT_A_MODEL: [u32; 6] = [1000529, 1000032, 1000236, 1000246, 1000304, 1000308];

pub(crate) struct Header {
    pub(crate) description: Description,
    pub(super) charset: Charset,
    /// The text inside each referenceable parameter group.
    groups: HashMap<Vec<u8>, Vec<u8>>,
}

impl Header {
    /// Parses the text before the first record.
    pub(crate) fn parse(text: &[u8]) -> Result<Self> {
        let charset = xml::declared_charset(text);
        let mut header = Self {
            description: Description::default(),
            charset,
            groups: HashMap::new(),
        };
        let mut cursor = Cursor::new(text, 0);
        let mut group = None;
        let mut instrument_depth = None;
        while let Some(tag) = cursor.next_tag()? {
            let attribute = |name| cursor.attribute(name).map(|value| unescape(value, charset));
            let filled = |name| attribute(name).filter(|value| !value.is_empty());
            let description = &mut header.description;
            match (tag.name, tag.kind) {
                (b"referenceableParamGroup", Kind::End) => {
                    if let Some((id, start)) = group.take() {
                        header
                            .groups
                            .insert(id, text[start..tag.span.start].to_vec());
                    }
                }
                (b"referenceableParamGroup", _) => {
                    let id = cursor.attribute("id").unwrap_or_default().to_vec();
                    header.groups.insert(id.clone(), Vec::new());
                    group = Some((id, tag.span.end));
                }
                (b"instrumentConfiguration", Kind::Start) => {
                    instrument_depth = Some(cursor.depth())
                }
                (b"instrumentConfiguration", _) => instrument_depth = None,
                (_, Kind::End) => {}
                (b"sample", _) if description.sample.is_none() => {
                    description.sample = filled("name")
                }
                (b"run", _) => {
                    (description.id, description.started) = (filled("id"), filled("startTimeStamp"))
                }
                _ if description.instrument.is_some() => {}
                _ if instrument_depth
                    != Some(cursor.depth() - usize::from(tag.kind == Kind::Start)) => {}
                (b"referenceableParamGroupRef", _) => {
                    let group = header.group(cursor.attribute("ref").unwrap_or_default());
                    let group = group
                        .filter(|group| group.len() < 1 << 14)
                        .unwrap_or_default();
                    let mut model = None;
                    for_each_param(group, |param| {
                        model = model.take().or_else(|| name_of_model(&param, charset))
                    })?;
                    header.description.instrument = model;
                }
                _ => {
                    let param = Param::from_tag(text, &tag, &cursor);
                    description.instrument = param.and_then(|param| name_of_model(&param, charset));
                }
            }
        }
        Ok(header)
    }

    pub(super) fn group(&self, id: &[u8]) -> Option<&[u8]> {
        self.groups.get(id).map(Vec::as_slice)
    }
}

pub(super) fn for_each_param<'a>(group: &'a [u8], mut visit: impl FnMut(Param<'a>)) -> Result<()> {
    let mut cursor = Cursor::new(group, 0);
    while let Some(tag) = cursor.next_tag()? {
        Param::from_tag(group, &tag, &cursor).map(&mut visit);
    }
    Ok(())
}

fn name_of_model(param: &Param, charset: Charset) -> Option<String> {
    let name = match param.term {
        GENERIC_MODEL => param.value,
        _ if param.is_user && param.name == b"instrument model" => param.value,
        term if param.is_user || NOT_A_MODEL.contains(&term) => b"",
        _ => param.name,
    };
    (!name.is_empty()).then(|| unescape(name, charset))
}
