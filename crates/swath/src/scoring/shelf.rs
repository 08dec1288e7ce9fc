use std::{
    io::{BufWriter, Read, Seek, SeekFrom, Write},
    ops::Range,
};

use aird_format::{Error, Result};
use tempfile::SpooledTempFile;

use super::peak_group::Traces;
use crate::extraction::{Batch, Ion};

const MEMORY_BYTES: usize = 64 << 20;
const VALUE_BYTES: usize = size_of::<f64>();

/// Takes traces in order of m/z and gives them back by assay. What is too much for memory waits
/// in a temporary file.
pub(super) struct Shelf<'a> {
    values: SpooledTempFile,
    length: u64,
    entries: Vec<Entry<'a>>,
}

struct Entry<'a> {
    assay: u32,
    ion: Ion,
    rt: &'a [f64],
    offset: u64,
}

impl<'a> Shelf<'a> {
    pub fn new() -> Self {
        Self {
            values: SpooledTempFile::new(MEMORY_BYTES),
            length: 0,
            entries: Vec::new(),
        }
    }

    /// Every trace is put before any is taken.
    pub fn put(&mut self, batch: &Batch<'a, '_>) -> Result<()> {
        let mut sink = BufWriter::with_capacity(1 << 18, &mut self.values);
        let mut bytes = Vec::new();
        for (job, intensity) in batch.intensities() {
            self.entries.push(Entry {
                assay: job.assay,
                ion: job.ion,
                rt: &batch.group.rt[job.points()],
                offset: self.length,
            });
            bytes.clear();
            bytes.extend(intensity.iter().flat_map(|value| value.to_ne_bytes()));
            sink.write_all(&bytes).map_err(in_temporary_file)?;
            self.length += bytes.len() as u64;
        }
        sink.flush().map_err(in_temporary_file)?;
        if batch.ends_group() {
            self.entries
                .sort_unstable_by_key(|entry| (entry.assay, entry.ion));
        }
        Ok(())
    }

    /// The assays that have traces here, ascending.
    pub fn assays(&self) -> Vec<u32> {
        let same = self.entries.chunk_by(|a, b| a.assay == b.assay);
        same.map(|entries| entries[0].assay).collect()
    }

    /// An assay's traces in the order of its ions; none if it has none here.
    pub fn take(&mut self, assay: u32) -> Result<Traces<'a>> {
        let mut traces = Traces::default();
        let mut bytes = Vec::new();
        for entry in &self.entries[self.entries_of(assay)] {
            bytes.resize(entry.rt.len() * VALUE_BYTES, 0);
            let sought = self.values.seek(SeekFrom::Start(entry.offset));
            sought
                .and_then(|_| self.values.read_exact(&mut bytes))
                .map_err(in_temporary_file)?;
            let values = bytes
                .as_chunks()
                .0
                .iter()
                .map(|&value| f64::from_ne_bytes(value));
            traces.intensities.push(values.collect());
            traces.rt = entry.rt;
        }
        Ok(traces)
    }

    fn entries_of(&self, assay: u32) -> Range<usize> {
        self.entries.partition_point(|e| e.assay < assay)
            ..self.entries.partition_point(|e| e.assay <= assay)
    }
}

fn in_temporary_file(error: std::io::Error) -> Error {
    Error::from(error)
        .at("cannot keep traces in a temporary file")
        .in_file(std::env::temp_dir().display())
}
