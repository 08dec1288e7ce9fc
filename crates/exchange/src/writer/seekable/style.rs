//! The length of one record, and its bytes.

use std::borrow::Cow;

use aird_format::{Precision, Result};

use super::{RecordId, Records, Shape};
use crate::{
    Record,
    details::Details,
    mzml::{self, Fits, PlainRecord},
    record::{Measure, Rendered},
    text::Wide,
    writer::{
        name::Name,
        render::{Job, Renderer},
    },
};

/// What a composed record is called, and what it refers to.
pub(super) struct Naming {
    pub(super) name: Name,
    pub(super) details: Details,
}

pub(super) struct Style {
    renderer: Renderer,
    wide: Option<Wide>,
    /// For spectra with markup; a chromatogram is always exact.
    spectrum_fits: Fits,
}

impl Style {
    pub(super) fn new(renderer: Renderer, wide: Option<Wide>, lowest_mz: f64) -> Self {
        Self {
            spectrum_fits: Fits::of_spectra(&renderer.precision, lowest_mz),
            renderer,
            wide,
        }
    }

    pub(super) fn measure(
        &self,
        shape: &mut Shape,
        id: RecordId,
        naming: Option<&Naming>,
        records: &dyn Records,
    ) -> Result<Measure> {
        if naming.is_some() {
            normalise_time(&mut shape.record);
        }
        let markup = markup(&shape.record, id, naming);
        let plain = self.plain(&markup, shape.points, id, naming);
        if let Some(plain) = plain.map_err(|error| error.at(id))? {
            let array_bytes = plain.array_characters() * self.encode(b"A").len();
            return Ok(self.measure_of(plain.without_arrays(), array_bytes));
        }
        let record = match shape.points {
            0 => shape.record.clone(),
            _ => records.record(id)?,
        };
        let rendered = self.export(record, id).map_err(|error| error.at(id))?;
        Ok(self.measure_of(rendered, 0))
    }

    pub(super) fn render(
        &self,
        mut record: Record,
        id: RecordId,
        naming: Option<&Naming>,
    ) -> Result<Vec<u8>> {
        let mut precision = &self.renderer.precision;
        if naming.is_some() {
            normalise_time(&mut record);
            // Composed markup does not know the source's types, so there is nothing to round to.
            precision = &Precision::LOSSLESS;
        }
        let markup = markup(&record, id, naming);
        let points = record.points(precision);
        let rendered = match self.plain(&markup, points.x.len(), id, naming)? {
            Some(plain) => plain.with_arrays(&points)?,
            None => self.export(record.clone(), id)?,
        };
        Ok(match self.wide {
            Some(wide) => wide.encode(&rendered.text),
            None => rendered.text,
        })
    }

    fn plain<'a>(
        &'a self,
        markup: &'a [u8],
        points: usize,
        id: RecordId,
        naming: Option<&Naming>,
    ) -> Result<Option<PlainRecord<'a>>> {
        let fits = match (naming, id) {
            (Some(_), _) => Fits::NONE,
            (None, RecordId::Spectrum(_)) => self.spectrum_fits,
            (None, RecordId::Chromatogram(_)) => Fits::ALL,
        };
        let renumber = self.renderer.is_partial.then_some(id.position());
        PlainRecord::new(markup, &self.renderer.header, points, fits, renumber)
    }

    /// The record as any export has it, for one that cannot be measured without its values.
    fn export(&self, record: Record, id: RecordId) -> Result<Rendered> {
        self.renderer.render(&Job {
            record,
            position: id.position(),
            name: Name::InMarkup,
            details: Details::default(),
        })
    }

    fn measure_of(&self, rendered: Rendered, omitted_bytes: usize) -> Measure {
        Measure {
            length: (self.encode(&rendered.text).len() + omitted_bytes) as u64,
            start: self.encode(&rendered.text[..rendered.start]).len() as u64,
            index_attributes: rendered.index_attributes,
        }
    }

    fn encode<'a>(&self, text: &'a [u8]) -> Cow<'a, [u8]> {
        match self.wide {
            Some(wide) => wide.encode(text).into(),
            None => text.into(),
        }
    }
}

fn normalise_time(record: &mut Record) {
    if let Record::Chromatogram(chromatogram, _) = record {
        mzml::compose::normalise_time(chromatogram);
    }
}

/// The record's own markup, or else one composed for it.
fn markup<'a>(record: &'a Record, id: RecordId, naming: Option<&Naming>) -> Cow<'a, [u8]> {
    let Some(Naming {
        name: Name::Id(name),
        details,
    }) = naming
    else {
        return record.markup().into();
    };
    Cow::Owned(match record {
        Record::Spectrum(it, _) => mzml::compose::spectrum(it, id.position(), name, details),
        Record::Chromatogram(it, _) => mzml::compose::chromatogram(it, id.position(), name),
    })
}
