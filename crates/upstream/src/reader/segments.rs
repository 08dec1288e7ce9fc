//! Where each spectrum's segments lie, checked against each other and the file's length.

use std::ops::Range;

use aird_format::{Error, Result};

use super::mismatch;
use crate::{
    MAX_RECORDS,
    index::{Block, Index},
    scheme::is,
};

/// One spectrum, or one stack of them: consecutive segments of m/z, tags, intensity and mobility.
pub(super) struct Unit {
    pub block: usize,
    pub layers: usize,
    pub stacked: bool,
    pub edges: [u64; 5],
}

impl Unit {
    pub fn bytes(&self) -> Range<u64> {
        self.edges[0]..self.edges[4]
    }
}

/// A spectrum's home.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub unit: usize,
    pub layer: usize,
    /// The position in the block's lists.
    pub row: usize,
}

/// How much of the file the index accounts for.
pub(super) struct Extent {
    size: u64,
    end: u64,
    claimed: u64,
}

impl Extent {
    pub fn new(size: u64) -> Self {
        Self {
            size,
            end: 0,
            claimed: 0,
        }
    }

    pub fn claim(&mut self, range: Range<u64>) -> Result<Range<u64>> {
        let Range { start, end } = range;
        let size = self.size;
        if start > end || end > size {
            return Err(mismatch(Error::corrupt(format!(
                "it speaks of bytes {start} to {end}, and the file has {size}"
            ))));
        }
        self.end = self.end.max(end);
        self.claimed += end - start;
        if self.claimed > size {
            return Err(mismatch(Error::corrupt("its blocks overlap")));
        }
        Ok(start..end)
    }

    /// Claims `range`, which segments of these lengths must fill exactly.
    pub fn claim_segments(&mut self, range: Range<u64>, lengths: &[&[u64]]) -> Result<()> {
        let Range { start, end } = self.claim(range)?;
        let lengths = lengths.iter().copied().flatten();
        let total: u128 = lengths.map(|&length| u128::from(length)).sum();
        if total != u128::from(end - start) {
            return Err(Error::corrupt(format!(
                "the index puts {total} bytes of segments between bytes {start} and {end}"
            )));
        }
        Ok(())
    }

    pub fn is_exact(&self) -> bool {
        self.end == self.size
    }

    pub fn warning(&self) -> Option<String> {
        let unclaimed = self.size - self.claimed;
        (unclaimed > 0).then(|| {
            format!("the JSON index says nothing of {unclaimed} bytes, so spectra may be missing")
        })
    }

    pub fn ensure_used(&self) -> Result<()> {
        if self.end == 0 && self.size > 0 {
            return Err(mismatch(Error::corrupt("it describes no data")));
        }
        Ok(())
    }
}

/// The units and the spectra's places, both in the index's order.
pub(super) fn locate(
    index: &Index,
    digit: u32,
    extent: &mut Extent,
) -> Result<(Vec<Unit>, Vec<Place>)> {
    let blocks = &index.index_list;
    let count: usize = blocks.iter().map(|block| block.rts.len()).sum();
    if count > MAX_RECORDS {
        return Err(Error::limit(format!(
            "the run has more than {MAX_RECORDS} spectra"
        )));
    }
    // Here `mzs` and `ints` are offsets, and a spectrum ends where the next one starts.
    let starts = is(&index.kind, "COMMON").then(|| {
        let mut starts: Vec<u64> = blocks.iter().flat_map(|b| &b.mzs).copied().collect();
        starts.sort_unstable();
        starts
    });
    let mut units = Vec::new();
    let mut places = Vec::with_capacity(count);
    for (number, block) in blocks.iter().enumerate() {
        let stacked = !block.tags.is_empty();
        let depth = if stacked { 1 << digit } else { 1 };
        check_counts(block, depth).map_err(|error| error.at(format!("block {number}")))?;
        if starts.is_none() {
            let lengths = [&block.mzs[..], &block.tags, &block.ints, &block.mobilities];
            extent.claim_segments(block.start_ptr..block.end_ptr, &lengths)?;
        }
        let mut offset = block.start_ptr;
        for position in 0..block.mzs.len() {
            let edges = match &starts {
                Some(starts) => absolute_edges(block, position, starts, extent)?,
                None => running_edges(block, position, offset),
            };
            offset = edges[4];
            let first = position * depth;
            let layers = depth.min(block.rts.len() - first);
            places.extend((0..layers).map(|layer| Place {
                unit: units.len(),
                layer,
                row: first + layer,
            }));
            units.push(Unit {
                block: number,
                layers,
                stacked,
                edges,
            });
        }
    }
    Ok((units, places))
}

fn check_counts(block: &Block, depth: usize) -> Result<()> {
    let spectra = block.rts.len();
    let units = spectra.div_ceil(depth);
    for (name, found, wanted, optional) in [
        ("mzs", block.mzs.len(), units, false),
        ("ints", block.ints.len(), units, false),
        ("tags", block.tags.len(), units, true),
        ("mobilities", block.mobilities.len(), spectra, true),
        ("nums", block.nums.len(), spectra, true),
    ] {
        if found != wanted && !(optional && found == 0) {
            return Err(Error::corrupt(format!(
                "the index has {found} {name} where {spectra} spectra need {wanted}"
            )));
        }
    }
    if depth > 1 && !block.mobilities.is_empty() {
        return Err(Error::unsupported("stacks with mobility cannot be read"));
    }
    Ok(())
}

fn running_edges(block: &Block, position: usize, start: u64) -> [u64; 5] {
    let mut edges = [start; 5];
    let lists = [&block.mzs, &block.tags, &block.ints, &block.mobilities];
    for (segment, lengths) in lists.into_iter().enumerate() {
        edges[segment + 1] = edges[segment] + lengths.get(position).unwrap_or(&0);
    }
    edges
}

fn absolute_edges(
    block: &Block,
    position: usize,
    starts: &[u64],
    extent: &mut Extent,
) -> Result<[u64; 5]> {
    let mz = block.mzs[position];
    let intensity = block.ints[position];
    let next = starts.get(starts.partition_point(|&start| start < intensity));
    let end = next.copied().unwrap_or(extent.size);
    extent.claim(mz..intensity)?;
    extent.claim(intensity..end)?;
    Ok([mz, intensity, intensity, end, end])
}
