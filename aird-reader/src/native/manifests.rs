//! Reads a file from the front, from one manifest to the next, without its index and catalog.

use aird_format::{
    ByteSource, Error, Index, Result, Section,
    layout::{self, Catalog, Entry, HEADER_BYTES, Part},
};

/// The stacks that a writer may have begun and not yet written.
const PENDING_STACKS: usize = 1 << 16;
/// No stack fits in fewer bytes.
const LEAST_STACK_BYTES: u64 = 12;

/// What the manifests say, as far as they can be read.
#[derive(Default)]
pub struct Listing {
    /// The last copy of the index that could be read. It has no blocks, totals or sections.
    pub index: Option<Index>,
    /// A stack that no manifest has listed has a directory of no bytes.
    pub catalog: Catalog,
    pub sections: Vec<Section>,
    /// Whether the last manifest was reached, so that every record is listed.
    pub is_complete: bool,
    /// The first thing that went wrong.
    pub failure: Option<Error>,
}

/// The most stacks that the pages of a file which was cut off at `size` can refer to.
pub fn most_stacks(size: u64) -> usize {
    (size / LEAST_STACK_BYTES) as usize + PENDING_STACKS
}

/// Follows the manifests. `prepare` is told of each part before it is read.
pub fn walk(source: &dyn ByteSource, mut prepare: impl FnMut(Part) -> Result<()>) -> Listing {
    let mut listing = Listing::default();
    let mut offset = HEADER_BYTES;
    while !listing.is_complete {
        match listing.take_manifest(source, offset, &mut prepare) {
            Ok(next) => offset = next,
            Err(error) => {
                listing.failure.get_or_insert(error);
                break;
            }
        }
    }
    listing
}

impl Listing {
    /// Returns where the next manifest is.
    fn take_manifest(
        &mut self,
        source: &dyn ByteSource,
        offset: u64,
        prepare: &mut dyn FnMut(Part) -> Result<()>,
    ) -> Result<u64> {
        let manifest = layout::manifest_at(source, offset)?;
        prepare(manifest)?;
        let parse = |bytes: &[u8]| layout::parse_manifest(bytes, most_stacks(source.size()));
        let mut offset = manifest.range().end;
        for entry in manifest.read(source, "the manifest", parse)? {
            let length = entry.length();
            let part = Part { offset, length };
            self.catalog.add(&entry, offset)?;
            match entry {
                Entry::Index { .. } => {
                    prepare(part)?;
                    match part.read(source, "the copy of the index", layout::parse_index) {
                        Ok(index) => self.index = Some(index),
                        Err(error) => drop(self.failure.get_or_insert(error)),
                    }
                }
                Entry::Section { name, .. } => self.sections.push(Section::new(&name, part)),
                Entry::End => self.is_complete = true,
                _ => {}
            }
            offset = offset.saturating_add(length);
        }
        Ok(offset)
    }
}
