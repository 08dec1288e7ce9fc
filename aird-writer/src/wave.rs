//! Puts the parts of a wave in the order that loses least when the file is cut off.
//!
//! Whatever a tile needs comes before it: its page, its recipe and its directory. Markup, which no
//! point needs, comes last. Blocks of small spectra come first, so any share of the bytes holds at
//! least that share of the spectra. Near the start of the file, where one stack is much of all
//! that there is, stacks are laid in low tiers.

use std::collections::{HashMap, VecDeque};

use aird_format::{
    Codec,
    layout::{Catalog, Directory, Entry, RecordKind, seal},
};

use crate::{
    encoded::{EncodedGroup, EncodedStack},
    page::EncodedPage,
    stack::Stack,
};

/// A tier is at most the bytes before it over this, so a cut within it loses a quarter at most.
const TIER_DIVISOR: u64 = 3;
/// Pages go ahead of need while each is at most the bytes before it over this. That keeps them
/// together, and remote reads of them few.
const EARLY_PAGE_DIVISOR: u64 = 16;
/// The first bands hold at most the points of the first stacks over this.
const FIRST_BAND_DIVISOR: usize = 16;

/// An entry of a manifest, with the parts that it stands for.
pub struct Item {
    pub entry: Entry,
    pub parts: Vec<Vec<u8>>,
    /// What a stack was made of, for its block's totals.
    pub source: Option<Stack>,
}

impl Item {
    pub fn new(entry: Entry, parts: Vec<Vec<u8>>) -> Self {
        Self {
            entry,
            parts,
            source: None,
        }
    }
}

/// Lowers the bands of a file's first stacks, where a short run would otherwise have so few that a
/// cut leaves none whole.
pub fn limit_first_bands(stacks: &mut [Stack]) {
    let band_points = stacks.iter().map(Stack::points).sum::<usize>() / FIRST_BAND_DIVISOR;
    for stack in stacks.iter_mut().filter(|stack| stack.points() > 0) {
        stack.tallest_band = (band_points * stack.layers.len() / stack.points()).max(1);
    }
}

/// Orders the parts that are to follow `offset` bytes, of which `catalog` knows.
pub fn arrange(
    groups: Vec<EncodedGroup>,
    pages: Vec<EncodedPage>,
    catalog: &Catalog,
    offset: u64,
    codec: Codec,
) -> Vec<Item> {
    let mut wave = Wave {
        items: Vec::new(),
        markup: Vec::new(),
        waiting: pages.into(),
        page_counts: [
            catalog.spectrum_pages.len(),
            catalog.chromatogram_pages.len(),
        ],
        recipe_count: catalog.recipes.len(),
        offset,
    };
    let mut recipes = Vec::new();
    let mut stacks = Vec::new();
    for (number, group) in groups.into_iter().enumerate() {
        recipes.push(group.recipe);
        stacks.extend(group.stacks.into_iter().map(|stack| (number, stack)));
    }
    let layer_bytes = mean_layer_bytes(stacks.iter().map(|(_, stack)| stack));
    stacks.sort_by_key(|(_, stack)| {
        let Stack { block, number, .. } = stack.source;
        (layer_bytes[&block], block, number)
    });
    let mut recipe_numbers = vec![None; recipes.len()];
    for (group, stack) in stacks {
        wave.add_pages_for(&stack.source);
        let recipe = recipe_numbers[group]
            .get_or_insert_with(|| wave.add_recipe(std::mem::take(&mut recipes[group])));
        wave.add_stack(stack, *recipe, codec);
    }
    while let Some(page) = wave.waiting.pop_front() {
        wave.add_page(page);
    }
    wave.items.append(&mut wave.markup);
    wave.items
}

/// The bytes that a record of each block takes.
fn mean_layer_bytes<'a>(
    stacks: impl Iterator<Item = &'a EncodedStack>,
) -> HashMap<Option<usize>, usize> {
    let mut totals: HashMap<Option<usize>, (usize, usize)> = HashMap::new();
    for stack in stacks {
        let (bytes, layers) = totals.entry(stack.source.block).or_default();
        *bytes += stack.tiles.iter().map(Vec::len).sum::<usize>();
        *layers += stack.source.layers.len();
    }
    let means = totals.into_iter();
    means
        .map(|(block, (bytes, layers))| (block, bytes / layers))
        .collect()
}

struct Wave {
    items: Vec<Item>,
    /// The markup of the pages placed so far.
    markup: Vec<Item>,
    waiting: VecDeque<EncodedPage>,
    /// By kind of record.
    page_counts: [usize; 2],
    recipe_count: usize,
    /// Where the next item goes, but for the manifest's few bytes.
    offset: u64,
}

impl Wave {
    fn add(&mut self, item: Item) {
        self.offset += item.entry.length();
        self.items.push(item);
    }

    /// Places the pages that describe the stack's records, and any others that cost little.
    fn add_pages_for(&mut self, stack: &Stack) {
        let kind = match stack.block {
            Some(_) => RecordKind::Spectrum,
            None => RecordKind::Chromatogram,
        };
        let last = stack.layers.last().map_or(0, |layer| layer.meta.index);
        let is_needed = |page: &EncodedPage| page.kind == kind && page.first <= last;
        while let Some(place) = self.waiting.iter().position(is_needed)
            && let Some(page) = self.waiting.remove(place)
        {
            self.add_page(page);
        }
        let cheap = self.offset / EARLY_PAGE_DIVISOR;
        while let Some(page) = self.waiting.front()
            && (page.locator.len() + page.details.len()) as u64 <= cheap
            && let Some(page) = self.waiting.pop_front()
        {
            self.add_page(page);
        }
    }

    fn add_page(&mut self, page: EncodedPage) {
        let kind = page.kind;
        if !page.markup.is_empty() {
            let entry = Entry::Markup {
                kind,
                page: self.page_counts[kind as usize],
                length: page.markup.len() as u64,
            };
            self.markup.push(Item::new(entry, vec![page.markup]));
        }
        self.page_counts[kind as usize] += 1;
        let entry = Entry::Page {
            kind,
            rows: page.rows,
            locator: page.locator.len() as u64,
            details: page.details.len() as u64,
        };
        self.add(Item::new(entry, vec![page.locator, page.details]));
    }

    /// Returns the recipe's number.
    fn add_recipe(&mut self, recipe: Vec<u8>) -> usize {
        let length = recipe.len() as u64;
        self.add(Item::new(Entry::Recipe { length }, vec![recipe]));
        self.recipe_count += 1;
        self.recipe_count - 1
    }

    fn add_stack(&mut self, stack: EncodedStack, recipe: usize, codec: Codec) {
        let mut directory = stack.directory;
        directory.tier_starts = tier_starts(&directory, &stack.tiles, self.offset);
        let mut tiles = vec![Vec::new(); stack.tiles.len()];
        let bands = directory.bands();
        for (number, tile) in stack.tiles.into_iter().enumerate() {
            tiles[directory.rank(number / bands, number % bands)] = tile;
        }
        let mut tile_bytes = 0;
        directory.offsets = vec![0];
        for tile in &tiles {
            tile_bytes += tile.len() as u64;
            directory.offsets.push(tile_bytes);
        }
        let mut parts = vec![seal(directory.to_bytes(codec))];
        let entry = Entry::Stack {
            number: stack.source.number,
            block: stack.source.block,
            recipe,
            directory: parts[0].len() as u64,
            tiles: tile_bytes,
        };
        parts.append(&mut tiles);
        self.add(Item {
            entry,
            parts,
            source: Some(stack.source),
        });
    }
}

/// Tiers as tall as their place allows, for `tiles` that come slice by slice and go to `offset`.
fn tier_starts(directory: &Directory, tiles: &[Vec<u8>], mut offset: u64) -> Vec<usize> {
    let bands = directory.bands();
    let mut starts = Vec::new();
    let mut tier_bytes = 0;
    for band in 0..bands {
        let band_tiles = tiles[band..].iter().step_by(bands);
        let band_bytes: u64 = band_tiles.map(|tile| tile.len() as u64).sum();
        if tier_bytes > 0 && tier_bytes + band_bytes > offset / TIER_DIVISOR {
            starts.push(band);
            offset += tier_bytes;
            tier_bytes = 0;
        }
        tier_bytes += band_bytes;
    }
    starts
}
