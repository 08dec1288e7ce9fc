//! Finds the tiles that a query needs, and decodes each once.

use std::sync::Arc;

use aird_format::{Array, Interval, Result, layout::Part};

use super::{Native, band::with_tile};
use crate::store::{Chunk, NO_ROW, QuadrupoleBounds, Traversal, Visitor, Wanted};

/// The bands that hold some spectra, in the file's order.
pub struct TileTraversal {
    file: Arc<Native>,
    bands: Vec<BandRows>,
}

struct BandRows {
    stack: usize,
    band: usize,
    /// The row of each tag.
    rows: Vec<u32>,
}

impl TileTraversal {
    pub fn new(file: Arc<Native>, positions: &[usize]) -> Result<Self> {
        let mut stacks = Vec::new();
        for &position in positions {
            stacks.push(file.spectra.location(position)?.stack);
        }
        stacks.dedup();
        file.prefetch_stacks(stacks.into_iter())?;

        let mut places = Vec::with_capacity(positions.len());
        for (&position, row) in positions.iter().zip(0..) {
            places.push((file.place(&file.spectra, position)?, row));
        }
        places.sort_unstable();

        let mut bands = Vec::new();
        for members in places.chunk_by(|(a, _), (b, _)| a.stack == b.stack && a.band == b.band) {
            let (last, _) = members[members.len() - 1];
            let mut rows = vec![NO_ROW; last.tag + 1];
            for &(place, row) in members {
                rows[place.tag] = row;
            }
            bands.push(BandRows {
                stack: last.stack,
                band: last.band,
                rows,
            });
        }
        Ok(Self { file, bands })
    }

    /// Slice by slice within each stack, so that each row's points come in ascending m/z.
    fn tiles(&self, wanted: Wanted) -> Result<Vec<(&BandRows, Part)>> {
        // Edges divide the source's values, and stored ones may stray across by the error bound.
        let precision = &self.file.index.precision;
        let mut tiles = Vec::new();
        for bands in self.bands.chunk_by(|a, b| a.stack == b.stack) {
            let directory = self.file.directory(bands[0].stack)?;
            for slice in 0..directory.slices() {
                let (low, high) = directory.edges_of(slice);
                let (low, high) = precision.widen_mz(low, high);
                let mz = Interval::new(low, high);
                for band in bands.iter().filter(|band| wanted(mz, &band.rows)) {
                    tiles.extend(directory.tile(slice, band.band).map(|part| (band, part)));
                }
            }
        }
        Ok(tiles)
    }
}

impl Traversal for TileTraversal {
    fn visit(&self, wanted: Wanted, visitor: Visitor) -> Result<()> {
        let tiles = self.tiles(wanted)?;
        let file = &*self.file;
        file.source
            .prefetch(&mut tiles.iter().map(|(_, part)| part.range()))?;
        with_tile(|tile| {
            for (rows, part) in tiles {
                let band = file.band(rows.stack, rows.band)?;
                band.decode(part, tile)?;
                let arrays = FurtherArrays {
                    kinds: &band.decoding.recipe.arrays,
                    values: &tile.values[2..],
                };
                visitor(&Chunk {
                    rows: &rows.rows,
                    tags: tile.tags(),
                    mz: &tile.values[0],
                    intensity: &tile.values[1],
                    mobility: arrays.find(Array::is_mobility),
                    quadrupole: arrays.quadrupole(),
                })?;
            }
            Ok(())
        })
    }
}

/// A tile's streams after m/z and intensity.
struct FurtherArrays<'a> {
    kinds: &'a [Array],
    values: &'a [Vec<f64>],
}

impl<'a> FurtherArrays<'a> {
    fn find(&self, is_wanted: impl Fn(&Array) -> bool) -> Option<&'a [f64]> {
        Some(&self.values[self.kinds.iter().position(is_wanted)?])
    }

    fn quadrupole(&self) -> Option<QuadrupoleBounds<'a>> {
        Some(QuadrupoleBounds {
            lower: self.find(|array| is_quadrupole_bound(array, "MS:1003157", "lower bound"))?,
            upper: self.find(|array| is_quadrupole_bound(array, "MS:1003158", "upper bound"))?,
        })
    }
}

/// Converters wrote these arrays under their names before they had accessions.
fn is_quadrupole_bound(array: &Array, accession: &str, side: &str) -> bool {
    array.accession.as_deref() == Some(accession)
        || (array.name.contains("scanning quadrupole") && array.name.contains(side))
}
