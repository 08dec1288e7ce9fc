//! Which records a stack holds, how it is cut, and where its tiles lie.
//!
//! Bands are grouped in *tiers*. The tiles lie tier by tier, and within a tier slice by slice. One
//! tall tier keeps an XIC's tiles together; low ones let a file that is cut off keep whole bands.

use std::ops::Range;

use super::Part;
use crate::{
    Codec, Error, Result,
    codec::{
        bytes::{Cursor, Put},
        integers,
    },
    tile::{CURVE_TERMS, Curve, MAX_STACK_VALUES},
};

/// The most spectra in a stack: a tag has eight bits.
pub const MAX_LAYERS: usize = 256;
const MAX_TILES: usize = 1 << 16;

/// Which spectra a stack holds and how it is cut.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Directory {
    /// The position in the run of each layer, ascending.
    pub positions: Vec<usize>,
    /// The layers in every band but the last.
    pub band_height: usize,
    /// The source m/z at which each slice after the first begins.
    pub edges: Vec<f32>,
    /// The band at which each tier after the first begins.
    pub tier_starts: Vec<usize>,
    /// The offset of each tile, in the file's order, and of the end of the last. An empty tile has
    /// no bytes.
    pub offsets: Vec<u64>,
    /// Each layer's constants; empty where the recipe needs none.
    pub curves: Vec<Curve>,
}

impl Directory {
    pub fn bands(&self) -> usize {
        self.positions.len().div_ceil(self.band_height)
    }

    pub fn slices(&self) -> usize {
        self.edges.len() + 1
    }

    pub fn layers_of(&self, band: usize) -> Range<usize> {
        band * self.band_height..self.positions.len().min((band + 1) * self.band_height)
    }

    /// The source m/z at which a slice begins and ends; the outer slices are unbounded.
    pub fn edges_of(&self, slice: usize) -> (f64, f64) {
        let edge = |edge: usize| self.edges.get(edge).copied().map(f64::from);
        let low = slice.checked_sub(1).and_then(edge);
        (
            low.unwrap_or(f64::NEG_INFINITY),
            edge(slice).unwrap_or(f64::INFINITY),
        )
    }

    /// How many tiles lie before this one.
    pub fn rank(&self, slice: usize, band: usize) -> usize {
        let tier = self.tier_starts.partition_point(|&start| start <= band);
        let first = match tier {
            0 => 0,
            _ => self.tier_starts[tier - 1],
        };
        let end = self.tier_starts.get(tier).copied();
        let height = end.unwrap_or_else(|| self.bands()) - first;
        first * self.slices() + slice * height + (band - first)
    }

    pub fn tile(&self, slice: usize, band: usize) -> Option<Part> {
        let tile = self.rank(slice, band);
        let part = Part {
            offset: self.offsets[tile],
            length: self.offsets[tile + 1] - self.offsets[tile],
        };
        (part.length > 0).then_some(part)
    }

    /// The bytes of all the tiles.
    pub fn range(&self) -> Range<u64> {
        self.offsets[0]..self.offsets[self.offsets.len() - 1]
    }

    pub fn to_bytes(&self, codec: Codec) -> Vec<u8> {
        let mut out = Vec::new();
        out.put_count(self.positions.len() - 1);
        out.put_count(self.band_height - 1);
        out.put_count(self.edges.len());
        integers::write_counts(&mut out, self.positions.iter().copied(), codec);
        integers::write_counts(
            &mut out,
            self.edges.iter().map(|edge| edge.to_bits() as usize),
            codec,
        );
        integers::write_counts(
            &mut out,
            self.offsets
                .windows(2)
                .map(|tile| (tile[1] - tile[0]) as usize),
            codec,
        );
        let terms = (0..CURVE_TERMS)
            .rev()
            .find(|&term| self.curves.iter().any(|curve| curve[term] != 0.0))
            .map_or(0, |term| term + 1);
        out.put_count(terms);
        for term in 0..terms {
            integers::write(
                &mut out,
                &self
                    .curves
                    .iter()
                    .map(|curve| curve[term].to_bits() as i64)
                    .collect::<Vec<_>>(),
                codec,
            );
        }
        out.put_count(self.tier_starts.len());
        integers::write_counts(&mut out, self.tier_starts.iter().copied(), codec);
        out
    }

    /// Reads the directory that is `part` of a file of some `version`, which has `rows` records of
    /// the stack's kind.
    pub fn parse(bytes: &[u8], part: Part, version: u32, rows: usize) -> Result<Self> {
        let input = &mut Cursor::new(bytes);
        let layers = input.count(MAX_LAYERS - 1, "a stack's last layer")? + 1;
        let band_height = input.count(MAX_LAYERS - 1, "a band's last layer")? + 1;
        let bands = layers.div_ceil(band_height);
        let edges = input.count(MAX_TILES / bands - 1, "a stack's edge count")?;
        let positions =
            integers::read_counts(input, layers, rows.saturating_sub(1), "a layer's position")?;
        let highest_edge = f32::MAX.to_bits() as usize;
        let edges = integers::read_counts(input, edges, highest_edge, "a slice edge's bits")?;
        if rows == 0 || !positions.is_sorted_by(|a, b| a < b) || !edges.is_sorted() {
            return Err(Error::corrupt("a stack's positions or edges do not ascend"));
        }
        let offsets = read_offsets(input, part, version, bands, edges.len())?;
        let curves = read_curves(input, layers)?;
        let tier_starts = match version {
            1 => Vec::new(),
            _ => read_tier_starts(input, bands)?,
        };
        let edges = edges.into_iter().map(|bits| f32::from_bits(bits as u32));
        Ok(Self {
            positions,
            band_height,
            edges: edges.collect(),
            tier_starts,
            offsets,
            curves,
        })
    }
}

fn read_offsets(
    input: &mut Cursor,
    directory: Part,
    version: u32,
    bands: usize,
    edges: usize,
) -> Result<Vec<u64>> {
    let tiles = bands * (edges + 1);
    let lengths = integers::read_counts(input, tiles, MAX_STACK_VALUES * 32, "a tile's length")?;
    let total: u64 = lengths.iter().map(|&length| length as u64).sum();
    let start = match version {
        1 => directory.offset.checked_sub(total),
        _ => Some(directory.range().end),
    };
    // A reader keeps every tile's offset, so empty ones may not be had for nothing.
    let Some(mut offset) = start.filter(|_| (edges * bands) as u64 <= total) else {
        return Err(Error::corrupt(format!(
            "{tiles} tiles of {total} bytes do not fit"
        )));
    };
    let mut offsets = Vec::with_capacity(tiles + 1);
    offsets.push(offset);
    for length in lengths {
        offset += length as u64;
        offsets.push(offset);
    }
    Ok(offsets)
}

fn read_curves(input: &mut Cursor, layers: usize) -> Result<Vec<Curve>> {
    let terms = input.count(CURVE_TERMS, "a grid's term count")?;
    let mut curves = vec![Curve::default(); if terms > 0 { layers } else { 0 }];
    for term in 0..terms {
        let values = integers::read(input, layers)?.into_vec(layers);
        for (curve, bits) in curves.iter_mut().zip(values) {
            curve[term] = f64::from_bits(bits as u64);
        }
    }
    Ok(curves)
}

fn read_tier_starts(input: &mut Cursor, bands: usize) -> Result<Vec<usize>> {
    let count = input.count(bands - 1, "a stack's last tier")?;
    let starts = integers::read_counts(input, count, bands - 1, "a tier's first band")?;
    if starts.first() == Some(&0) || !starts.is_sorted_by(|a, b| a < b) {
        return Err(Error::corrupt("a stack's tiers do not ascend"));
    }
    Ok(starts)
}
