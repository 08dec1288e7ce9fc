//! Traces as a table with a row for each point.

use std::io::Write;

use aird_format::Result;
use aird_table::{Encoded, Field, Schema, TableFormat, TableWriter};

use super::Progress;
use crate::{Extraction, Trace};

pub(super) fn write(
    extraction: &Extraction,
    sink: impl Write,
    format: TableFormat,
    progress: Progress,
) -> Result<()> {
    let fields = [
        Field::text("transition_id"),
        Field::text("precursor_id"),
        Field::number("rt"),
        Field::number("intensity"),
    ];
    let mut table = TableWriter::new(sink, format, fields.map(Field::required).into())?;
    let schema = table.schema();
    extraction.for_each_encoded(
        schema.rows_per_task(),
        |traces| encode(&schema, traces),
        |_, piece| table.append(piece),
        progress,
    )?;
    table.finish().map(drop)
}

fn encode(schema: &Schema, traces: &[Trace]) -> Result<Encoded> {
    let mut piece = schema.piece();
    for trace in traces {
        piece.push(&[
            trace.id().as_ref().into(),
            trace.assay.id.as_str().into(),
            trace.rt.into(),
            trace.intensity.into(),
        ])?;
    }
    piece.encode()
}
