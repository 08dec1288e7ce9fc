//! A run's markup: the source's text outside its records, with a mark where they were.
//!
//! A mark is byte 1, a letter, a decimal number and `;`. `S` and `C` stand for so many spectra
//! or chromatograms, and `W` records a wide encoding. The original record may follow all that.

use std::collections::VecDeque;

use aird_format::{Error, MAX_MARKUP_BYTES, Result};

use crate::{markup::MARK, record::RecordKind, text::Wide, xml::at_byte};

/// An index longer than this is not kept, which bounds the memory that it takes.
const MOST_KEPT_INDEX_BYTES: usize = 256 << 20;

/// The source's text that is neither in the frame nor in a record.
#[derive(Default)]
pub(crate) struct Leftovers {
    pub(crate) index: Vec<u8>,
    /// How many bytes of the frame's text follow the index.
    pub(crate) after_index: usize,
    /// What follows the end of the document, and cannot be in markup.
    pub(crate) padding: Vec<u8>,
    /// Whether the index was too long to keep.
    pub(crate) overflowed: bool,
}

#[derive(Default)]
pub(crate) struct FrameBuilder {
    /// Absent unless the source's very bytes are wanted.
    pub(crate) leftovers: Option<Leftovers>,
    text: Vec<u8>,
    /// The records since the latest text.
    run: Option<(RecordKind, usize)>,
    records: usize,
}

impl FrameBuilder {
    pub(crate) fn check_length(length: usize, offset: u64) -> Result<()> {
        if length <= MAX_MARKUP_BYTES {
            return Ok(());
        }
        let limit = MAX_MARKUP_BYTES >> 20;
        let cause = format!("the text outside spectra is longer than the limit of {limit} MiB");
        Err(at_byte(Error::limit(cause), offset, 0))
    }

    pub(crate) fn push_text(&mut self, text: &[u8], offset: u64) -> Result<()> {
        Self::check_length(self.text.len() + text.len(), offset)?;
        if let Some(position) = memchr::memchr2(0, MARK, text) {
            let error = Error::corrupt("the text is damaged: it holds binary data");
            return Err(at_byte(error, offset, position));
        }
        self.end_run();
        self.text.extend_from_slice(text);
        if let Some(leftovers) = &mut self.leftovers
            && !leftovers.index.is_empty()
        {
            leftovers.after_index += text.len();
        }
        Ok(())
    }

    /// Takes a part of the source's index, which the frame leaves out.
    pub(crate) fn push_index(&mut self, text: &[u8]) {
        if let Some(leftovers) = &mut self.leftovers {
            leftovers.overflowed |= leftovers.index.len() + text.len() > MOST_KEPT_INDEX_BYTES;
            if !leftovers.overflowed {
                leftovers.index.extend_from_slice(text);
            }
        }
    }

    pub(crate) fn push_padding(&mut self, text: &[u8]) {
        if let Some(leftovers) = &mut self.leftovers {
            leftovers.padding.extend_from_slice(text);
        }
    }

    /// Whether the latest thing was a record of this kind.
    pub(crate) fn continues(&self, kind: RecordKind) -> bool {
        self.run.is_some_and(|(latest, _)| latest == kind)
    }

    pub(crate) fn push_record(&mut self, kind: RecordKind) {
        self.run.get_or_insert((kind, 0)).1 += 1;
        self.records += 1;
    }

    pub(crate) fn records(&self) -> usize {
        self.records
    }

    pub(crate) fn text(&self) -> &[u8] {
        &self.text
    }

    pub(crate) fn finish(mut self, wide: Option<Wide>) -> Vec<u8> {
        self.end_run();
        if let Some(wide) = wide {
            self.text.extend(format!("\x01W{};", wide.code()).bytes());
        }
        self.text
    }

    fn end_run(&mut self) {
        if let Some((kind, count)) = self.run.take() {
            self.text.extend(mark(kind, count).bytes());
        }
    }
}

pub(crate) fn mark(kind: RecordKind, count: usize) -> String {
    match kind {
        RecordKind::Spectrum => format!("\x01S{count};"),
        RecordKind::Chromatogram => format!("\x01C{count};"),
    }
}

pub(crate) enum Part {
    Text(Vec<u8>),
    Records(RecordKind, usize),
}

/// A frame taken apart for writing.
pub(crate) struct Frame {
    pub(crate) parts: Vec<Part>,
    pub(crate) wide: Option<Wide>,
}

impl Frame {
    pub(crate) fn parse(markup: &[u8]) -> Result<Self> {
        let damaged = || Error::corrupt("the run's markup is damaged");
        let mut segments = crate::without_original(markup).split(|&byte| byte == MARK);
        let mut parts = vec![Part::Text(segments.next().unwrap_or_default().to_vec())];
        let mut wide = None;
        for segment in segments {
            let end = memchr::memchr(b';', segment).ok_or_else(damaged)?;
            let (letter, digits) = segment[..end].split_first().ok_or_else(damaged)?;
            let number = crate::markup::integer(digits).ok_or_else(damaged)?;
            match letter {
                b'S' => parts.push(Part::Records(RecordKind::Spectrum, number)),
                b'C' => parts.push(Part::Records(RecordKind::Chromatogram, number)),
                b'W' => {
                    wide = Some(Wide::from_code(number).ok_or_else(damaged)?);
                    break;
                }
                _ => return Err(damaged()),
            }
            parts.push(Part::Text(segment[end + 1..].to_vec()));
        }
        Ok(Self { parts, wide })
    }

    /// The kinds and numbers of the records, in the order in which they must be written.
    pub(crate) fn turns(&self) -> VecDeque<(RecordKind, usize)> {
        let turns = self.parts.iter().filter_map(|part| match part {
            Part::Records(kind, count @ 1..) => Some((*kind, *count)),
            _ => None,
        });
        turns.collect()
    }

    /// How many records of a kind there is room for.
    pub(crate) fn count(&self, kind: RecordKind) -> usize {
        let turns = self.turns().into_iter().filter(|(held, _)| *held == kind);
        turns.fold(0, |sum, (_, count)| sum.saturating_add(count))
    }

    /// Makes room for exactly `count` records of a kind, and says whether that changed anything.
    pub(crate) fn fit(&mut self, kind: RecordKind, count: usize) -> Result<bool> {
        let mut left = count;
        let mut changed = false;
        for part in &mut self.parts {
            if let Part::Records(held, count) = part
                && *held == kind
            {
                changed |= *count > left;
                *count = left.min(*count);
                left -= *count;
            }
        }
        if left > 0 {
            let cause = format!("the run's markup has no place for every {kind}");
            return Err(Error::corrupt(cause));
        }
        Ok(changed)
    }
}
