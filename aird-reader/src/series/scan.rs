//! Hands over the points of the tiles that a query needs, each once.

use aird_format::{Array, Result, layout::Part};

use super::Series;
use crate::{
    cached,
    native::{Native, with_tile},
    run::Store,
};

/// Stands for a spectrum that shares a band with the series but is not in it.
pub const NO_ROW: u32 = u32::MAX;

pub struct BandRows {
    stack: usize,
    band: usize,
    /// The row of each tag.
    rows: Vec<u32>,
}

/// The points of one tile, or of one spectrum of an upstream file.
pub struct Chunk<'a> {
    pub rows: &'a [u32],
    pub tags: &'a [u8],
    pub mz: &'a [f64],
    pub intensity: &'a [f64],
    pub mobility: Option<&'a [f64]>,
}

impl Chunk<'_> {
    #[inline]
    pub fn row(&self, tag: u8) -> Option<usize> {
        self.rows
            .get(usize::from(tag))
            .filter(|&&row| row != NO_ROW)
            .map(|&row| row as usize)
    }
}

/// Says whether anything is wanted from a closed range of m/z in some rows.
type Wanted<'a> = &'a dyn Fn((f64, f64), &[u32]) -> bool;
type Visitor<'a> = &'a mut dyn FnMut(&Chunk) -> Result<()>;

impl Series {
    /// Visits the chunks that are `wanted`. Those of any one row come in ascending m/z.
    pub(super) fn scan(&self, wanted: Wanted, visitor: Visitor) -> Result<()> {
        self.run.named(match self.run.store() {
            Store::Native(file) => self.scan_tiles(file, wanted, visitor),
            Store::Upstream(file) => {
                let rows: Vec<u32> = (0..self.len() as u32)
                    .filter(|&row| wanted((f64::NEG_INFINITY, f64::INFINITY), &[row]))
                    .collect();
                let position = |row: &u32| self.indices()[*row as usize];
                self.run.named(
                    file.reader
                        .prefetch(&rows.iter().map(position).collect::<Vec<_>>()),
                )?;
                rows.iter().try_for_each(|row| {
                    let spectrum = file.spectrum(position(row))?;
                    let (mz, intensity, mobility) = (
                        &spectrum.mz[..],
                        &spectrum.intensity[..],
                        spectrum.mobility(),
                    );
                    visitor(&Chunk {
                        rows: &[*row],
                        tags: &vec![0; mz.len()],
                        mz,
                        intensity,
                        mobility,
                    })
                })
            }
        })
    }

    fn bands(&self, file: &Native) -> Result<Vec<BandRows>> {
        let stacks = self
            .indices()
            .iter()
            .map(|&index| Ok(file.spectra.location(index)?.stack))
            .collect::<Result<Vec<_>>>()?;
        file.prefetch_stacks(stacks.chunk_by(|a, b| a == b).map(|same| same[0]))?;
        let placed = self
            .indices()
            .iter()
            .zip(0..)
            .map(|(&index, row)| Ok((file.place(&file.spectra, index)?, row)));
        let mut placed = placed.collect::<Result<Vec<_>>>()?;
        placed.sort_unstable();
        let bands = placed
            .chunk_by(|(a, _), (b, _)| (a.stack, a.band) == (b.stack, b.band))
            .map(|members| {
                let (last, _) = members[members.len() - 1];
                let mut rows = vec![NO_ROW; last.tag + 1];
                members
                    .iter()
                    .for_each(|&(place, row)| rows[place.tag] = row);
                BandRows {
                    stack: last.stack,
                    band: last.band,
                    rows,
                }
            });
        Ok(bands.collect())
    }

    fn scan_tiles(&self, file: &Native, wanted: Wanted, visitor: Visitor) -> Result<()> {
        // Edges divide the source's values, and stored ones may stray across by the error bound.
        let slack = file.index.precision.mz_error * 1.001;
        let mut tiles: Vec<(&BandRows, Part)> = Vec::new();
        for bands in
            cached(&self.rows.bands, || self.bands(file))?.chunk_by(|a, b| a.stack == b.stack)
        {
            let directory = file.directory(bands[0].stack)?;
            for slice in 0..directory.slices() {
                let (low, high) = directory.edges_of(slice);
                let range = (low - slack, high + slack);
                let needed = bands.iter().filter(|band| wanted(range, &band.rows));
                tiles.extend(
                    needed.filter_map(|band| Some((band, directory.tile(slice, band.band)?))),
                );
            }
        }
        file.source
            .prefetch(&mut tiles.iter().map(|(_, part)| part.range()))?;
        with_tile(|tile| {
            tiles.iter().try_for_each(|&(rows, part)| {
                let band = file.band(rows.stack, rows.band)?;
                band.decode(part, tile)?;
                let mobility = band
                    .decoding
                    .recipe
                    .arrays
                    .iter()
                    .position(Array::is_mobility)
                    .map(|array| &tile.values[2 + array][..]);
                visitor(&Chunk {
                    rows: &rows.rows,
                    tags: tile.tags(),
                    mz: &tile.values[0],
                    intensity: &tile.values[1],
                    mobility,
                })
            })
        })
    }
}
