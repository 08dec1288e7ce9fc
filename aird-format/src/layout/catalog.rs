use super::{Entry, PAGE_ROWS, Part, RecordKind};
use crate::{
    Codec, Error, Index, Result,
    codec::{
        bytes::{Cursor, Put},
        integers,
    },
};

/// No recipe, stack or page fits in fewer bytes, which bounds their number by the file's size.
const LEAST_ENTRY_BYTES: u64 = 12;

/// Where every recipe, stack and page is.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Catalog {
    pub recipes: Vec<Part>,
    pub stacks: Vec<StackEntry>,
    pub spectrum_pages: Vec<Page>,
    pub chromatogram_pages: Vec<Page>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StackEntry {
    /// Absent for a stack of chromatograms.
    pub block: Option<usize>,
    pub recipe: usize,
    pub directory: Part,
}

/// The metadata of consecutive spectra or chromatograms.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Page {
    pub first: usize,
    pub rows: usize,
    pub locator: Part,
    pub details: Part,
    /// Empty where no row has markup.
    pub markup: Part,
}

impl Catalog {
    pub fn pages(&self, kind: RecordKind) -> &[Page] {
        match kind {
            RecordKind::Spectrum => &self.spectrum_pages,
            RecordKind::Chromatogram => &self.chromatogram_pages,
        }
    }

    pub fn pages_mut(&mut self, kind: RecordKind) -> &mut Vec<Page> {
        match kind {
            RecordKind::Spectrum => &mut self.spectrum_pages,
            RecordKind::Chromatogram => &mut self.chromatogram_pages,
        }
    }

    /// How many records of a kind the pages cover.
    pub fn rows(&self, kind: RecordKind) -> usize {
        let last = self.pages(kind).last();
        last.map_or(0, |page| page.first + page.rows)
    }

    /// Takes in a manifest's entry, whose bytes start at `offset`.
    pub fn add(&mut self, entry: &Entry, offset: u64) -> Result<()> {
        let part = |length| Part { offset, length };
        let too_early = || Error::corrupt("a manifest refers to a part that has not come yet");
        match *entry {
            Entry::Recipe { length } => self.recipes.push(part(length)),
            Entry::Stack {
                number,
                block,
                recipe,
                directory,
                ..
            } => {
                if recipe >= self.recipes.len() {
                    return Err(too_early());
                }
                let count = self.stacks.len().max(number + 1);
                self.stacks.resize(count, StackEntry::default());
                self.stacks[number] = StackEntry {
                    block,
                    recipe,
                    directory: part(directory),
                };
            }
            Entry::Page {
                kind,
                rows,
                locator,
                details,
            } => {
                let page = Page {
                    first: self.rows(kind),
                    rows,
                    locator: part(locator),
                    details: Part {
                        offset: offset + locator,
                        length: details,
                    },
                    markup: Part::default(),
                };
                self.pages_mut(kind).push(page);
            }
            Entry::Markup { kind, page, length } => {
                let page = self.pages_mut(kind).get_mut(page);
                page.ok_or_else(too_early)?.markup = part(length);
            }
            Entry::Index { .. } | Entry::Section { .. } | Entry::End => {}
        }
        Ok(())
    }

    pub fn to_bytes(&self, codec: Codec) -> Vec<u8> {
        let mut out = Vec::new();
        out.put_count(self.recipes.len());
        write_parts(&mut out, self.recipes.iter().copied(), codec);
        out.put_count(self.stacks.len());
        integers::write_counts(
            &mut out,
            self.stacks
                .iter()
                .map(|stack| stack.block.map_or(0, |block| block + 1)),
            codec,
        );
        integers::write_counts(
            &mut out,
            self.stacks.iter().map(|stack| stack.recipe),
            codec,
        );
        write_parts(
            &mut out,
            self.stacks.iter().map(|stack| stack.directory),
            codec,
        );
        for pages in [&self.spectrum_pages, &self.chromatogram_pages] {
            out.put_count(pages.len());
            integers::write_counts(&mut out, pages.iter().map(|page| page.rows), codec);
            write_parts(&mut out, pages.iter().map(|page| page.locator), codec);
            write_parts(&mut out, pages.iter().map(|page| page.details), codec);
            write_parts(&mut out, pages.iter().map(|page| page.markup), codec);
        }
        out
    }

    pub fn parse(bytes: &[u8], index: &Index, file_size: u64) -> Result<Self> {
        let input = &mut Cursor::new(bytes);
        let most = (file_size / LEAST_ENTRY_BYTES) as usize;
        let count = input.count(most, "the recipe count")?;
        let recipes = read_parts(input, count)?;
        let count = input.count(if recipes.is_empty() { 0 } else { most }, "the stack count")?;
        let blocks = integers::read_counts(input, count, index.blocks.len(), "a stack's block")?;
        let choices = integers::read_counts(
            input,
            count,
            recipes.len().saturating_sub(1),
            "a stack's recipe",
        )?;
        let stacks = (blocks
            .into_iter()
            .zip(choices)
            .zip(read_parts(input, count)?))
        .map(|((block, recipe), directory)| StackEntry {
            block: block.checked_sub(1),
            recipe,
            directory,
        })
        .collect();
        let most_rows = count.saturating_mul(super::MAX_LAYERS);
        Ok(Self {
            recipes,
            stacks,
            spectrum_pages: read_pages(input, most, index.spectra, most_rows)?,
            chromatogram_pages: read_pages(input, most, index.chromatograms, most_rows)?,
        })
    }
}

fn write_parts(out: &mut Vec<u8>, parts: impl Iterator<Item = Part>, codec: Codec) {
    let (offsets, lengths): (Vec<i64>, Vec<i64>) = parts
        .map(|part| (part.offset as i64, part.length as i64))
        .unzip();
    integers::write(out, &offsets, codec);
    integers::write(out, &lengths, codec);
}

fn read_parts(input: &mut Cursor, count: usize) -> Result<Vec<Part>> {
    let offsets = integers::read(input, count)?.into_vec(count);
    let parts = offsets
        .into_iter()
        .zip(integers::read(input, count)?.into_vec(count));
    Ok(parts
        .map(|(offset, length)| Part {
            offset: offset as u64,
            length: length as u64,
        })
        .collect())
}

fn read_pages(
    input: &mut Cursor,
    most: usize,
    stated_rows: usize,
    most_rows: usize,
) -> Result<Vec<Page>> {
    let count = input.count(most, "the page count")?;
    let rows = integers::read_counts(input, count, PAGE_ROWS, "a page's row count")?;
    let locators = read_parts(input, count)?;
    let details = read_parts(input, count)?;
    let markup = read_parts(input, count)?;
    let mut total = 0;
    let page = |page: usize| {
        total += rows[page];
        Page {
            first: total - rows[page],
            rows: rows[page],
            locator: locators[page],
            details: details[page],
            markup: markup[page],
        }
    };
    let pages = (0..count).map(page).collect();
    if total != stated_rows || total > most_rows {
        return Err(Error::corrupt(format!(
            "the pages have {total} rows, the index states {stated_rows}, and the stacks hold at most {most_rows}"
        )));
    }
    Ok(pages)
}
