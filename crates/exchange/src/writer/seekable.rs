//! An indexed mzML with plain arrays, any part of which can be made without the rest.
//!
//! Planning goes through the run as a [`Writer`](super::Writer) would, but measures each record instead of
//! writing it. What is left is the text between records, index included, and where each record
//! goes. The checksum would need every byte, so it is written as 0.

mod plan;
mod style;

use std::{fmt, ops::Range};

use aird_format::{Error, Result};

use self::style::{Naming, Style};
use crate::{Outline, Record};

/// A record, by its position among those of its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum RecordId {
    /// A spectrum.
    Spectrum(usize),
    /// A stored chromatogram.
    Chromatogram(usize),
}

impl RecordId {
    fn position(self) -> usize {
        let (Self::Spectrum(position) | Self::Chromatogram(position)) = self;
        position
    }
}

impl fmt::Display for RecordId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Spectrum(position) => write!(f, "spectrum {position}"),
            Self::Chromatogram(position) => write!(f, "chromatogram {position}"),
        }
    }
}

/// All of a record but its values.
#[derive(Debug)]
pub struct Shape {
    /// With its markup, and with every array present but empty.
    pub record: Record,
    /// The length that the arrays would have.
    pub points: usize,
}

/// A run whose records can be read in any order.
///
/// A spectrum that has markup in mzML may come without its metadata, which the markup repeats.
pub trait Records: Sync {
    /// A record without its values.
    fn shape(&self, id: RecordId) -> Result<Shape>;

    /// A record with its values, in the source's order.
    fn record(&self, id: RecordId) -> Result<Record>;
}

/// What a document has at some offset.
#[derive(Debug)]
pub enum Piece<'a> {
    /// These bytes, at least one.
    Text(&'a [u8]),
    /// The rest of a record, which [`SeekableMzMl::render`] makes.
    Record {
        /// The record's position among all those of the document.
        number: usize,
        /// How many of its bytes lie before the offset.
        skipped: usize,
    },
}

/// Where everything lies in a run's mzML.
pub struct SeekableMzMl {
    style: Style,
    /// All that is outside the records.
    text: Vec<u8>,
    /// In the document's order.
    places: Vec<Place>,
    size: u64,
}

struct Place {
    id: RecordId,
    bytes: Range<u64>,
    /// How much of the text outside records comes before it.
    text_before: usize,
    /// Absent where the markup names the record.
    naming: Option<Box<Naming>>,
}

impl SeekableMzMl {
    /// Lays a run out. No m/z of its spectra may be below `lowest_mz`.
    ///
    /// Values are read only for a record whose markup holds the text of an array.
    pub fn plan(outline: &Outline, lowest_mz: f64, records: &dyn Records) -> Result<Self> {
        plan::plan(outline, lowest_mz, records)
    }

    /// The document's length in bytes.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// The number of spectra and chromatograms.
    pub fn records(&self) -> usize {
        self.places.len()
    }

    /// Roughly what this value takes.
    pub fn memory_bytes(&self) -> usize {
        let named = self.places.iter().filter(|place| place.naming.is_some());
        self.text.len() + size_of_val(&self.places[..]) + named.count() * 2 * size_of::<Naming>()
    }

    /// What lies from `offset` up to the next start or end of a record; `None` past the end.
    pub fn piece_at(&self, offset: u64) -> Option<Piece<'_>> {
        if offset >= self.size {
            return None;
        }
        let number = self.places.partition_point(|it| it.bytes.end <= offset);
        let (next_start, text_before) = match self.places.get(number) {
            Some(place) => (place.bytes.start, place.text_before),
            None => (self.size, self.text.len()),
        };
        if offset >= next_start {
            let skipped = (offset - next_start) as usize;
            return Some(Piece::Record { number, skipped });
        }
        let gap = (next_start - offset) as usize;
        Some(Piece::Text(&self.text[text_before - gap..text_before]))
    }

    /// The bytes of a record that [`Self::piece_at`] named, from the run that was planned.
    pub fn render(&self, number: usize, records: &dyn Records) -> Result<Vec<u8>> {
        let place = &self.places[number];
        let record = records.record(place.id)?;
        let bytes = self.style.render(record, place.id, place.naming.as_deref());
        let bytes = bytes.map_err(|error| error.at(place.id))?;
        if bytes.len() as u64 != place.bytes.end - place.bytes.start {
            return Err(Error::corrupt("its points are not those that were stated").at(place.id));
        }
        Ok(bytes)
    }
}
