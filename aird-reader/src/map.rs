//! Maps a local file into memory.

#[cfg(unix)]
mod large;

use std::{fs::File, io, path::Path, sync::Arc};

use aird_format::{ByteSource, Error, ErrorKind, Result, layout::MAGIC};
use memmap2::Mmap;

#[allow(unsafe_code)]
pub fn map(path: &Path) -> Result<Arc<dyn ByteSource>> {
    if path.is_dir() {
        return Err(Error::new(
            ErrorKind::Io(io::ErrorKind::IsADirectory),
            "this is a folder, not an Aird file",
        ));
    }
    let mut file = File::open(path)?;
    // SAFETY: the map is sound while nobody changes the file in place. Our writers never do: they
    // rename a new file over the old, which leaves existing maps intact. `Run::open` documents this.
    match unsafe { Mmap::map(&file) } {
        #[cfg(unix)]
        Ok(map) if map.len() as u64 > large::LARGE_BYTES => Ok(Arc::new(large::LargeMap::new(map))),
        Ok(map) if !map.is_empty() => Ok(Arc::new(map)),
        // Pipes and some network file systems cannot be mapped.
        _ => {
            let mut bytes = Vec::new();
            io::copy(
                &mut io::Read::take(&mut file, MAGIC.len() as u64),
                &mut bytes,
            )?;
            if bytes == MAGIC || file.metadata()?.is_file() {
                io::copy(&mut file, &mut bytes)?;
            }
            Ok(Arc::new(bytes))
        }
    }
}
