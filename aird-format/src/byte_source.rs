use std::{borrow::Cow, ops::Range};

use crate::{Error, Result};

/// Random access to the bytes of a file, wherever it is kept.
pub trait ByteSource: Send + Sync {
    /// The file's length in bytes.
    fn size(&self) -> u64;

    /// Exactly the bytes in `range`; a range past the end is an error.
    fn read(&self, range: Range<u64>) -> Result<Cow<'_, [u8]>>;

    /// Announces reads to come, so that a slow source can fetch them together.
    fn prefetch(&self, _ranges: &mut dyn Iterator<Item = Range<u64>>) -> Result<()> {
        Ok(())
    }
}

impl<T: AsRef<[u8]> + Send + Sync> ByteSource for T {
    fn size(&self) -> u64 {
        self.as_ref().len() as u64
    }

    fn read(&self, range: Range<u64>) -> Result<Cow<'_, [u8]>> {
        let size = self.size();
        if range.start > range.end || range.end > size {
            return Err(Error::corrupt(format!(
                "bytes {} to {} lie outside the file, which has {size}",
                range.start, range.end
            )));
        }
        Ok(Cow::Borrowed(
            &self.as_ref()[range.start as usize..range.end as usize],
        ))
    }
}
