use std::collections::BTreeMap;

use aird_format::{
    Result,
    layout::{CATALOG_SECTION, CHECKSUM_BYTES, MARKUP_SECTION, Page, Part},
};
use rayon::prelude::*;

use super::{Native, band::with_tile};

/// The last is for tiles whose arrays are compressed as one, and so have no sizes of their own.
const TILE_SHARES: [&str; 5] = [
    "tags and zeros",
    "m/z",
    "intensity",
    "further arrays",
    "all arrays together",
];
type Shares = [u64; TILE_SHARES.len()];

impl Native {
    /// The bytes of each kind of content, which sum to the file's size.
    pub fn sizes(&self) -> Result<Vec<(String, u64)>> {
        let stacks = (0..self.catalog.stacks.len()).into_par_iter();
        let shares = stacks
            .map(|stack| self.tile_bits(stack))
            .collect::<Result<Vec<_>>>()?;
        let mut levels = BTreeMap::<u8, Shares>::new();
        let mut chromatograms = 0;
        for (stack, bits) in self.catalog.stacks.iter().zip(shares) {
            match stack.block {
                Some(block) => {
                    let total = levels
                        .entry(self.index.blocks[block].channel.ms_level)
                        .or_default();
                    total
                        .iter_mut()
                        .zip(bits)
                        .for_each(|(total, bits)| *total += bits);
                }
                None => chromatograms += bits.iter().sum::<u64>() / 8,
            }
        }
        let mut sizes = Vec::new();
        for (level, bits) in levels {
            let level = if level == 0 {
                "non-MS".to_owned()
            } else {
                format!("MS{level}")
            };
            sizes.extend(
                TILE_SHARES
                    .iter()
                    .zip(bits)
                    .map(|(share, bits)| (format!("{level} {share}"), bits / 8)),
            );
        }
        let total = |parts: &mut dyn Iterator<Item = Part>| {
            parts.fold(0, |total, part| part.length.saturating_add(total))
        };
        let pages = |part: fn(&Page) -> Part| {
            self.spectra
                .pages
                .iter()
                .chain(&self.chromatograms.pages)
                .map(part)
        };
        let others = [
            ("chromatograms", chromatograms),
            ("recipes", total(&mut self.catalog.recipes.iter().copied())),
            (
                "directories",
                total(&mut self.catalog.stacks.iter().map(|stack| stack.directory)),
            ),
            (
                "metadata",
                total(&mut pages(|page| page.locator).chain(pages(|page| page.details))),
            ),
            (
                "markup",
                total(&mut pages(|page| page.markup).chain(self.index.section(MARKUP_SECTION))),
            ),
            (
                "index",
                total(
                    &mut self
                        .index
                        .section(CATALOG_SECTION)
                        .into_iter()
                        .chain([self.index_part]),
                ),
            ),
        ];
        sizes.extend(others.map(|(name, bytes)| (name.to_owned(), bytes)));
        let rest = sizes.iter().fold(self.source.size(), |rest, (_, bytes)| {
            rest.saturating_sub(*bytes)
        });
        sizes.push(("checksums and framing".to_owned(), rest));
        sizes.retain(|&(_, bytes)| bytes > 0);
        Ok(sizes)
    }

    fn tile_bits(&self, stack: usize) -> Result<Shares> {
        let directory = self.directory(stack)?;
        self.source.prefetch(&mut [directory.range()].into_iter())?;
        let mut total = Shares::default();
        for band in 0..directory.bands() {
            let band = self.band(stack, band)?;
            for (_, part) in band.tiles() {
                let bits = with_tile(|tile| band.decode(part, tile).map(|()| tile.bits))?;
                if bits.iter().all(|&bits| bits == 0) {
                    total[TILE_SHARES.len() - 1] += (part.length - CHECKSUM_BYTES) * 8;
                }
                total
                    .iter_mut()
                    .zip(bits)
                    .for_each(|(total, bits)| *total += bits as u64);
            }
        }
        Ok(total)
    }
}
