use std::io::Write;

use aird_format::Result;
use flate2::{Compression, write::GzEncoder};
use sha1::{Digest, Sha1};

use crate::{digest::to_hex, text::Wide};

/// Writes text in the source's encoding, counting and hashing the bytes that result.
pub(crate) struct Sink<W: Write> {
    output: Stream<W>,
    wide: Option<Wide>,
    offset: u64,
    hasher: Option<Sha1>,
}

enum Stream<W: Write> {
    Plain(W),
    Gzip(Box<GzEncoder<W>>),
}

impl<W: Write> Sink<W> {
    pub(crate) fn new(output: W, wide: Option<Wide>, hash: bool, gzip: bool) -> Self {
        Self {
            output: if gzip {
                Stream::Gzip(Box::new(GzEncoder::new(output, Compression::new(3))))
            } else {
                Stream::Plain(output)
            },
            wide,
            offset: 0,
            hasher: hash.then(Sha1::new),
        }
    }

    /// `text` must be whole characters.
    pub(crate) fn write(&mut self, text: &[u8]) -> Result<()> {
        let encoded = self.wide.map(|wide| wide.encode(text));
        let bytes = encoded.as_deref().unwrap_or(text);
        if let Some(hasher) = &mut self.hasher {
            hasher.update(bytes);
        }
        self.offset += bytes.len() as u64;
        Ok(match &mut self.output {
            Stream::Plain(output) => output.write_all(bytes),
            Stream::Gzip(output) => output.write_all(bytes),
        }?)
    }

    /// Counts bytes that are not written, which leaves the digest unknown.
    pub(crate) fn skip(&mut self, bytes: u64) {
        self.offset += bytes;
        self.hasher = None;
    }

    pub(crate) fn wide(&self) -> Option<Wide> {
        self.wide
    }

    pub(crate) fn finish(self) -> Result<W> {
        let mut output = match self.output {
            Stream::Plain(output) => output,
            Stream::Gzip(gzip) => gzip.finish()?,
        };
        output.flush()?;
        Ok(output)
    }

    pub(crate) fn offset(&self) -> u64 {
        self.offset
    }

    /// The digest of everything so far, in hexadecimal; `0` if it is unknown.
    pub(crate) fn sha1(&self) -> String {
        let Some(hasher) = self.hasher.clone() else {
            return "0".to_owned();
        };
        to_hex(&hasher.finalize())
    }
}
