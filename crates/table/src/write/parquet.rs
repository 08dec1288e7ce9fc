//! Frames finished pages as a Parquet file.

use std::{io::Write, sync::Arc};

use aird_format::{Error, Result};
use bytes::Bytes;
use parquet::{
    basic::{Compression, Encoding, LogicalType, Repetition, Type as Physical, ZstdLevel},
    column::{page::PageWriter, writer::ColumnCloseResult},
    errors::ParquetError,
    file::{
        metadata::{ColumnChunkMetaData, KeyValue},
        writer::{SerializedFileWriter, SerializedPageWriter, TrackedWrite},
    },
    schema::types::{ColumnDescPtr, Type},
};

use super::{Encoded, Field, parquet_column::Chunk, value::Kind};

/// The crate's writer wants a stream that can be sent between threads, which a locked standard
/// output is not. It writes to memory, and each row group is passed on from there.
pub(super) struct ParquetFile(SerializedFileWriter<Vec<u8>>);

impl ParquetFile {
    pub fn new(fields: &[Field]) -> Result<Self> {
        let columns = fields.iter().map(column_type).collect::<Result<_, _>>();
        let schema = Type::group_type_builder("table")
            .with_fields(columns.map_err(Error::invalid)?)
            .build()
            .map_err(Error::invalid)?;
        let file = SerializedFileWriter::new(Vec::new(), Arc::new(schema), Arc::default());
        file.map(Self).map_err(Error::invalid)
    }

    pub fn annotate(&mut self, key: &str, value: String) {
        self.0
            .append_key_value_metadata(KeyValue::new(key.to_owned(), value));
    }

    pub fn append(&mut self, piece: Encoded, sink: &mut impl Write) -> Result<()> {
        self.write_row_group(piece).map_err(Error::limit)?;
        let written = self.0.inner_mut();
        sink.write_all(written)?;
        written.clear();
        Ok(())
    }

    pub fn finish(self, sink: &mut impl Write) -> Result<()> {
        let rest = self.0.into_inner().map_err(Error::limit)?;
        Ok(sink.write_all(&rest)?)
    }

    fn write_row_group(&mut self, piece: Encoded) -> Result<(), ParquetError> {
        let columns = self.0.schema_descr().columns().to_vec();
        let mut group = self.0.next_row_group()?;
        for (column, chunk) in columns.into_iter().zip(piece.chunks) {
            let (bytes, metadata) = frame(column, chunk)?;
            let summary = ColumnCloseResult {
                bytes_written: bytes.len() as u64,
                rows_written: piece.rows as u64,
                metadata,
                bloom_filter: None,
                column_index: None,
                offset_index: None,
            };
            group.append_column(&bytes, summary)?;
        }
        group.close().map(drop)
    }
}

fn column_type(field: &Field) -> Result<Arc<Type>, ParquetError> {
    let builder = match field.kind {
        Kind::Text => Type::primitive_type_builder(&field.name, Physical::BYTE_ARRAY)
            .with_logical_type(Some(LogicalType::String)),
        Kind::Integer => Type::primitive_type_builder(&field.name, Physical::INT64),
        Kind::Number => Type::primitive_type_builder(&field.name, Physical::DOUBLE),
    };
    let repetition = if field.required {
        Repetition::REQUIRED
    } else {
        Repetition::OPTIONAL
    };
    builder.with_repetition(repetition).build().map(Arc::new)
}

/// Puts a header before each page, and describes the chunk for the footer.
fn frame(
    column: ColumnDescPtr,
    chunk: Chunk,
) -> Result<(Bytes, ColumnChunkMetaData), ParquetError> {
    let mut metadata = ColumnChunkMetaData::builder(column)
        .set_compression(Compression::ZSTD(ZstdLevel::default()))
        .set_encodings(vec![Encoding::PLAIN, Encoding::RLE, chunk.data.encoding()])
        .set_num_values(chunk.data.num_values().into());
    let mut bytes = TrackedWrite::new(Vec::new());
    let mut pages = SerializedPageWriter::new(&mut bytes);
    let mut uncompressed_bytes = 0;
    if let Some(dictionary) = chunk.dictionary {
        uncompressed_bytes += pages.write_page(dictionary)?.uncompressed_size;
        metadata = metadata.set_dictionary_page_offset(Some(0));
    }
    let data = pages.write_page(chunk.data)?;
    uncompressed_bytes += data.uncompressed_size;
    if let Some(statistics) = chunk.statistics {
        metadata = metadata.set_statistics(statistics);
    }
    let bytes = bytes.into_inner()?;
    let metadata = metadata
        .set_data_page_offset(data.offset as i64)
        .set_total_compressed_size(bytes.len() as i64)
        .set_total_uncompressed_size(uncompressed_bytes as i64)
        .build()?;
    Ok((bytes.into(), metadata))
}
