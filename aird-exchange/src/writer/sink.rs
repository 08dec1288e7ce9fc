use std::io::Write;

use aird_format::Result;
use sha1::{Digest, Sha1};

use crate::text::Wide;

/// Writes text in the source's encoding, counting and hashing the bytes that result.
pub(crate) struct Sink<W> {
    pub(super) output: W,
    wide: Option<Wide>,
    offset: u64,
    hasher: Option<Sha1>,
}

impl<W: Write> Sink<W> {
    pub(super) fn new(output: W, wide: Option<Wide>, hash: bool) -> Self {
        Self {
            output,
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
        Ok(self.output.write_all(bytes)?)
    }

    pub(crate) fn offset(&self) -> u64 {
        self.offset
    }

    /// The digest of everything so far, in hexadecimal.
    pub(crate) fn sha1(&self) -> String {
        let digest = self.hasher.clone().unwrap_or_default().finalize();
        digest.iter().map(|byte| format!("{byte:02x}")).collect()
    }
}
