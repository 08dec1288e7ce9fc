use std::{
    borrow::Cow,
    ops::Range,
    sync::atomic::{AtomicU64, Ordering::Relaxed},
};

use aird_format::{ByteSource, Result};
use memmap2::{Mmap, UncheckedAdvice};

/// Pages that have been read count as the process's memory, which matters for files past this.
pub const LARGE_BYTES: u64 = 512 << 20;
const RELEASE_BYTES: u64 = 256 << 20;

/// A map that hands its pages back to the system's cache every so often.
pub struct LargeMap {
    map: Mmap,
    bytes_read: AtomicU64,
}

impl LargeMap {
    pub fn new(map: Mmap) -> Self {
        Self {
            map,
            bytes_read: AtomicU64::new(0),
        }
    }
}

impl ByteSource for LargeMap {
    fn size(&self) -> u64 {
        self.map.size()
    }

    #[allow(unsafe_code)]
    fn read(&self, range: Range<u64>) -> Result<Cow<'_, [u8]>> {
        let bytes = self.map.read(range)?;
        let before = self.bytes_read.fetch_add(bytes.len() as u64, Relaxed);
        if before % RELEASE_BYTES + bytes.len() as u64 >= RELEASE_BYTES {
            // SAFETY: the map is of a file, shared and read-only, so a released page comes back
            // with the same bytes when it is next touched. Failing only leaves the pages mapped.
            let _ = unsafe { self.map.unchecked_advise(UncheckedAdvice::DontNeed) };
        }
        Ok(bytes)
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    #[allow(unsafe_code)]
    fn bytes_on_loan_survive_a_release() {
        let content: Vec<u8> = (0..1 << 20).map(|place| (place % 251) as u8).collect();
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(&content).unwrap();
        // SAFETY: nothing else has the file.
        let map = LargeMap::new(unsafe { Mmap::map(&file) }.unwrap());
        let lent = map.read(0..map.size()).unwrap();
        assert!(*lent == content);
        (0..=RELEASE_BYTES / map.size()).for_each(|_| drop(map.read(0..map.size())));
        assert!(*lent == content);
    }
}
