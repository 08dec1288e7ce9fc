//! A local file that is read by system calls.

use std::{borrow::Cow, fs::File, io, ops::Range, path::Path, sync::Arc};

use aird_format::{ByteSource, Error, Result};

use crate::map::map;

struct Unmapped {
    file: File,
    size: u64,
}

pub fn open(path: &Path) -> Result<Arc<dyn ByteSource>> {
    if !path.is_file() {
        // That reads a pipe into memory, and has words for anything else.
        return map(path);
    }
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    Ok(Arc::new(Unmapped { file, size }))
}

impl ByteSource for Unmapped {
    fn size(&self) -> u64 {
        self.size
    }

    fn read(&self, range: Range<u64>) -> Result<Cow<'_, [u8]>> {
        let outside = || {
            let Range { start, end } = range;
            Error::corrupt(format!("bytes {start} to {end} lie outside the file"))
        };
        if range.start > range.end || range.end > self.size {
            return Err(outside());
        }
        let mut bytes = vec![0; (range.end - range.start) as usize];
        let mut filled = 0;
        while filled < bytes.len() {
            match read_at(
                &self.file,
                &mut bytes[filled..],
                range.start + filled as u64,
            ) {
                Ok(0) => return Err(outside()),
                Ok(count) => filled += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error.into()),
            }
        }
        Ok(bytes.into())
    }
}

#[cfg(unix)]
fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    std::os::unix::fs::FileExt::read_at(file, buffer, offset)
}

#[cfg(windows)]
fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    std::os::windows::fs::FileExt::seek_read(file, buffer, offset)
}
