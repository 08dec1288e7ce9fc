//! Measures every record, and lets a [`Writer`]'s document make the text around them.

use aird_format::Result;
use rayon::prelude::*;

use super::{
    Place, RecordId, Records, SeekableMzMl, Shape,
    style::{Naming, Style},
};
use crate::{
    Arrays, Format, Outline, WriteOptions, Writer,
    record::RecordKind,
    writer::{document::Document, name::Namer},
};

/// So many records are measured at a time, on all threads.
const BATCH_RECORDS: usize = 256;

pub(super) fn plan(
    outline: &Outline,
    lowest_mz: f64,
    records: &dyn Records,
) -> Result<SeekableMzMl> {
    let options = WriteOptions {
        arrays: Some(Arrays::Plain),
        ..WriteOptions::default()
    };
    let writer = Writer::new(Vec::new(), Format::MzMl, outline, options)?;
    let order = in_order(writer.turns);
    let mut planner = Planner {
        style: Style::new(writer.renderer, writer.document.wide(), lowest_mz),
        document: writer.document,
        namer: writer.namer,
        records,
        places: Vec::with_capacity(order.len()),
        record_bytes: 0,
    };
    for batch in order.chunks(BATCH_RECORDS) {
        planner.add(batch)?;
    }
    let text = planner.document.finish()?;
    Ok(SeekableMzMl {
        style: planner.style,
        size: planner.record_bytes + text.len() as u64,
        text,
        places: planner.places,
    })
}

fn in_order(turns: impl IntoIterator<Item = (RecordKind, usize)>) -> Vec<RecordId> {
    let mut spectra = (0..).map(RecordId::Spectrum);
    let mut chromatograms = (0..).map(RecordId::Chromatogram);
    let mut order = Vec::new();
    for (kind, count) in turns {
        match kind {
            RecordKind::Spectrum => order.extend(spectra.by_ref().take(count)),
            RecordKind::Chromatogram => order.extend(chromatograms.by_ref().take(count)),
        }
    }
    order
}

struct Planner<'a> {
    style: Style,
    /// It is given only the text outside records.
    document: Document<Vec<u8>>,
    namer: Option<Namer>,
    records: &'a dyn Records,
    places: Vec<Place>,
    /// The length of the records so far.
    record_bytes: u64,
}

struct Draft {
    id: RecordId,
    shape: Shape,
    naming: Option<Box<Naming>>,
}

impl Planner<'_> {
    fn add(&mut self, batch: &[RecordId]) -> Result<()> {
        let records = self.records;
        let draft = |&id| {
            let shape = records.shape(id)?;
            let naming = None;
            Ok(Draft { id, shape, naming })
        };
        let mut drafts = batch.par_iter().map(draft).collect::<Result<Vec<_>>>()?;

        // A name depends on those before it.
        if let Some(namer) = &mut self.namer {
            for draft in &mut drafts {
                let named = namer.name(&draft.shape.record, draft.id.position());
                let (name, details) = named.map_err(|error| error.at(draft.id))?;
                draft.naming = Some(Box::new(Naming { name, details }));
            }
        }

        let style = &self.style;
        let measure = |draft: &mut Draft| {
            style.measure(&mut draft.shape, draft.id, draft.naming.as_deref(), records)
        };
        let measures: Vec<_> = drafts.par_iter_mut().map(measure).collect();
        for (draft, measure) in drafts.into_iter().zip(measures) {
            let measure = measure?;
            let start = self.document.skip(draft.shape.record.kind(), &measure)?;
            self.places.push(Place {
                id: draft.id,
                bytes: start..start + measure.length,
                text_before: (start - self.record_bytes) as usize,
                naming: draft.naming,
            });
            self.record_bytes += measure.length;
        }
        Ok(())
    }
}
