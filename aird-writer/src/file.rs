//! Lays encoded parts end to end and keeps the catalog of where they went.

use std::io::Write;

use aird_format::{
    Block, Index, Result, Section,
    codec::compress,
    layout::{self, CATALOG_SECTION, Catalog, MARKUP_SECTION, Page, Part, StackEntry, seal},
};

use crate::{group::EncodedGroup, page::EncodedPage};

pub struct File<W> {
    sink: W,
    length: u64,
    catalog: Catalog,
    /// Kept for the end of the file, where one request fetches all that an XIC needs to know.
    locators: Vec<Vec<u8>>,
}

impl<W: Write> File<W> {
    pub fn new(sink: W) -> Result<Self> {
        let mut file = Self {
            sink,
            length: 0,
            catalog: Catalog::default(),
            locators: Vec::new(),
        };
        file.append(&layout::header())?;
        Ok(file)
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

    pub fn append_group(
        &mut self,
        group: EncodedGroup,
        blocks: &mut [Block],
        mz_error: f64,
    ) -> Result<()> {
        let recipe = self.append(&group.recipe)?;
        self.catalog.recipes.push(recipe);
        for stack in group.stacks {
            let start = self.length;
            stack
                .tiles
                .iter()
                .try_for_each(|tile| self.append(tile).map(drop))?;
            let (number, block) = (stack.source.number, stack.source.block);
            let entry = StackEntry {
                block,
                recipe: self.catalog.recipes.len() - 1,
                directory: self.append(&stack.directory)?,
            };
            self.catalog.stacks.resize(
                self.catalog.stacks.len().max(number + 1),
                StackEntry::default(),
            );
            self.catalog.stacks[number] = entry;
            if let Some(block) = block.map(|block| &mut blocks[block]) {
                block.byte_range = (
                    if block.bytes == 0 {
                        start
                    } else {
                        block.byte_range.0
                    },
                    self.length,
                );
                block.bytes += self.length - start;
                block.spectra += stack.source.layers.len();
                block.points += stack.source.points() as u64;
                stack
                    .source
                    .layers
                    .iter()
                    .for_each(|layer| block.include_mz(&layer.mz, mz_error));
            }
        }
        Ok(())
    }

    pub fn append_page(&mut self, encoded: EncodedPage) -> Result<()> {
        let (details, markup) = (
            self.append(&encoded.details)?,
            self.append(&encoded.markup)?,
        );
        let mut page = Page {
            first: encoded.first,
            rows: encoded.rows,
            locator: Part::default(),
            details,
            markup,
        };
        if encoded.of_spectra {
            self.locators.push(encoded.locator);
            self.catalog.spectrum_pages.push(page);
        } else {
            page.locator = self.append(&encoded.locator)?;
            self.catalog.chromatogram_pages.push(page);
        }
        Ok(())
    }

    pub fn finish(mut self, index: &mut Index, run_markup: &[u8]) -> Result<W> {
        if !run_markup.is_empty() {
            let mut bytes = Vec::new();
            compress::write(&mut bytes, run_markup, index.codec);
            self.append_section(index, MARKUP_SECTION, bytes)?;
        }
        for (page, locator) in std::mem::take(&mut self.locators).iter().enumerate() {
            self.catalog.spectrum_pages[page].locator = self.append(locator)?;
        }
        self.append_section(index, CATALOG_SECTION, self.catalog.to_bytes(index.codec))?;
        let part = self.append(&layout::write_index(index)?)?;
        self.append(&layout::footer(part))?;
        self.sink.flush()?;
        Ok(self.sink)
    }

    fn append_section(&mut self, index: &mut Index, name: &str, payload: Vec<u8>) -> Result<()> {
        let part = self.append(&seal(payload))?;
        let mut section = Section::default();
        (section.name, section.offset, section.length) =
            (name.to_owned(), part.offset, part.length);
        index.sections.push(section);
        Ok(())
    }
}
