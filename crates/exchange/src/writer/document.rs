use std::{collections::VecDeque, io::Write};

use aird_format::{Error, Result};

use crate::{
    Format,
    frame::{Frame, Part},
    record::{Measure, RecordKind, Rendered},
    sink::Sink,
    text::Wide,
    xml::index::Index,
};

/// The file being written: finished records go into their places in the frame.
pub(super) struct Document<W: Write> {
    sink: Sink<W>,
    parts: VecDeque<Part>,
    index: Option<Index>,
}

impl<W: Write> Document<W> {
    pub(super) fn new(
        output: W,
        format: Format,
        mut frame: Frame,
        indexed: bool,
        gzip: bool,
    ) -> Result<Self> {
        let index = match format {
            Format::Mgf => None,
            _ => Index::prepare(&mut frame, format, indexed)?,
        };
        Ok(Self {
            sink: Sink::new(output, frame.wide, index.is_some(), gzip),
            parts: frame.parts.into(),
            index,
        })
    }

    pub(super) fn write(&mut self, kind: RecordKind, record: &Rendered) -> Result<()> {
        self.take_place(kind)?;
        let (before, element) = record.text.split_at(record.start);
        self.sink.write(before)?;
        if let Some(index) = &mut self.index {
            index.add(kind, &record.index_attributes, self.sink.offset());
        }
        self.sink.write(element)
    }

    /// Counts and indexes a record without writing it, and returns where it would start.
    pub(super) fn skip(&mut self, kind: RecordKind, record: &Measure) -> Result<u64> {
        self.take_place(kind)?;
        let offset = self.sink.offset();
        if let Some(index) = &mut self.index {
            index.add(kind, &record.index_attributes, offset + record.start);
        }
        self.sink.skip(record.length);
        Ok(offset)
    }

    pub(super) fn wide(&self) -> Option<Wide> {
        self.sink.wide()
    }

    /// Writes the frame up to the next record, which must be of this kind.
    fn take_place(&mut self, kind: RecordKind) -> Result<()> {
        self.write_text()?;
        match self.parts.front_mut() {
            Some(Part::Records(expected, left)) if *expected == kind => *left -= 1,
            _ => {
                return Err(Error::invalid(format!(
                    "a {kind} came out of turn, or beyond the stated number"
                )));
            }
        }
        Ok(())
    }

    /// Gives up the place of one spectrum in a composed frame, which has one run of them.
    pub(super) fn omit(&mut self) -> Result<()> {
        for part in &mut self.parts {
            if let Part::Records(RecordKind::Spectrum, left @ 1..) = part {
                *left -= 1;
                return Ok(());
            }
        }
        Err(Error::invalid("a spectrum came beyond the stated number"))
    }

    pub(super) fn finish(mut self) -> Result<W> {
        self.write_text()?;
        if let Some(Part::Records(kind, _)) = self.parts.front() {
            return Err(Error::invalid(format!(
                "a {kind} is missing from the stated number"
            )));
        }
        if let Some(index) = self.index {
            index.write(&mut self.sink)?;
        }
        self.sink.finish()
    }

    /// Writes the frame up to the next record.
    fn write_text(&mut self) -> Result<()> {
        loop {
            match self.parts.front() {
                Some(Part::Text(text)) => self.sink.write(text)?,
                Some(Part::Records(_, 0)) => {}
                _ => return Ok(()),
            }
            self.parts.pop_front();
        }
    }
}
