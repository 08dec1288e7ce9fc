//! One of our own files: its parts, each decoded when first needed and then kept while
//! there is room.

mod band;
mod band_cache;
mod cursor;
pub mod list;
mod manifests;
mod markup_facts;
mod measured;
pub mod salvage;
mod shelf;
mod sizes;
mod store;
mod traversal;
mod verify;

use std::sync::{
    Arc, Mutex,
    atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
};

use aird_format::{
    ByteSource, Chromatogram, Error, ErrorKind, Index, MAX_MARKUP_BYTES, Result, Spectrum,
    codec::{bytes::Cursor, compress},
    layout::{self, CATALOG_SECTION, Catalog, Directory, MARKUP_SECTION, Part},
    tile::{Decoding, Mapping, measured as measured_tiles},
};

use self::{
    band_cache::BandCache,
    list::List,
    markup_facts::MarkupFacts,
    shelf::{Held, Shelf, Weighed},
};

/// The memory of one table of a recipe, at most.
const TABLE_BYTES: usize = 4 << 10;

pub struct Native {
    pub source: Arc<dyn ByteSource>,
    pub index: Index,
    index_part: Part,
    pub catalog: Catalog,
    recipes: Shelf<Decoding>,
    /// A recipe of a few bytes can unfold into 32 MiB, so threads take turns at that.
    unfolding: Mutex<()>,
    directories: Shelf<Directory>,
    /// The bytes of tiles in the stacks whose directories have been read, and which those are.
    tile_bytes: AtomicU64,
    counted: Vec<AtomicBool>,
    bands: BandCache,
    pub spectra: List,
    pub chromatograms: List,
    /// Present for version 1, whose details pages lack them.
    markup_facts: Option<MarkupFacts>,
}

fn read_catalog(source: &dyn ByteSource, index: &Index) -> Result<Catalog> {
    let part = index.section(CATALOG_SECTION);
    let part = part.ok_or_else(|| Error::corrupt("the index lists no catalog"))?;
    part.read(source, "the catalog", |bytes| {
        Catalog::parse(bytes, index, source.size())
    })
}

fn suggest_salvage(error: Error) -> Error {
    match error.kind() {
        ErrorKind::Corrupt if error.file().is_none() => Error::corrupt(format!(
            "{error}; `aird convert --salvage` keeps what is whole"
        )),
        _ => error,
    }
}

fn recipe_bytes(decoding: &Decoding) -> usize {
    let mut bytes = decoding.recipe.tables() * TABLE_BYTES;
    if decoding.measured.is_some() {
        bytes += measured_tiles::TABLES * TABLE_BYTES;
    }
    for stream in &decoding.recipe.streams {
        if let Mapping::Listed(values) | Mapping::Geometric { values, .. } = &stream.mapping {
            bytes += size_of_val(&values[..]);
        }
    }
    bytes
}

fn directory_bytes(directory: &Directory) -> usize {
    size_of_val(&directory.positions[..])
        + size_of_val(&directory.edges[..])
        + size_of_val(&directory.tier_starts[..])
        + size_of_val(&directory.offsets[..])
        + size_of_val(&directory.curves[..])
}

impl Native {
    pub fn open(source: Arc<dyn ByteSource>) -> Result<Self> {
        let (index, index_part) = layout::read_index(&*source).map_err(suggest_salvage)?;
        let catalog = read_catalog(&*source, &index).map_err(suggest_salvage)?;
        Ok(Self::assemble(source, index, index_part, catalog))
    }

    fn assemble(
        source: Arc<dyn ByteSource>,
        index: Index,
        index_part: Part,
        catalog: Catalog,
    ) -> Self {
        let size = source.size();
        let list = |pages: &[_]| List::new(source.clone(), pages.to_vec(), catalog.stacks.len());
        Self {
            recipes: Shelf::new(catalog.recipes.len(), size),
            unfolding: Mutex::default(),
            directories: Shelf::new(catalog.stacks.len(), size),
            tile_bytes: AtomicU64::new(0),
            counted: catalog.stacks.iter().map(|_| false.into()).collect(),
            bands: BandCache::default(),
            spectra: list(&catalog.spectrum_pages),
            chromatograms: list(&catalog.chromatogram_pages),
            markup_facts: (index.version == 1)
                .then(|| MarkupFacts::new(catalog.spectrum_pages.len(), size)),
            source,
            index,
            index_part,
            catalog,
        }
    }

    pub fn recipe_of(&self, stack: usize) -> Result<Held<'_, Decoding>> {
        let recipe = self.catalog.stacks[stack].recipe;
        let parse = |payload: &[u8]| {
            let _turn = self.unfolding.lock();
            let value = Decoding::parse(payload)?;
            let bytes = payload.len() + recipe_bytes(&value);
            Ok(Weighed { value, bytes })
        };
        self.recipes.get(recipe, || {
            self.catalog.recipes[recipe].read(&*self.source, "the recipe", parse)
        })
    }

    /// The spectra or the chromatograms, whichever the stack holds.
    pub fn list_of(&self, stack: usize) -> &List {
        if self.catalog.stacks[stack].block.is_some() {
            &self.spectra
        } else {
            &self.chromatograms
        }
    }

    pub fn directory(&self, stack: usize) -> Result<Held<'_, Directory>> {
        let part = self.catalog.stacks[stack].directory;
        let parse = |payload: &[u8]| {
            let rows = self.list_of(stack).len();
            let value = Directory::parse(payload, part, self.index.version, rows)?;
            self.count_tiles(stack, &value)?;
            let bytes = directory_bytes(&value);
            Ok(Weighed { value, bytes })
        };
        self.directories
            .get(stack, || part.read(&*self.source, "the directory", parse))
    }

    /// Refuses stacks that share their tiles, for then the file's size would not bound its points.
    fn count_tiles(&self, stack: usize, directory: &Directory) -> Result<()> {
        let size = self.source.size();
        let tiles = directory.range();
        if !self.counted[stack].swap(true, Relaxed) {
            let bytes = tiles.end.min(size) - tiles.start.min(size);
            self.tile_bytes.fetch_add(bytes, Relaxed);
        }
        if self.tile_bytes.load(Relaxed) > size {
            return Err(Error::corrupt(
                "the stacks' tiles add up to more than the file",
            ));
        }
        Ok(())
    }

    /// Announces the directories and recipes of `stacks` that are still to be read.
    pub fn prefetch_stacks(&self, stacks: impl Iterator<Item = usize>) -> Result<()> {
        let unread = stacks
            .filter(|&stack| !self.directories.has(stack))
            .map(|stack| self.catalog.stacks[stack]);
        let parts = unread.flat_map(|stack| {
            let recipe = self.catalog.recipes[stack.recipe];
            let unread_recipe = (!self.recipes.has(stack.recipe)).then_some(recipe);
            [Some(stack.directory), unread_recipe]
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
        self.index
            .section(MARKUP_SECTION)
            .map_or(Ok(Vec::new()), |part| {
                part.read(&*self.source, "the run's markup", parse)
            })
    }
}
