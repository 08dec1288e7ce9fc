//! One of our own files as a [`Store`].

use std::sync::Arc;

use aird_format::{
    Block, Chromatogram, ChromatogramMeta, ErrorKind, Index, Interval, Result, Spectrum,
    SpectrumMeta, facts,
};

use super::{Native, cursor::BandCursor, traversal::TileTraversal, verify};
use crate::{
    damage::Damage,
    store::{Cursor, PointOrder, Store, Traversal},
};

impl Native {
    fn stored_meta(&self, position: usize) -> Result<SpectrumMeta> {
        let rt = self.spectra.location(position)?.rt;
        Ok(self.spectra.row(position)?.into_spectrum(position, rt))
    }

    fn facts_header(&self) -> Result<facts::Header> {
        let format = self.index.description.source_format.as_deref();
        Ok(facts::Header::new(format, &self.run_markup()?))
    }
}

impl Store for Native {
    fn file_size(&self) -> u64 {
        self.source.size()
    }

    fn index(&self) -> &Index {
        &self.index
    }

    fn blocks(&self) -> &[Block] {
        &self.index.blocks
    }

    fn rt_range(&self) -> Option<Interval> {
        self.index.rt_range.map(Interval::from)
    }

    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }

    fn set_cache_bytes(&self, bytes: usize) {
        self.bands.set_limit(bytes);
    }

    fn spectrum_count(&self) -> usize {
        self.spectra.len()
    }

    fn chromatogram_count(&self) -> usize {
        self.chromatograms.len()
    }

    fn positions_of(&self, block: usize) -> Result<Vec<usize>> {
        Native::positions_of(self, block)
    }

    fn times(&self, positions: &[usize]) -> Result<Vec<f64>> {
        self.spectra.prefetch_locators()?;
        let mut times = Vec::with_capacity(positions.len());
        for &position in positions {
            times.push(self.spectra.location(position)?.rt.unwrap_or(f64::NAN));
        }
        Ok(times)
    }

    fn stated_point_counts(&self, positions: &[usize]) -> Result<Option<Vec<u32>>> {
        let mut counts = Vec::with_capacity(positions.len());
        for &position in positions {
            counts.push(self.spectra.location(position)?.points as u32);
        }
        Ok(Some(counts))
    }

    fn count_points(&self, position: usize) -> u32 {
        let location = self.spectra.location(position);
        location.map_or(0, |location| location.points as u32)
    }

    fn prefetch_metas(&self, positions: &[usize]) -> Result<()> {
        self.spectra.prefetch_details_of(positions)
    }

    fn id(&self, position: usize) -> Result<String> {
        let (page, row) = self.spectra.page_of(position);
        Ok(self.spectra.details(page)?.id(row))
    }

    fn meta(&self, position: usize) -> Result<SpectrumMeta> {
        match self.whole_meta(position) {
            // Damaged markup must not cost a spectrum whose points and details are whole.
            Err(error) if error.kind() == ErrorKind::Corrupt => self.stored_meta(position),
            result => result,
        }
    }

    fn whole_meta(&self, position: usize) -> Result<SpectrumMeta> {
        let mut meta = self.stored_meta(position)?;
        if let Some(facts) = &self.markup_facts {
            facts.complete(&mut meta, &self.spectra, || self.facts_header())?;
        }
        Ok(meta)
    }

    fn points(&self, position: usize, order: PointOrder) -> Result<Spectrum> {
        let layer = self.layer(&self.spectra, position)?;
        Ok(layer.into_points(order == PointOrder::Source))
    }

    fn array_names(&self) -> Result<Vec<String>> {
        // Every stack's recipe lists its arrays.
        let mut names = Vec::new();
        let mut is_seen = vec![false; self.catalog.recipes.len()];
        for (stack, entry) in self.catalog.stacks.iter().enumerate() {
            if entry.block.is_some() && !is_seen[entry.recipe] {
                is_seen[entry.recipe] = true;
                crate::array_names::merge(&mut names, &self.recipe_of(stack)?.recipe.arrays);
            }
        }
        Ok(names)
    }

    fn markup(&self, position: usize) -> Result<Vec<u8>> {
        self.spectra.markup(position)
    }

    fn run_markup(&self) -> Result<Vec<u8>> {
        Native::run_markup(self)
    }

    fn chromatogram_metas(&self) -> Result<Vec<ChromatogramMeta>> {
        let list = &self.chromatograms;
        list.prefetch_details()?;
        (0..list.len())
            .map(|position| Ok(list.row(position)?.into_chromatogram(position)))
            .collect()
    }

    fn chromatogram(&self, position: usize) -> Result<Chromatogram> {
        let points = self.layer(&self.chromatograms, position)?.into_points(true);
        self.chromatogram_of(position, points)
    }

    fn cursor(self: Arc<Self>) -> Box<dyn Cursor> {
        Box::new(BandCursor::new(self))
    }

    fn traversal(self: Arc<Self>, positions: &[usize]) -> Result<Box<dyn Traversal>> {
        Ok(Box::new(TileTraversal::new(self, positions)?))
    }

    fn native(&self) -> Option<&Native> {
        Some(self)
    }

    fn sizes(&self) -> Result<Vec<(String, u64)>> {
        Native::sizes(self)
    }

    fn verify(&self) -> Result<Vec<Damage>> {
        verify::check(self)
    }
}
