//! Cuts a stack into tiles, which settles what each kind of read costs.
//!
//! One spectrum costs its whole band, and an XIC costs one tile of every band. But taller bands
//! predict better, and every tile takes some 42 bytes for its ANS states, checksum and length. So
//! bands are as tall as they can be while a spectrum still comes quicker than from mzML, where
//! parsing one takes as long as decoding a few thousand points, and each of its points as long as
//! two or three.

use std::ops::Range;

use aird_format::{
    Spectrum,
    layout::{Directory, MAX_LAYERS},
    tile::{INTENSITY, Order, Role, Shape, Zeros},
};

use crate::stack::{self, Stack};

/// A band of traces has so many layers, and as many more as hold so many points.
const TRACE_BAND_LAYERS: usize = 3;
const TRACE_BAND_POINTS: usize = 1400;
/// Spectra that are coded by themselves share a band only to spread a tile's fixed cost.
const SPECTRUM_BAND_POINTS: usize = 640;
/// A tile takes about so many bytes, so that its fixed cost is little over a hundredth.
const TILE_BYTES: f32 = 3500.0;
const LEAST_TILE_POINTS: usize = 512;
const MOST_TILE_POINTS: usize = 2560;
/// Most XICs are of MS1. Where it is less than this share of a run, as in DIA, its tiles shrink in
/// proportion, which costs the file at most 0.3%.
const SURVEY_SHARE: f32 = 0.25;
/// Still smaller tiles would slow the reading of a whole spectrum more than they speed an XIC.
const LEAST_TILE_SCALE: f32 = 0.25;
/// Spectra in their own order get more slices than this only to keep tiles below so many points.
/// They vary much in length, and the short ones would otherwise be cut to crumbs.
const SPECTRUM_SLICES: usize = 16;
const LONG_TILE_POINTS: usize = 8192;
const EDGE_SAMPLES_PER_SLICE: usize = 64;

/// Ranks tiles for sampling: steps of the golden ratio fall in with no number of bands or slices.
pub fn scatter(tile: usize) -> u32 {
    (tile as u32 + 1).wrapping_mul(0x9e37_79b9)
}

/// One tile of a group.
#[derive(Clone, Copy)]
pub struct TilePlace {
    pub stack: usize,
    pub slice: usize,
    pub band: usize,
}

impl TilePlace {
    /// The tiles of the stacks with these directories. They go band by band, since a band's
    /// spectra fit the processor's cache.
    pub fn all(directories: &[Directory]) -> Vec<Self> {
        let mut places = Vec::new();
        for (stack, directory) in directories.iter().enumerate() {
            for band in 0..directory.bands() {
                places.extend((0..directory.slices()).map(|slice| Self { stack, slice, band }));
            }
        }
        places
    }
}

/// The most layers of about `layer_points` that a band may have.
fn band_height(order: Order, layer_points: usize) -> usize {
    let (layers, further_points) = match order {
        Order::ByTrace => (TRACE_BAND_LAYERS, TRACE_BAND_POINTS),
        Order::BySpectrum => (1, SPECTRUM_BAND_POINTS),
    };
    (layers + further_points / layer_points.max(1)).min(MAX_LAYERS)
}

fn tile_points(stack: &Stack, bits_per_point: f32) -> usize {
    let usual = (TILE_BYTES * 8.0 / bits_per_point) as usize;
    let usual = usual.clamp(LEAST_TILE_POINTS, MOST_TILE_POINTS);
    if stack.kind.ms_level != 1 {
        return usual;
    }
    let scale = (stack.survey_share / SURVEY_SHARE).clamp(LEAST_TILE_SCALE, 1.0);
    (usual as f32 * scale) as usize
}

fn slice_count(order: Order, band_points: usize, tile_points: usize) -> usize {
    let slices = (band_points + tile_points / 2) / tile_points;
    match order {
        Order::ByTrace => slices,
        Order::BySpectrum => slices.min(SPECTRUM_SLICES.max(band_points / LONG_TILE_POINTS)),
    }
}

/// The stack's bands and slices; the tiles' offsets are left to be filled.
pub fn cut(stack: &Stack, order: Order, bits_per_point: f32) -> Directory {
    let layers = stack.layers.len();
    let points = stack.points();
    let bands = layers.div_ceil(band_height(order, points / layers).min(stack.tallest_band));
    let slices = match stack.kind.ms_level {
        // Nothing asks for a part of a chromatogram or of a UV spectrum.
        0 => 1,
        _ => slice_count(order, points / bands, tile_points(stack, bits_per_point)),
    };
    Directory {
        positions: stack.layers.iter().map(|layer| layer.meta.index).collect(),
        band_height: layers.div_ceil(bands),
        edges: if slices > 1 {
            edges(&stack.layers, points, slices)
        } else {
            Vec::new()
        },
        ..Directory::default()
    }
}

/// Edges that give the slices about equal numbers of points.
pub fn edges(layers: &[Spectrum], points: usize, slices: usize) -> Vec<f32> {
    let stride = (points / (slices * EDGE_SAMPLES_PER_SLICE)) | 1;
    let mut sample = Vec::new();
    for (tag, layer) in layers.iter().enumerate() {
        // Staggered, or equal spectra would offer the same few values.
        let values = layer
            .mz
            .iter()
            .skip(tag * stride / layers.len())
            .step_by(stride);
        sample.extend(
            values
                .map(|&mz| mz as f32)
                .filter(|mz| mz.is_normal() && *mz > 0.0),
        );
    }
    sample.sort_unstable_by(f32::total_cmp);
    let mut edges: Vec<f32> = (1..slices)
        .filter_map(|slice| sample.get(slice * sample.len() / slices).copied())
        .collect();
    edges.dedup();
    edges
}

/// Each spectrum's points from one edge up to the other.
///
/// The spectra have long left the cache, so the searches take their steps in turn and wait for
/// memory together.
fn slice_ranges(spectra: &[Spectrum], (low, high): (f64, f64)) -> Vec<Range<usize>> {
    // Against a positive edge the bits compare as `total_cmp` does.
    let is_below = |mz: &f64, edge: f64| (mz.to_bits() as i64) < edge.to_bits() as i64;
    let mut ranges = vec![0..0; spectra.len()];
    let longest = spectra.iter().map(|spectrum| spectrum.mz.len()).max();
    for power in (0..=longest.unwrap_or(0).max(1).ilog2()).rev() {
        for (range, spectrum) in ranges.iter_mut().zip(spectra) {
            for (below, edge) in [(&mut range.start, low), (&mut range.end, high)] {
                let last = spectrum.mz.get(*below + (1 << power) - 1);
                *below += usize::from(last.is_some_and(|mz| is_below(mz, edge))) << power;
            }
        }
    }
    // The outer slices take everything beyond them, NaN included.
    for (range, spectrum) in ranges.iter_mut().zip(spectra) {
        if low.is_infinite() {
            range.start = 0;
        }
        if high.is_infinite() {
            range.end = spectrum.mz.len();
        }
    }
    ranges
}

/// The points of one tile.
#[derive(Clone, Default)]
pub struct Points {
    pub height: usize,
    /// The band's first layer.
    pub first_layer: usize,
    pub tags: Vec<u8>,
    pub roles: Vec<Role>,
    /// m/z, intensity, then the further arrays.
    pub streams: Vec<Vec<f64>>,
    /// Each point's step on its spectrum's grid, if the spectra have grids.
    pub steps: Vec<i64>,
}

impl Points {
    /// A tile's points by spectrum. `steps` has a list for each layer, or none.
    pub fn gather(
        stack: &Stack,
        steps: &[Vec<i64>],
        directory: &Directory,
        place: TilePlace,
    ) -> Self {
        let layers = directory.layers_of(place.band);
        let spectra = &stack.layers[layers.clone()];
        let ranges = slice_ranges(spectra, directory.edges_of(place.slice));
        let count = ranges.iter().map(ExactSizeIterator::len).sum();
        let mut points = Self {
            height: layers.len(),
            first_layer: layers.start,
            tags: Vec::with_capacity(count),
            roles: Vec::with_capacity(count),
            streams: (0..2 + spectra[0].arrays.len())
                .map(|_| Vec::with_capacity(count))
                .collect(),
            steps: Vec::new(),
        };
        for (tag, (spectrum, range)) in spectra.iter().zip(ranges).enumerate() {
            points
                .tags
                .resize(points.tags.len() + range.len(), tag as u8);
            Role::extend_by_spectrum(&mut points.roles, range.len());
            for (index, values) in points.streams.iter_mut().enumerate() {
                values.extend_from_slice(&stack::stream(spectrum, index)[range.clone()]);
            }
            if let Some(steps) = steps.get(layers.start + tag) {
                points.steps.extend_from_slice(&steps[range]);
            }
        }
        points
    }

    pub fn truncate(&mut self, points: usize) {
        self.tags.truncate(points);
        self.roles.truncate(points);
        self.steps.truncate(points);
        self.streams
            .iter_mut()
            .for_each(|values| values.truncate(points));
    }

    pub fn shape(&self, zeros_apart: bool) -> Shape {
        let mut zeros = Zeros::default();
        if zeros_apart {
            zeros = Zeros::of(&self.streams[INTENSITY]);
        }
        Shape::new(self.tags.clone(), self.roles.clone(), zeros)
    }
}
