//! The metadata and markup of consecutive spectra or chromatograms.

use aird_format::{
    Codec,
    codec::text,
    layout::{Details, Location, Locator, RecordKind, Row, seal},
};

pub struct Draft {
    pub kind: RecordKind,
    pub first: usize,
    pub rows: Vec<Row>,
    pub locations: Vec<Location>,
    pub markup: Vec<Vec<u8>>,
}

pub struct EncodedPage {
    pub kind: RecordKind,
    pub first: usize,
    pub rows: usize,
    pub locator: Vec<u8>,
    pub details: Vec<u8>,
    /// Empty where no row has markup.
    pub markup: Vec<u8>,
}

impl Draft {
    pub fn encode(self, codec: Codec) -> EncodedPage {
        let columns = || {
            (
                seal(Locator::to_bytes(&self.locations, codec)),
                seal(Details::to_bytes(self.first, &self.rows, codec)),
            )
        };
        let ((locator, details), markup) = rayon::join(columns, || self.markup(codec));
        EncodedPage {
            kind: self.kind,
            first: self.first,
            rows: self.rows.len(),
            locator,
            details,
            markup,
        }
    }

    fn markup(&self, codec: Codec) -> Vec<u8> {
        let mut bytes = Vec::new();
        if self.markup.iter().all(Vec::is_empty) {
            return bytes;
        }
        let hints = |(place, row): (usize, &Row)| {
            row.markup_hints(
                self.first + place,
                self.locations[place].points,
                self.locations[place].rt,
            )
        };
        let texts: Vec<&[u8]> = self.markup.iter().map(Vec::as_slice).collect();
        text::write(
            &mut bytes,
            &texts,
            &self.rows.iter().enumerate().map(hints).collect::<Vec<_>>(),
            codec,
        );
        seal(bytes)
    }
}
