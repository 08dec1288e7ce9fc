use std::{io::Write, sync::Arc};

use aird_format::{Error, Result};
use parquet::{
    basic::{Compression, ZstdLevel},
    column::writer::ColumnWriter,
    data_type::ByteArray,
    errors::ParquetError,
    file::{properties::WriterProperties, writer::SerializedFileWriter},
    schema::parser::parse_message_type,
};

use super::Progress;
use crate::Extraction;

const SCHEMA: &str = "message traces {
    required binary transition_id (STRING);
    required binary precursor_id (STRING);
    required double rt;
    required double intensity;
}";
const GROUP_ROWS: usize = 1 << 20;

pub(super) fn write(
    extraction: &Extraction,
    sink: impl Write + Send,
    progress: Progress,
) -> Result<()> {
    let properties = WriterProperties::builder()
        .set_compression(Compression::ZSTD(ZstdLevel::default()))
        .set_column_dictionary_enabled("intensity".into(), false);
    let schema = Arc::new(parse_message_type(SCHEMA).map_err(failure)?);
    let mut file =
        SerializedFileWriter::new(sink, schema, Arc::new(properties.build())).map_err(failure)?;
    let mut rows = Rows::default();
    extraction.for_each(|trace| {
        rows.traces.push((
            [trace.id().as_ref().into(), trace.assay.id.as_str().into()],
            trace.rt.len(),
        ));
        rows.values[0].extend_from_slice(trace.rt);
        rows.values[1].extend_from_slice(trace.intensity);
        if rows.values[0].len() >= GROUP_ROWS {
            rows.flush(&mut file).map_err(failure)?;
        }
        progress(1)
    })?;
    rows.flush(&mut file)
        .and_then(|()| file.close())
        .map_err(failure)?;
    Ok(())
}

/// One row group in the making.
#[derive(Default)]
struct Rows {
    /// Each trace's two ids and its number of points.
    traces: Vec<([ByteArray; 2], usize)>,
    values: [Vec<f64>; 2],
}

impl Rows {
    fn flush(
        &mut self,
        file: &mut SerializedFileWriter<impl Write + Send>,
    ) -> Result<(), ParquetError> {
        if self.traces.is_empty() {
            return Ok(());
        }
        let mut group = file.next_row_group()?;
        let mut position = 0;
        while let Some(mut column) = group.next_column()? {
            match column.untyped() {
                ColumnWriter::ByteArrayColumnWriter(writer) => {
                    for (ids, points) in &self.traces {
                        writer.write_batch(&vec![ids[position].clone(); *points], None, None)?;
                    }
                }
                ColumnWriter::DoubleColumnWriter(writer) => {
                    writer.write_batch(&self.values[position - 2], None, None)?;
                }
                _ => unreachable!("the schema has two columns of text and two of doubles"),
            }
            column.close()?;
            position += 1;
        }
        group.close()?;
        self.traces.clear();
        self.values.iter_mut().for_each(Vec::clear);
        Ok(())
    }
}

fn failure(error: ParquetError) -> Error {
    match error {
        ParquetError::External(cause) => match cause.downcast::<std::io::Error>() {
            Ok(io) => (*io).into(),
            Err(other) => Error::invalid(other),
        },
        other => Error::invalid(other),
    }
}
