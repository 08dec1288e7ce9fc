//! One of our own files: its parts, each decoded when first needed and then kept.

mod band;
mod cursor;
pub mod list;
mod markup_facts;
mod measured;
mod sizes;
mod store;
mod traversal;
mod verify;

use std::sync::{Arc, OnceLock};

use aird_format::{
    ByteSource, Chromatogram, Error, Index, MAX_MARKUP_BYTES, Result, Spectrum,
    codec::{bytes::Cursor, compress},
    layout::{self, CATALOG_SECTION, Catalog, Directory, MARKUP_SECTION, Part},
    tile::Decoding,
};

use self::{list::List, markup_facts::MarkupFacts};
use crate::cached::{cached, cells};

pub struct Native {
    pub source: Arc<dyn ByteSource>,
    pub index: Index,
    index_part: Part,
    pub catalog: Catalog,
    recipes: Vec<OnceLock<Box<Decoding>>>,
    directories: Vec<OnceLock<Box<Directory>>>,
    pub spectra: List,
    pub chromatograms: List,
    /// Present for version 1, whose details pages lack them.
    markup_facts: Option<MarkupFacts>,
}

fn section(index: &Index, name: &str) -> Option<Part> {
    let section = index.sections.iter().find(|section| section.name == name)?;
    Some(Part {
        offset: section.offset,
        length: section.length,
    })
}

impl Native {
    pub fn open(source: Arc<dyn ByteSource>) -> Result<Self> {
        let (index, index_part) = layout::read_index(&*source)?;
        let part = section(&index, CATALOG_SECTION)
            .ok_or_else(|| Error::corrupt("the index lists no catalog"))?;
        let catalog = part.read(&*source, "the catalog", |bytes| {
            Catalog::parse(bytes, &index, source.size())
        })?;
        let list = |pages: &[_]| List::new(source.clone(), pages.to_vec(), catalog.stacks.len());
        Ok(Self {
            recipes: cells(catalog.recipes.len()),
            directories: cells(catalog.stacks.len()),
            spectra: list(&catalog.spectrum_pages),
            chromatograms: list(&catalog.chromatogram_pages),
            markup_facts: (index.version == 1)
                .then(|| MarkupFacts::new(catalog.spectrum_pages.len())),
            source,
            index,
            index_part,
            catalog,
        })
    }

    pub fn recipe_of(&self, stack: usize) -> Result<&Decoding> {
        let recipe = self.catalog.stacks[stack].recipe;
        let read = || {
            self.catalog.recipes[recipe]
                .read(&*self.source, "the recipe", Decoding::parse)
                .map(Box::new)
        };
        Ok(cached(&self.recipes[recipe], read)?)
    }

    /// The spectra or the chromatograms, whichever the stack holds.
    pub fn list_of(&self, stack: usize) -> &List {
        if self.catalog.stacks[stack].block.is_some() {
            &self.spectra
        } else {
            &self.chromatograms
        }
    }

    pub fn directory(&self, stack: usize) -> Result<&Directory> {
        let part = self.catalog.stacks[stack].directory;
        let parse = |bytes: &[u8]| {
            let rows = self.list_of(stack).len();
            Directory::parse(bytes, part, self.index.version, rows).map(Box::new)
        };
        Ok(cached(&self.directories[stack], || {
            part.read(&*self.source, "the directory", parse)
        })?)
    }

    /// Announces the directories and recipes of `stacks` that are still to be read.
    pub fn prefetch_stacks(&self, stacks: impl Iterator<Item = usize>) -> Result<()> {
        let unread = stacks
            .filter(|&stack| self.directories[stack].get().is_none())
            .map(|stack| self.catalog.stacks[stack]);
        let parts = unread.flat_map(|stack| {
            [
                Some(stack.directory),
                self.recipes[stack.recipe]
                    .get()
                    .is_none()
                    .then(|| self.catalog.recipes[stack.recipe]),
            ]
        });
        self.source.prefetch(&mut parts.flatten().map(Part::range))
    }

    /// The positions of a block's spectra, ascending.
    pub fn positions_of(&self, block: usize) -> Result<Vec<usize>> {
        let stacks = (0..self.catalog.stacks.len())
            .filter(|&stack| self.catalog.stacks[stack].block == Some(block));
        self.prefetch_stacks(stacks.clone())?;
        let mut positions = Vec::new();
        for stack in stacks {
            positions.extend(&self.directory(stack)?.positions);
        }
        positions.sort_unstable();
        Ok(positions)
    }

    /// Gives a chromatogram's points, which are stored as a spectrum's are, their metadata.
    pub fn chromatogram_of(&self, position: usize, points: Spectrum) -> Result<Chromatogram> {
        let meta = self
            .chromatograms
            .row(position)?
            .into_chromatogram(position);
        let mut chromatogram = Chromatogram::new(meta, points.mz, points.intensity);
        chromatogram.arrays = points.arrays;
        Ok(chromatogram)
    }

    pub fn run_markup(&self) -> Result<Vec<u8>> {
        let parse = |bytes: &[u8]| {
            Ok(compress::read(&mut Cursor::new(bytes), MAX_MARKUP_BYTES)?.into_owned())
        };
        section(&self.index, MARKUP_SECTION).map_or(Ok(Vec::new()), |part| {
            part.read(&*self.source, "the run's markup", parse)
        })
    }
}
