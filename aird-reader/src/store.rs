//! What the reader needs of a layout on disk, ours or upstream's.
//!
//! A store knows tiles and pages, and nothing of acquisition: it gives metadata, and the points of
//! given spectra in given ranges of m/z. Every position that it is handed is in range.

use std::sync::Arc;

use aird_format::{
    Block, Chromatogram, ChromatogramMeta, Index, Interval, Result, Spectrum, SpectrumMeta,
};

use crate::{damage::Damage, native::Native};

/// Stands for a spectrum that shares a band with a traversal's but is not one of them.
pub const NO_ROW: u32 = u32::MAX;

pub trait Store: Send + Sync {
    fn file_size(&self) -> u64;
    /// May have to decode the whole run.
    fn index(&self) -> &Index;
    /// The blocks of the index, perhaps without their counts of points, but at no cost.
    fn blocks(&self) -> &[Block];
    /// From the earliest time of a spectrum to the latest, at no cost.
    fn rt_range(&self) -> Option<Interval>;
    fn warnings(&self) -> Vec<String>;
    /// Bounds the memory for decoded points, in a store that keeps any.
    fn set_cache_bytes(&self, _bytes: usize) {}
    fn spectrum_count(&self) -> usize;
    fn chromatogram_count(&self) -> usize;

    /// The positions of a block's spectra, ascending.
    fn positions_of(&self, block: usize) -> Result<Vec<usize>>;
    /// Each spectrum's time in seconds; NaN where it has none.
    fn times(&self, positions: &[usize]) -> Result<Vec<f64>>;
    /// Each spectrum's number of points, if that is known without decoding them.
    fn stated_point_counts(&self, positions: &[usize]) -> Result<Option<Vec<u32>>>;
    /// A spectrum's number of points at any cost; 0 if it cannot be read.
    fn count_points(&self, position: usize) -> u32;

    /// Announces that the metadata at these ascending positions is about to be read.
    fn prefetch_metas(&self, positions: &[usize]) -> Result<()>;
    fn id(&self, position: usize) -> Result<String>;
    /// What can be read of a spectrum's metadata.
    fn meta(&self, position: usize) -> Result<SpectrumMeta>;
    /// All of a spectrum's metadata or an error, for choices that a missing fact would spoil.
    fn whole_meta(&self, position: usize) -> Result<SpectrumMeta> {
        self.meta(position)
    }

    /// A spectrum's points, with or without its metadata.
    fn points(&self, position: usize, order: PointOrder) -> Result<Spectrum>;
    /// The names of the further arrays that any spectrum has.
    fn array_names(&self) -> Result<Vec<String>> {
        // In upstream's layout the spectra of a block have the same arrays, unless they are empty.
        let mut names = Vec::new();
        for block in 0..self.blocks().len() {
            for position in self.positions_of(block)? {
                let spectrum = self.points(position, PointOrder::Source)?;
                crate::array_names::merge(&mut names, &spectrum.arrays);
                if !spectrum.mz.is_empty() {
                    break;
                }
            }
        }
        Ok(names)
    }
    fn markup(&self, position: usize) -> Result<Vec<u8>>;
    fn run_markup(&self) -> Result<Vec<u8>>;
    fn chromatogram_metas(&self) -> Result<Vec<ChromatogramMeta>>;
    fn chromatogram(&self, position: usize) -> Result<Chromatogram>;

    /// A quicker way to read records at ascending positions.
    fn cursor(self: Arc<Self>) -> Box<dyn Cursor>;
    /// Prepares to read parts of the spectra at `positions`, whose places there are their *rows*.
    fn traversal(self: Arc<Self>, positions: &[usize]) -> Result<Box<dyn Traversal>>;

    /// The store itself, if it is one of our own files.
    fn native(&self) -> Option<&Native> {
        None
    }

    fn sizes(&self) -> Result<Vec<(String, u64)>>;
    fn verify(&self) -> Result<Vec<Damage>>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PointOrder {
    AscendingMz,
    /// The source's order if that was kept, and otherwise ascending m/z.
    Source,
}

/// Reads onwards through a run, keeping what was decoded along with earlier records.
pub trait Cursor: Send + Sync {
    /// A spectrum's points in ascending m/z. Only the positions that are `wanted` will follow.
    fn points(&mut self, position: usize, wanted: &dyn Fn(usize) -> bool) -> Result<Spectrum>;
    /// The points of one or more spectra from `first` on, in the source's order, decoded on the
    /// current pool. `None` stands for a spectrum that must be read by itself.
    fn batch(&mut self, first: usize) -> Vec<Option<Spectrum>>;
    /// A chromatogram and its markup.
    fn chromatogram(&mut self, position: usize) -> Result<(Chromatogram, Vec<u8>)>;
}

/// Says whether anything is wanted from a range of m/z in some rows.
pub type Wanted<'a> = &'a dyn Fn(Interval, &[u32]) -> bool;
pub type Visitor<'a> = &'a mut dyn FnMut(&Chunk) -> Result<()>;

/// Hands over the points that a query needs, each once.
pub trait Traversal: Send + Sync {
    /// Visits the chunks that are `wanted`. Those of any one row come in ascending m/z.
    fn visit(&self, wanted: Wanted, visitor: Visitor) -> Result<()>;
}

/// The points of one tile, or of one spectrum of an upstream file.
pub struct Chunk<'a> {
    /// The row of each tag.
    pub rows: &'a [u32],
    pub tags: &'a [u8],
    pub mz: &'a [f64],
    pub intensity: &'a [f64],
    pub mobility: Option<&'a [f64]>,
    /// Where the quadrupole stood for each point, if it moves during a scan.
    pub quadrupole: Option<QuadrupoleBounds<'a>>,
}

#[derive(Clone, Copy)]
pub struct QuadrupoleBounds<'a> {
    pub lower: &'a [f64],
    pub upper: &'a [f64],
}

impl Chunk<'_> {
    #[inline]
    pub fn row(&self, tag: u8) -> Option<usize> {
        let row = *self.rows.get(usize::from(tag))?;
        (row != NO_ROW).then_some(row as usize)
    }

    /// Whether a point may be a fragment of `precursor_mz`, as far as its own bounds tell.
    #[inline]
    pub fn isolated(&self, point: usize, precursor_mz: Option<f64>) -> bool {
        match (self.quadrupole, precursor_mz) {
            (Some(bounds), Some(mz)) => bounds.lower[point] <= mz && mz <= bounds.upper[point],
            _ => true,
        }
    }
}
