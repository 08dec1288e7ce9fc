//! The index and checksum that end an exported mzML or mzXML file.

use std::io::Write;

use aird_format::{Error, Result};

use super::{Cursor, Kind, Tag};
use crate::{
    Format,
    frame::{Frame, Part},
    markup::Edits,
    record::RecordKind,
    sink::Sink,
};

/// Entries for the records written so far, and the text that must follow them.
pub(crate) struct Index {
    format: Format,
    prefix: String,
    newline: &'static str,
    spectra: Vec<u8>,
    chromatograms: Vec<u8>,
    /// From the root's end tag on.
    tail: Vec<u8>,
}

impl Index {
    /// Prepares a frame to be written with an index or without, and takes its end if with.
    pub(crate) fn prepare(frame: &mut Frame, format: Format, wanted: bool) -> Result<Option<Self>> {
        let damaged = || Error::corrupt("the run's markup is damaged");
        if frame.parts.len() == 1 {
            split_before_last_end(frame)?;
        }
        let [Part::Text(head), .., Part::Text(foot)] = &mut frame.parts[..] else {
            return Err(damaged());
        };
        let mut cursor = Cursor::new(head, 0);
        let root = cursor.next_tag()?.ok_or_else(damaged)?;
        let prefix = String::from_utf8_lossy(root.prefix()).into_owned();
        let newline = if memchr::memmem::find(head, b"\r\n").is_some() {
            "\r\n"
        } else {
            "\n"
        };
        let end = last_end(foot)?.ok_or_else(damaged)?.span;
        let mut edits = Edits::default();
        let tail = match (root.name, wanted) {
            (b"indexedmzML", false) => {
                // The inner root may lean on the namespaces of the outer.
                let declarations = namespaces(&cursor);
                let inner = cursor.next_tag()?.ok_or_else(damaged)?;
                let own = namespaces(&cursor);
                let missing = declarations
                    .iter()
                    .filter(|(name, _)| own.iter().all(|own| own.0 != *name));
                let after_name = inner.after_name();
                edits.insert(
                    after_name,
                    missing
                        .flat_map(|(_, text)| text.clone())
                        .collect::<Vec<_>>(),
                );
                edits.replace(root.span.start..inner.span.start, &[]);
                let start = foot[..end.start].trim_ascii_end().len();
                foot.drain(start..end.end);
                None
            }
            (_, false) => None,
            (b"mzML", true) => {
                let declarations: Vec<u8> = namespaces(&cursor)
                    .into_iter()
                    .flat_map(|(_, text)| text)
                    .collect();
                let wrapper = [
                    b"<",
                    root.prefix(),
                    b"indexedmzML",
                    &declarations,
                    b">",
                    newline.as_bytes(),
                ];
                edits.insert(root.span.start, wrapper.concat());
                Some(
                    [
                        format!("</{prefix}indexedmzML>").into_bytes(),
                        foot.split_off(end.end),
                    ]
                    .concat(),
                )
            }
            (_, true) => Some(foot.split_off(end.start)),
        };
        *head = edits.apply(head);
        let Some(tail) = tail else { return Ok(None) };
        if foot.ends_with(b">") {
            foot.extend_from_slice(newline.as_bytes());
        }
        if foot.ends_with(b"\n") {
            foot.extend_from_slice(b"  ");
        }
        Ok(Some(Self {
            format,
            prefix,
            newline,
            spectra: Vec::new(),
            chromatograms: Vec::new(),
            tail,
        }))
    }

    pub(crate) fn add(&mut self, kind: RecordKind, attributes: &[u8], offset: u64) {
        let Self {
            prefix, newline, ..
        } = self;
        let entries = match kind {
            RecordKind::Spectrum => &mut self.spectra,
            RecordKind::Chromatogram => &mut self.chromatograms,
        };
        let indent = if self.format == Format::MzMl {
            "      "
        } else {
            "    "
        };
        let _ = write!(entries, "{newline}{indent}<{prefix}offset");
        entries.extend_from_slice(attributes);
        let _ = write!(entries, ">{offset}</{prefix}offset>");
    }

    pub(crate) fn write<W: Write>(self, sink: &mut Sink<W>) -> Result<()> {
        let Self {
            prefix: p,
            newline: n,
            ..
        } = &self;
        let start = sink.offset();
        let checksum = if self.format == Format::MzMl {
            let mut lists = vec![
                ("spectrum", &self.spectra),
                ("chromatogram", &self.chromatograms),
            ];
            lists.retain(|(_, entries)| !entries.is_empty());
            sink.write(format!("<{p}indexList count=\"{}\">", lists.len()).as_bytes())?;
            for (name, entries) in lists {
                sink.write(format!("{n}    <{p}index name=\"{name}\">").as_bytes())?;
                sink.write(entries)?;
                sink.write(format!("{n}    </{p}index>").as_bytes())?;
            }
            sink.write(
                format!(
                    "{n}  </{p}indexList>{n}  <{p}indexListOffset>{start}</{p}indexListOffset>"
                )
                .as_bytes(),
            )?;
            "fileChecksum"
        } else {
            sink.write(format!("<{p}index name=\"scan\">").as_bytes())?;
            sink.write(&self.spectra)?;
            sink.write(
                format!("{n}  </{p}index>{n}  <{p}indexOffset>{start}</{p}indexOffset>").as_bytes(),
            )?;
            "sha1"
        };
        sink.write(format!("{n}  <{p}{checksum}>").as_bytes())?;
        sink.write(format!("{}</{p}{checksum}>{n}", sink.sha1()).as_bytes())?;
        sink.write(&self.tail)
    }
}

/// Each namespace declaration of the latest tag: its name, and its text with a leading space.
fn namespaces<'a>(cursor: &Cursor<'a>) -> Vec<(&'a [u8], Vec<u8>)> {
    let declarations = cursor
        .attributes()
        .iter()
        .filter(|it| it.name.starts_with(b"xmlns"));
    declarations
        .map(|it| (it.name, [b" ", it.name, b"=\"", it.value, b"\""].concat()))
        .collect()
}

fn last_end(text: &[u8]) -> Result<Option<Tag<'_>>> {
    let mut cursor = Cursor::new(text, 0);
    let mut last = None;
    while let Some(tag) = cursor.next_tag()? {
        last = Some(tag).filter(|tag| tag.kind != Kind::Start);
    }
    Ok(last)
}

/// Gives a frame without records a head and a foot.
fn split_before_last_end(frame: &mut Frame) -> Result<()> {
    if let Some(Part::Text(text)) = frame.parts.first_mut() {
        let start = last_end(text)?
            .filter(|tag| tag.kind == Kind::End)
            .map_or(0, |tag| tag.span.start);
        let foot = text.split_off(start);
        frame.parts.push(Part::Text(foot));
    }
    Ok(())
}

/// Makes the stated number of records true, after some were lost.
pub(crate) fn restate_counts(
    frame: &mut Frame,
    spectra: usize,
    chromatograms: usize,
) -> Result<()> {
    for part in &mut frame.parts {
        let Part::Text(text) = part else { continue };
        let mut cursor = Cursor::new(text, 0);
        let mut edits = Edits::default();
        while let Some(tag) = cursor.next_tag()? {
            let (attribute, count) = match tag.name {
                b"spectrumList" => ("count", spectra),
                b"chromatogramList" => ("count", chromatograms),
                b"msRun" => ("scanCount", spectra),
                _ => continue,
            };
            edits.restore_length(text, &cursor.attribute_span(attribute), count, false);
        }
        *text = edits.apply(text);
    }
    Ok(())
}
