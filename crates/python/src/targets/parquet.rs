//! The traces of a target list as a Parquet table, a row for each point.

use std::{io, iter, ops::Range, sync::Arc};

use aird_format::{Error, Result};
use aird_writer::Output;
use parquet::{
    basic::{Compression, ZstdLevel},
    column::writer::ColumnWriter,
    data_type::ByteArray,
    errors::ParquetError,
    file::{properties::WriterProperties, writer::SerializedFileWriter},
    schema::parser::parse_message_type,
};

use super::Row;
use crate::{traces::Traces, work::Control};

const SCHEMA: &str = "message traces {
    required int64 target;
    required binary name (STRING);
    required double mz;
    optional double precursor_mz;
    required double rt;
    required double intensity;
}";
const GROUP_ROWS: usize = 1 << 20;

pub fn write(
    sink: &mut Output,
    rows: &[Row],
    names: &[String],
    traces: &Traces,
    control: &Control,
) -> Result<()> {
    if names.len() != rows.len() {
        return Err(Error::invalid("each target needs a name"));
    }
    let properties = WriterProperties::builder()
        .set_compression(Compression::ZSTD(ZstdLevel::default()))
        .set_column_dictionary_enabled("intensity".into(), false)
        .build();
    let schema = parse_message_type(SCHEMA).map_err(failure)?;
    let mut file =
        SerializedFileWriter::new(sink, Arc::new(schema), Arc::new(properties)).map_err(failure)?;
    let (mut first, mut points) = (0, 0);
    for position in 0..rows.len() {
        points += traces.get(position).0.len();
        if points >= GROUP_ROWS || position + 1 == rows.len() {
            control.check()?;
            write_group(&mut file, first..position + 1, rows, names, traces).map_err(failure)?;
            (first, points) = (position + 1, 0);
        }
    }
    file.close().map(drop).map_err(failure)
}

fn write_group(
    file: &mut SerializedFileWriter<&mut Output>,
    positions: Range<usize>,
    rows: &[Row],
    names: &[String],
    traces: &Traces,
) -> Result<(), ParquetError> {
    let mut group = file.next_row_group()?;
    let mut number = 0;
    while let Some(mut column) = group.next_column()? {
        for position in positions.clone() {
            let ([mz, precursor, ..], (rt, intensity)) = (rows[position], traces.get(position));
            let points = rt.len();
            match (column.untyped(), number) {
                (ColumnWriter::Int64ColumnWriter(column), _) => {
                    column.write_batch(&vec![position as i64; points], None, None)
                }
                (ColumnWriter::ByteArrayColumnWriter(column), _) => column.write_batch(
                    &vec![ByteArray::from(names[position].as_str()); points],
                    None,
                    None,
                ),
                (ColumnWriter::DoubleColumnWriter(column), 2) => {
                    column.write_batch(&vec![mz; points], None, None)
                }
                (ColumnWriter::DoubleColumnWriter(column), 3) => {
                    let present = vec![i16::from(!precursor.is_nan()); points];
                    let values: Vec<f64> = iter::repeat_n(precursor, points)
                        .filter(|mz| !mz.is_nan())
                        .collect();
                    column.write_batch(&values, Some(&present), None)
                }
                (ColumnWriter::DoubleColumnWriter(column), 4) => column.write_batch(rt, None, None),
                (ColumnWriter::DoubleColumnWriter(column), _) => {
                    column.write_batch(intensity, None, None)
                }
                _ => unreachable!("the schema has no other type"),
            }?;
        }
        column.close()?;
        number += 1;
    }
    group.close().map(drop)
}

fn failure(error: ParquetError) -> Error {
    match error {
        ParquetError::External(cause) => cause
            .downcast::<io::Error>()
            .map_or_else(io::Error::other, |cause| *cause)
            .into(),
        other => io::Error::other(other).into(),
    }
}
