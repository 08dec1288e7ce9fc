//! mzML, mzXML or MGF, read once from start to end.

use std::{
    io::{self, Read},
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
};

use aird_exchange::{Fidelity, Reader, Record};
use aird_format::{Precision, Result};

use super::stream::Stream;
use crate::convert::{
    pipe::{Emit, Header, Origin, Source},
    progress::Progress,
};

pub(super) struct TextSource {
    reader: Reader<'static>,
    name: Option<String>,
    size: Option<u64>,
    bytes_read: Arc<AtomicU64>,
}

impl TextSource {
    pub fn new(stream: Stream, name: Option<String>, fidelity: Fidelity) -> Result<Self> {
        let bytes_read = Arc::new(AtomicU64::new(0));
        let counted = Counted {
            bytes: stream.bytes,
            count: bytes_read.clone(),
        };
        Ok(Self {
            reader: Reader::new(counted)?.with_fidelity(fidelity),
            name,
            size: stream.size,
            bytes_read,
        })
    }
}

impl Source for TextSource {
    fn origin(&self) -> Origin {
        Origin {
            is_aird: false,
            is_tdf: false,
            format: Some(self.reader.format()),
            precision: Precision::LOSSLESS,
            usual_precision: Precision::default(),
        }
    }

    fn read(self: Box<Self>, emit: Emit, progress: &mut Progress) -> Result<Header> {
        let mut spectra = 0;
        let summary = self.reader.for_each(|mut record| {
            if let Record::Spectrum(spectrum, _) = &mut record {
                spectrum.meta.index = spectra;
                spectra += 1;
            }
            let done = self.bytes_read.load(Relaxed) as f64;
            progress.report(self.size.map(|size| done / size as f64))?;
            emit(record)
        })?;
        let input_bytes = self.bytes_read.load(Relaxed);
        let mut outline = summary.outline;
        outline.description.source_name = self.name;
        outline.description.source_bytes = Some(input_bytes);
        Ok(Header {
            outline,
            input_bytes,
            warnings: summary.warnings,
        })
    }
}

struct Counted {
    bytes: Box<dyn Read + Send>,
    count: Arc<AtomicU64>,
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        self.count.fetch_add(count as u64, Relaxed);
        Ok(count)
    }
}
