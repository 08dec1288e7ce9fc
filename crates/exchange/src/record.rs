//! What passes between the formats and the streaming reader and writer.

use std::fmt;

use aird_format::{Chromatogram, Precision, Spectrum};

use crate::{array::Slack, warnings::Notes};

/// A spectrum or chromatogram, with the markup that export needs to restore its text.
#[derive(Clone, Debug, PartialEq)]
pub enum Record {
    /// A spectrum, its points in the source's order.
    Spectrum(Spectrum, Vec<u8>),
    /// A stored chromatogram.
    Chromatogram(Chromatogram, Vec<u8>),
}

impl Record {
    pub(crate) fn kind(&self) -> RecordKind {
        match self {
            Self::Spectrum(..) => RecordKind::Spectrum,
            Self::Chromatogram(..) => RecordKind::Chromatogram,
        }
    }

    pub(crate) fn label(&self) -> String {
        let id = match self {
            Self::Spectrum(spectrum, _) => &spectrum.meta.id,
            Self::Chromatogram(chromatogram, _) => &chromatogram.meta.id,
        };
        format!(
            "{} \"{}\"",
            self.kind(),
            crate::text::excerpt(id.as_bytes())
        )
    }

    pub(crate) fn markup(&self) -> &[u8] {
        let (Self::Spectrum(_, markup) | Self::Chromatogram(_, markup)) = self;
        markup
    }

    /// The number of values in all its arrays.
    pub(crate) fn values(&self) -> usize {
        let points = self.points(&Precision::LOSSLESS);
        points.x.len() * (2 + points.others.len())
    }

    /// The record's arrays, and how far they may be from a source stored with `precision`.
    pub(crate) fn points(&self, precision: &Precision) -> Points<'_> {
        let (x, y, others, precision) = match self {
            Self::Spectrum(s, _) => (&s.mz, &s.intensity, &s.arrays, precision),
            Self::Chromatogram(c, _) => (&c.time, &c.intensity, &c.arrays, &Precision::LOSSLESS),
        };
        Points {
            x,
            y,
            others,
            x_slack: Slack::new(precision.mz_error, precision.mz_relative_error),
            y_slack: Slack::new(
                precision.intensity_absolute_error,
                precision.intensity_relative_error,
            ),
            exact: precision.is_exact(),
            may_be_fewer: precision.drop_zeros,
        }
    }
}

/// The arrays of either kind of record.
pub(crate) struct Points<'a> {
    pub(crate) x: &'a [f64],
    pub(crate) y: &'a [f64],
    pub(crate) others: &'a [aird_format::Array],
    pub(crate) x_slack: Slack,
    pub(crate) y_slack: Slack,
    /// Whether these are the source's very points, in its order.
    pub(crate) exact: bool,
    /// Whether some of the source's points may be missing.
    pub(crate) may_be_fewer: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum RecordKind {
    Spectrum,
    Chromatogram,
}

impl fmt::Display for RecordKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Spectrum => "spectrum",
            Self::Chromatogram => "chromatogram",
        })
    }
}

/// The text of one record, not yet parsed.
pub(crate) struct Piece {
    pub(crate) kind: RecordKind,
    /// How many records came before it.
    pub(crate) position: usize,
    pub(crate) offset: u64,
    pub(crate) text: Vec<u8>,
}

/// The text of one record, ready to be written.
#[derive(Default)]
pub(crate) struct Rendered {
    pub(crate) text: Vec<u8>,
    /// Where its start tag begins.
    pub(crate) start: usize,
    /// The attributes of its entry in the index.
    pub(crate) index_attributes: Vec<u8>,
    pub(crate) notes: Notes,
    /// The CRC-32 of each zlib stream that imitates one of the source's.
    pub(crate) checks: Vec<u32>,
}

/// What the index needs to know of a record whose text is not at hand.
pub(crate) struct Measure {
    /// In bytes of the output's encoding.
    pub(crate) length: u64,
    /// Where its start tag begins, likewise.
    pub(crate) start: u64,
    pub(crate) index_attributes: Vec<u8>,
}
