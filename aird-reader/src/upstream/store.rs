//! A file of AirdPro's as a [`Store`]. It has no tiles, so every query decodes whole spectra.

use std::sync::Arc;

use aird_format::{
    Block, Chromatogram, ChromatogramMeta, Index, Interval, Result, Spectrum, SpectrumMeta,
};

use super::Upstream;
use crate::{
    damage::Damage,
    store::{Chunk, Cursor, PointOrder, Store, Traversal, Visitor, Wanted},
};

impl Store for Upstream {
    fn file_size(&self) -> u64 {
        self.file_size
    }

    fn index(&self) -> &Index {
        &self.census().index
    }

    fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    fn rt_range(&self) -> Option<Interval> {
        let times = self.reader.metas().iter().filter_map(|meta| meta.rt);
        times.map(|rt| Interval::new(rt, rt)).reduce(Interval::hull)
    }

    /// The reader's own warnings, and one if counting has met spectra that do not decode.
    fn warnings(&self) -> Vec<String> {
        let mut warnings = self.reader.warnings();
        if let Some(census) = self.census.get()
            && let Some((_, first)) = census.failures.first()
        {
            warnings.push(format!(
                "{} spectra cannot be read and are counted as empty: {first}",
                census.failures.len()
            ));
        }
        warnings
    }

    fn spectrum_count(&self) -> usize {
        self.reader.metas().len()
    }

    fn chromatogram_count(&self) -> usize {
        self.reader.chromatogram_metas().len()
    }

    fn positions_of(&self, block: usize) -> Result<Vec<usize>> {
        Ok(self.positions[block].clone())
    }

    fn times(&self, positions: &[usize]) -> Result<Vec<f64>> {
        let times = positions.iter().map(|&at| self.reader.metas()[at].rt);
        Ok(times.map(|rt| rt.unwrap_or(f64::NAN)).collect())
    }

    fn stated_point_counts(&self, _: &[usize]) -> Result<Option<Vec<u32>>> {
        Ok(None)
    }

    fn count_points(&self, position: usize) -> u32 {
        self.census().points[position]
    }

    fn prefetch_metas(&self, _: &[usize]) -> Result<()> {
        Ok(())
    }

    fn id(&self, position: usize) -> Result<String> {
        Ok(self.reader.metas()[position].id.clone())
    }

    fn meta(&self, position: usize) -> Result<SpectrumMeta> {
        Ok(self.reader.metas()[position].clone())
    }

    fn points(&self, position: usize, order: PointOrder) -> Result<Spectrum> {
        match order {
            PointOrder::AscendingMz => self.sorted_spectrum(position),
            PointOrder::Source => self.reader.spectrum(position),
        }
    }

    fn markup(&self, _: usize) -> Result<Vec<u8>> {
        Ok(Vec::new())
    }

    fn run_markup(&self) -> Result<Vec<u8>> {
        Ok(Vec::new())
    }

    fn chromatogram_metas(&self) -> Result<Vec<ChromatogramMeta>> {
        Ok(self.reader.chromatogram_metas().to_vec())
    }

    fn chromatogram(&self, position: usize) -> Result<Chromatogram> {
        self.reader.chromatogram(position)
    }

    fn cursor(self: Arc<Self>) -> Box<dyn Cursor> {
        Box::new(OneByOne(self))
    }

    fn traversal(self: Arc<Self>, positions: &[usize]) -> Result<Box<dyn Traversal>> {
        Ok(Box::new(WholeSpectra {
            file: self,
            positions: positions.to_vec(),
        }))
    }

    fn sizes(&self) -> Result<Vec<(String, u64)>> {
        Ok(vec![("data".to_owned(), self.file_size)])
    }

    fn verify(&self) -> Result<Vec<Damage>> {
        let mut found = Vec::new();
        for (position, error) in &self.census().failures {
            found.push(Damage::new(error.clone(), true, [*position]));
        }
        for position in 0..self.chromatogram_count() {
            if let Err(error) = self.chromatogram(position) {
                found.push(Damage::new(error, false, [position]));
            }
        }
        Ok(found)
    }
}

/// Upstream's reader keeps its decoded stacks by itself.
struct OneByOne(Arc<Upstream>);

impl Cursor for OneByOne {
    fn points(&mut self, position: usize, _: &dyn Fn(usize) -> bool) -> Result<Spectrum> {
        self.0.sorted_spectrum(position)
    }

    fn batch(&mut self, _: usize) -> Vec<Option<Spectrum>> {
        vec![None]
    }

    fn chromatogram(&mut self, position: usize) -> Result<(Chromatogram, Vec<u8>)> {
        Ok((self.0.chromatogram(position)?, Vec::new()))
    }
}

struct WholeSpectra {
    file: Arc<Upstream>,
    positions: Vec<usize>,
}

impl Traversal for WholeSpectra {
    fn visit(&self, wanted: Wanted, visitor: Visitor) -> Result<()> {
        let all = self.positions.iter().copied().zip(0..);
        let needed = all.filter(|&(_, row)| wanted(Interval::ALL, &[row]));
        let (positions, rows): (Vec<usize>, Vec<u32>) = needed.unzip();
        self.file.reader.prefetch(&positions)?;
        for (position, row) in positions.into_iter().zip(rows) {
            let spectrum = self.file.sorted_spectrum(position)?;
            visitor(&Chunk {
                rows: &[row],
                tags: &vec![0; spectrum.mz.len()],
                mz: &spectrum.mz,
                intensity: &spectrum.intensity,
                mobility: spectrum.mobility(),
                quadrupole: None,
            })?;
        }
        Ok(())
    }
}
