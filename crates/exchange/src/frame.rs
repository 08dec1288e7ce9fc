//! A run's markup: the source's text outside its records, with a mark where they were.
//!
//! A mark is byte 1, a letter, a decimal number and `;`. `S` and `C` stand for so many spectra
//! or chromatograms, and `W` records a wide encoding.

use aird_format::{Error, MAX_MARKUP_BYTES, Result};

use crate::{markup::MARK, record::RecordKind, text::Wide, xml::at_byte};

#[derive(Default)]
pub(crate) struct FrameBuilder {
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
        Ok(())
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
        let mut segments = markup.split(|&byte| byte == MARK);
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

    /// Makes room for exactly `count` records of a kind, and says whether that changed anything.
    pub(crate) fn fit(&mut self, kind: RecordKind, count: usize) -> Result<bool> {
        let (mut left, mut changed) = (count, false);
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
