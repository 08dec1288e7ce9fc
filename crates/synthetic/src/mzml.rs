//! Indexed mzML, written apart from the converter so that each can test the other.

mod markup;

use std::{io::Write, ops::Range};

use aird_format::Result;
use rayon::prelude::*;
use sha1::{Digest, Sha1};

use crate::{Synthetic, run::native_id};

/// About how many points are rendered at a time.
const BATCH_POINTS: usize = 1 << 20;
/// A spectrum's markup weighs about as much as this many points.
const MARKUP_POINTS: usize = 250;

struct Rendered {
    text: String,
    tic: f64,
}

/// A sink that knows the offset and checksum of what has passed.
struct Document<W> {
    sink: W,
    offset: u64,
    digest: Sha1,
}

impl<W: Write> Document<W> {
    fn put(&mut self, text: &str) -> Result<()> {
        self.offset += text.len() as u64;
        self.digest.update(text);
        Ok(self.sink.write_all(text.as_bytes())?)
    }

    /// Writes an indented element and returns the offset of its `<`.
    fn put_element(&mut self, text: &str) -> Result<u64> {
        let start = self.offset + (text.len() - text.trim_start().len()) as u64;
        self.put(text)?;
        Ok(start)
    }
}

impl Synthetic {
    /// Writes the run as indexed mzML with zlib arrays, on the current rayon pool.
    ///
    /// The bytes do not depend on the number of threads. The sink should be buffered.
    pub fn write_mzml(&self, sink: impl Write + Send) -> Result<()> {
        let mut document = Document {
            sink,
            offset: 0,
            digest: Sha1::new(),
        };
        document.put(&markup::header(self))?;
        let (offsets, tic) = self.write_spectra(&mut document)?;

        let minutes: Vec<_> = (0..self.len()).map(|index| self.minutes(index)).collect();
        document.put(markup::BETWEEN_LISTS)?;
        let tic_offset = document.put_element(&markup::chromatogram(&minutes, &tic))?;
        document.put(markup::AFTER_LISTS)?;

        let index_offset =
            document.put_element("  <indexList count=\"2\">\n    <index name=\"spectrum\">\n")?;
        for (index, offset) in offsets.into_iter().enumerate() {
            let id = native_id(index);
            document.put(&format!("      <offset idRef=\"{id}\">{offset}</offset>\n"))?;
        }
        document.put(&markup::index_end(tic_offset, index_offset))?;
        let Document {
            mut sink, digest, ..
        } = document;
        writeln!(
            sink,
            "{:x}</fileChecksum>\n</indexedmzML>",
            digest.finalize()
        )?;
        Ok(sink.flush()?)
    }

    /// Returns each spectrum's offset and total ion current.
    fn write_spectra<W>(&self, document: &mut Document<W>) -> Result<(Vec<u64>, Vec<f64>)>
    where
        W: Write + Send,
    {
        let batch = (BATCH_POINTS / (self.options.points + MARKUP_POINTS)).max(4);
        let mut offsets = Vec::new();
        let mut tic = Vec::new();
        let mut ready: Vec<Rendered> = Vec::new();
        while offsets.len() < self.len() {
            let start = offsets.len() + ready.len();
            let write_ready = || {
                ready.iter().try_for_each(|spectrum| {
                    tic.push(spectrum.tic);
                    document
                        .put_element(&spectrum.text)
                        .map(|at| offsets.push(at))
                })
            };
            let render_next = || self.render(start..self.len().min(start + batch));
            let (written, next) = rayon::join(write_ready, render_next);
            written?;
            ready = next;
        }
        Ok((offsets, tic))
    }

    fn render(&self, indices: Range<usize>) -> Vec<Rendered> {
        let render = |index| {
            let spectrum = self.spectrum(index);
            Rendered {
                text: markup::spectrum(self, &spectrum),
                tic: spectrum.meta.tic.unwrap_or_default(),
            }
        };
        indices.into_par_iter().map(render).collect()
    }
}
