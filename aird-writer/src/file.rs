//! Lays encoded parts end to end, and says twice where they went: in a manifest before each wave,
//! and in the catalog at the end.

use std::{io::Write, mem};

use aird_format::{
    Block, Index, Precision, Result, Section,
    codec::compress,
    layout::{self, CATALOG_SECTION, Catalog, Entry, MARKUP_SECTION, Part, RecordKind, seal},
};

use crate::{
    encoded::EncodedGroup,
    page::EncodedPage,
    stack::Stack,
    wave::{self, Item},
};

/// An XIC needs every locator. If they lie in more places than this they are written again at the
/// end, where one request fetches them all,
const FEW_PLACES: usize = 4;
/// unless that takes more than the file's bytes over this.
const LOCATOR_COPY_DIVISOR: u64 = 160;

pub struct File<W> {
    sink: W,
    length: u64,
    /// The precision of this writer's own rounding.
    rounding: Precision,
    catalog: Catalog,
    sections: Vec<Section>,
    /// The spectra's locators, in case they are written again.
    locators: Vec<Vec<u8>>,
    /// What the last copy of the index says.
    stated: Option<Index>,
}

impl<W: Write> File<W> {
    pub fn new(sink: W, rounding: Precision) -> Result<Self> {
        let mut file = Self {
            sink,
            length: 0,
            rounding,
            catalog: Catalog::default(),
            sections: Vec::new(),
            locators: Vec::new(),
            stated: None,
        };
        file.append(&layout::header())?;
        Ok(file)
    }

    pub fn has_stacks(&self) -> bool {
        !self.catalog.stacks.is_empty()
    }

    /// Writes a wave of a run that `index` describes so far, and adds it to the blocks' totals.
    pub fn append_wave(
        &mut self,
        groups: Vec<EncodedGroup>,
        pages: Vec<EncodedPage>,
        index: &Index,
        blocks: &mut [Block],
    ) -> Result<()> {
        let items = wave::arrange(groups, pages, &self.catalog, self.length, index.codec);
        self.append_listed(items, index, blocks)
    }

    pub fn finish(mut self, index: &mut Index, run_markup: &[u8]) -> Result<W> {
        let mut items = Vec::new();
        if !run_markup.is_empty() {
            let mut payload = Vec::new();
            compress::write(&mut payload, run_markup, index.codec);
            items.push(section_item(MARKUP_SECTION, payload));
        }
        items.push(Item::new(Entry::End, Vec::new()));
        self.append_listed(items, index, &mut [])?;
        self.gather_locators()?;
        let catalog = self.append(&seal(self.catalog.to_bytes(index.codec)))?;
        index.sections = mem::take(&mut self.sections);
        index.sections.push(Section::new(CATALOG_SECTION, catalog));
        let part = self.append(&layout::write_index(index)?)?;
        self.append(&layout::footer(part))?;
        self.sink.flush()?;
        Ok(self.sink)
    }

    fn append(&mut self, bytes: &[u8]) -> Result<Part> {
        self.sink.write_all(bytes)?;
        let part = Part {
            offset: self.length,
            length: bytes.len() as u64,
        };
        self.length += part.length;
        Ok(part)
    }

    /// Writes a manifest and its items, led by a copy of the index if the last one is out of date.
    fn append_listed(
        &mut self,
        mut items: Vec<Item>,
        index: &Index,
        blocks: &mut [Block],
    ) -> Result<()> {
        let copy = index.without_records();
        if self.stated.as_ref() != Some(&copy) {
            let part = layout::write_index(&copy)?;
            let length = part.len() as u64;
            items.insert(0, Item::new(Entry::Index { length }, vec![part]));
            self.stated = Some(copy);
        }
        self.append(&layout::write_manifest(
            items.iter().map(|item| &item.entry),
        ))?;
        for mut item in items {
            let place = Part {
                offset: self.length,
                length: item.entry.length(),
            };
            self.catalog.add(&item.entry, place.offset)?;
            for part in &item.parts {
                self.append(part)?;
            }
            match item.entry {
                Entry::Section { name, .. } => self.sections.push(Section::new(&name, place)),
                Entry::Page {
                    kind: RecordKind::Spectrum,
                    ..
                } => self.locators.push(item.parts.swap_remove(0)),
                _ => {}
            }
            if let Some(stack) = &item.source
                && let Some(block) = stack.block
            {
                add_to_block(&mut blocks[block], stack, place, &self.rounding);
            }
        }
        Ok(())
    }

    /// Writes the spectra's locators again, side by side, where that is worth its bytes.
    fn gather_locators(&mut self) -> Result<()> {
        let pages = &self.catalog.spectrum_pages;
        let stretches = pages.chunk_by(|a, b| a.details.range().end == b.locator.offset);
        let bytes: u64 = pages.iter().map(|page| page.locator.length).sum();
        if stretches.count() <= FEW_PLACES || bytes > self.length / LOCATOR_COPY_DIVISOR {
            return Ok(());
        }
        for (page, locator) in mem::take(&mut self.locators).iter().enumerate() {
            self.catalog.spectrum_pages[page].locator = self.append(locator)?;
        }
        Ok(())
    }
}

fn section_item(name: &str, payload: Vec<u8>) -> Item {
    let part = seal(payload);
    let entry = Entry::Section {
        name: name.to_owned(),
        length: part.len() as u64,
    };
    Item::new(entry, vec![part])
}

fn add_to_block(block: &mut Block, stack: &Stack, place: Part, rounding: &Precision) {
    if block.bytes == 0 {
        block.byte_range.0 = place.offset;
    }
    block.byte_range.1 = place.range().end;
    block.bytes += place.length;
    block.spectra += stack.layers.len();
    block.points += stack.points() as u64;
    for layer in &stack.layers {
        let highest = layer.mz.iter().rfind(|mz| mz.is_finite());
        let error = rounding.mz_bound(highest.copied().unwrap_or(0.0));
        block.include_mz(&layer.mz, error);
    }
}
