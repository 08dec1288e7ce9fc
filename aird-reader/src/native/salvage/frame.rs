//! Finds a damaged file's index and catalog: at its end, or else through its manifests.

use std::sync::Arc;

use aird_format::{
    Block, ByteSource, Error, ErrorKind, Index, Result,
    layout::{self, CATALOG_SECTION, Catalog, Locator, Part, StackEntry},
};

use super::{IndexBeside, patched::Patched};
use crate::{
    damage::is_damage,
    native::{
        Native,
        manifests::{self, Listing},
        read_catalog,
    },
    salvage::losses::Losses,
};

pub struct Frame {
    pub index: Index,
    pub catalog: Catalog,
    /// Whether the index's blocks are the file's own, and not placeholders.
    pub knows_blocks: bool,
    /// The first copy of each page's locator, where the catalog names a second.
    pub spare_locators: Vec<Part>,
}

impl Frame {
    pub fn find(file: &Patched, beside: IndexBeside, losses: &mut Losses) -> Result<Self> {
        file.mend(Part::HEADER)?;
        let version = note_unless_refused(layout::read_version(file), losses)?;
        let mut index = note_unless_refused(read_index(file), losses)?;
        if index.is_none() && version == Some(1) {
            // It is this file's if the catalog is where it says.
            index = beside().filter(|index| index.version == 1);
        }
        let mut catalog = None;
        if let Some(index) = &index {
            file.mend(index.section(CATALOG_SECTION).unwrap_or_default())?;
            catalog = losses.note(read_catalog(file, index))?;
        }
        let version = index.as_ref().map(|index| index.version).or(version);
        let mut listing = Listing::default();
        if version != Some(1) {
            listing = manifests::walk(file, |part| file.mend(part));
            note_unless_refused(listing.failure.take().map_or(Ok(()), Err), losses)?;
        }
        match (index, catalog) {
            (Some(index), Some(catalog)) => {
                let pages = listing.catalog.spectrum_pages.iter();
                Ok(Self {
                    index,
                    catalog,
                    knows_blocks: true,
                    spare_locators: pages.map(|page| page.locator).collect(),
                })
            }
            _ if version == Some(1) => Err(Error::corrupt(
                "nothing can be salvaged: its end is lost, and in version 1 of the format only the end has the spectra's times and says where they are",
            )),
            (index, _) => Self::from_manifests(file, listing, index, losses),
        }
    }

    /// `own_index` is the one at the end, if it is only the catalog that is lost.
    fn from_manifests(
        file: &Patched,
        listing: Listing,
        own_index: Option<Index>,
        losses: &mut Losses,
    ) -> Result<Self> {
        let mut catalog = listing.catalog;
        let mut knows_blocks = own_index.is_some();
        let mut index = own_index.or(listing.index).ok_or_else(|| {
            Error::corrupt("nothing can be salvaged: the index is lost, and so is its copy")
        })?;
        let listed_blocks = catalog.stacks.iter().filter_map(|stack| stack.block);
        let blocks = listed_blocks.max().map_or(0, |last| last + 1);
        if blocks > index.blocks.len() {
            index.blocks.resize(blocks, Block::default());
            knows_blocks = false;
        }
        index.sections = listing.sections;
        make_room_for_unlisted_stacks(file, &mut catalog)?;
        if !listing.is_complete {
            losses.is_cut_off = true;
            // The run's markup comes last.
            let mut pages = catalog
                .spectrum_pages
                .iter()
                .chain(&catalog.chromatogram_pages);
            losses.markup |= pages.any(|page| page.markup.length > 0);
        }
        Ok(Self {
            index,
            catalog,
            knows_blocks,
            spare_locators: Vec::new(),
        })
    }

    pub fn assemble(&self, file: &Arc<Patched>) -> Native {
        let index = self.index.clone();
        Native::assemble(file.clone(), index, Part::default(), self.catalog.clone())
    }
}

/// A file that needs a later release is not damaged, and must not be read as if it were.
fn note_unless_refused<T>(read: Result<T>, losses: &mut Losses) -> Result<Option<T>> {
    match read {
        Err(error) if error.kind() == ErrorKind::Unsupported => Err(error),
        read => losses.note(read),
    }
}

fn read_index(file: &Patched) -> Result<Index> {
    file.mend(Part::footer(file.size()).unwrap_or_default())?;
    let part = layout::read_footer(file)?;
    file.mend(part)?;
    part.read(file, "the index", layout::parse_index)
}

/// A page is written before its stacks, so it may name some that the cut has taken.
fn make_room_for_unlisted_stacks(file: &Patched, catalog: &mut Catalog) -> Result<()> {
    let most = manifests::most_stacks(file.size());
    let mut count = catalog.stacks.len();
    for page in catalog
        .spectrum_pages
        .iter()
        .chain(&catalog.chromatogram_pages)
    {
        file.mend(page.locator)?;
        let parse = |bytes: &[u8]| Locator::parse(bytes, page.rows, most);
        match page.locator.read(file, "the locator page", parse) {
            Ok(locator) => {
                let stacks = (0..page.rows).map(|row| locator.get(row).stack + 1);
                count = stacks.fold(count, usize::max);
            }
            Err(error) if is_damage(&error) => {}
            Err(error) => return Err(error),
        }
    }
    catalog.stacks.resize(count, StackEntry::default());
    if catalog.recipes.is_empty() {
        // Unlisted stacks name recipe 0.
        catalog.recipes.push(Part::default());
    }
    Ok(())
}
