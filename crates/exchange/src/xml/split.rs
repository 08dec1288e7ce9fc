//! Cuts an mzML or mzXML stream into records and the frame around them.

use aird_format::{Error, Result};
use memchr::memchr;

use super::{Cursor, Kind, Tag, at_byte, check_depth, check_end};
use crate::{
    Format,
    frame::FrameBuilder,
    input::Input,
    record::{Piece, RecordKind},
    text::{excerpt, without_bom},
};

pub(crate) struct Splitter {
    format: Format,
    open: Vec<Vec<u8>>,
    /// Where the source's index began, while we are inside it. Export writes a new one.
    index_start: Option<u64>,
    root_closed: bool,
    /// The start of the latest record, to say where a cut fell.
    latest: Option<(RecordKind, Vec<u8>)>,
}

impl Splitter {
    pub(crate) fn new(format: Format) -> Self {
        Self {
            format,
            open: Vec::new(),
            index_start: None,
            root_closed: false,
            latest: None,
        }
    }

    pub(crate) fn next(
        &mut self,
        input: &mut Input,
        frame: &mut FrameBuilder,
    ) -> Result<Option<Piece>> {
        let found = self.find_record(input, frame);
        let found = found.map_err(|error| match &self.latest {
            Some((kind, start)) => error.at(format!("after {}", label(*kind, start))),
            None => error,
        });
        let Some((kind, mut start)) = found? else {
            return Ok(None);
        };
        // Space and comments between records travel with the record that follows.
        if !frame.continues(kind) {
            frame.push_text(&input.pending()[..start], input.offset())?;
            input.skip(start);
            start = 0;
        }
        frame.push_record(kind);
        let end = self.find_end(input, start);
        let end = end.map_err(|error| error.at(label(kind, &input.pending()[start..])))?;
        let opening = &input.pending()[start..end];
        self.latest = Some((kind, opening[..opening.len().min(1024)].to_vec()));
        Ok(Some(Piece {
            kind,
            position: frame.records() - 1,
            offset: input.offset(),
            text: input.take(end),
        }))
    }

    /// Moves text to the frame until a record starts, and returns where among the pending bytes.
    fn find_record(
        &mut self,
        input: &mut Input,
        frame: &mut FrameBuilder,
    ) -> Result<Option<(RecordKind, usize)>> {
        let mut position = 0;
        loop {
            let text = input.pending();
            let base = input.offset();
            position = next_bracket(text, position);
            let located = |error| at_byte(error, base, position);
            let Some(name) = Tag::parse_name(text, position).map_err(located)? else {
                if self.read_frame(input, frame)? {
                    continue;
                }
                return Ok(None);
            };
            if name.kind == Kind::Other {
                position = name.span.end;
                continue;
            }
            if self.root_closed {
                let cause = "broken XML: an element follows the end of the document";
                return Err(located(Error::corrupt(cause)));
            }
            if let Some(kind) = self.record_kind(&name) {
                self.check_gap(&text[..position], base)?;
                return Ok(Some((kind, position)));
            }
            let Some(tag) = Tag::parse(text, position, &mut Vec::new()).map_err(located)? else {
                self.read_frame(input, frame)?;
                continue;
            };
            let was_in_index = self.index_start.is_some();
            self.track(&tag, base).map_err(located)?;
            let (before, own) = text[..tag.span.end].split_at(position);
            match (was_in_index, self.index_start) {
                (false, None) => frame.push_text(&text[..tag.span.end], base)?,
                (false, Some(_)) => {
                    frame.push_text(before, base)?;
                    frame.push_index(own);
                }
                (true, Some(start)) => {
                    check_index_length(base - start, frame.records()).map_err(located)?;
                    frame.push_index(&text[..tag.span.end]);
                }
                (true, None) => {
                    frame.push_index(before);
                    frame.push_text(own, base)?;
                }
            }
            input.skip(tag.span.end);
            position = 0;
        }
    }

    /// Reads on outside a record; false at the document's proper end.
    fn read_frame(&self, input: &mut Input, frame: &mut FrameBuilder) -> Result<bool> {
        FrameBuilder::check_length(input.pending().len(), input.offset())?;
        if input.read_more()? {
            return Ok(true);
        }
        if !self.root_closed {
            let open = excerpt(self.open.last().map_or(b"a tag", |name| name));
            let end = input.end_offset();
            let cause = format!("byte {end}: the file is cut short inside <{open}>");
            return Err(Error::corrupt(cause));
        }
        // Some writers pad a file with zeros or end it with Ctrl-Z.
        let tail = input.pending();
        let padding = tail
            .iter()
            .rev()
            .take_while(|byte| matches!(byte, 0 | 0x1a));
        let (text, padding) = tail.split_at(tail.len() - padding.count());
        frame.push_text(text, input.offset())?;
        frame.push_padding(padding);
        input.skip(tail.len());
        Ok(false)
    }

    /// Text between records is what remains of one whose start was lost.
    fn check_gap(&self, gap: &[u8], base: u64) -> Result<()> {
        let text = without_bom(&gap[..memchr(b'<', gap).unwrap_or(gap.len())]);
        if self.latest.is_none() || text.trim_ascii().is_empty() {
            return Ok(());
        }
        let cause = format!("broken XML: stray text {:?}", excerpt(text.trim_ascii()));
        Err(at_byte(Error::corrupt(cause), base, 0))
    }

    fn record_kind(&self, tag: &Tag) -> Option<RecordKind> {
        match (self.format, tag.name) {
            _ if tag.kind == Kind::End || self.index_start.is_some() => None,
            (Format::MzMl, b"spectrum") | (Format::MzXml, b"scan") => Some(RecordKind::Spectrum),
            (Format::MzMl, b"chromatogram") => Some(RecordKind::Chromatogram),
            _ => None,
        }
    }

    /// Follows the nesting of the frame's elements.
    fn track(&mut self, tag: &Tag, base: u64) -> Result<()> {
        let starts_index = matches!(
            tag.name,
            b"indexList"
                | b"indexListOffset"
                | b"fileChecksum"
                | b"index"
                | b"indexOffset"
                | b"sha1"
        );
        if starts_index && tag.opens() && self.open.len() == 1 {
            self.index_start.get_or_insert(base);
        }
        if matches!(tag.name, b"binary" | b"peaks") {
            return Err(Error::corrupt("broken XML: peaks lie outside any spectrum"));
        }
        match tag.kind {
            Kind::Start => {
                check_depth(self.open.len())?;
                self.open.push(tag.qualified_name.to_vec());
            }
            Kind::End => check_end(&self.open.pop().unwrap_or_default(), tag)?,
            _ => {}
        }
        if self.open.is_empty() {
            self.root_closed = true;
            self.index_start = None;
        }
        Ok(())
    }

    /// An mzML record ends with its end tag. Scans nest, and some writers never close them, so
    /// an mzXML record ends where the next one starts.
    fn find_end(&self, input: &mut Input, start: usize) -> Result<usize> {
        let mut position = start;
        loop {
            let text = input.pending();
            let base = input.offset();
            position = next_bracket(text, position);
            let located = |error| at_byte(error, base, position);
            let mut tag = Tag::parse_name(text, position).map_err(located)?;
            match (self.format, tag.as_ref().map(|tag| (tag.kind, tag.name))) {
                (Format::MzXml, Some((Kind::Start, b"scan") | (Kind::End, b"msRun")))
                    if position > start =>
                {
                    return Ok(position);
                }
                (Format::MzMl, Some((_, b"spectrum" | b"chromatogram"))) => {
                    tag = Tag::parse(text, position, &mut Vec::new()).map_err(located)?;
                    match &tag {
                        Some(tag) if tag.kind == Kind::End => return Ok(tag.span.end),
                        Some(_) if position > start => {
                            let cause = "broken XML: the next record starts before this one ends";
                            return Err(located(Error::corrupt(cause)));
                        }
                        Some(tag) if tag.kind == Kind::Empty => return Ok(tag.span.end),
                        _ => {}
                    }
                }
                _ => {}
            }
            if let Some(tag) = tag {
                position = tag.span.end;
            } else if !input.read_more()? {
                let end = input.end_offset();
                return Err(Error::corrupt(format!("byte {end}: the file is cut short")));
            }
        }
    }
}

fn next_bracket(text: &[u8], from: usize) -> usize {
    memchr(b'<', &text[from..]).map_or(text.len(), |gap| from + gap)
}

fn check_index_length(bytes: u64, records: usize) -> Result<()> {
    if bytes <= crate::limits::index_bytes(records) {
        return Ok(());
    }
    let cause = "the index is past the limit of 64 MiB and 1 KiB for each record";
    Err(Error::limit(cause))
}

/// Names a record for a message, even one whose start tag is broken.
pub(crate) fn label(kind: RecordKind, text: &[u8]) -> String {
    let mut cursor = Cursor::new(text, 0);
    let _ = cursor.next_tag();
    match (cursor.attribute("id"), cursor.attribute("num")) {
        (Some(id), _) => format!("{kind} \"{}\"", excerpt(id)),
        (_, Some(number)) => format!("{kind} \"scan={}\"", excerpt(number)),
        _ => format!("a {kind} without an id"),
    }
}
