//! Cuts a stack into tiles.

use std::ops::Range;

use aird_format::{
    Spectrum,
    layout::{Directory, MAX_LAYERS},
    tile::{Order, Role, Shape},
};

use crate::stack::{self, Stack};

/// Fetching one spectrum decodes its whole band: taller bands are smaller but slower.
const BAND_POINTS: usize = 16_384;
const LEAST_BAND_HEIGHT: usize = 8;
/// An XIC decodes a tile of every band. Each spectrum starts afresh in each tile, which costs
/// more where points are coded by spectrum.
const TRACE_TILE_POINTS: usize = 1280;
const SPECTRUM_TILE_POINTS: usize = 8192;
const EDGE_SAMPLES_PER_SLICE: usize = 64;

/// Ranks tiles for sampling: steps of the golden ratio fall in with no number of bands or slices.
pub fn scatter(tile: usize) -> u32 {
    (tile as u32 + 1).wrapping_mul(0x9e37_79b9)
}

/// The stack's bands and slices; the tiles' offsets are left to be filled.
pub fn cut(stack: &Stack, order: Order) -> Directory {
    let (layers, points) = (stack.layers.len(), stack.points());
    let affordable = (BAND_POINTS * layers / points.max(1)).clamp(LEAST_BAND_HEIGHT, MAX_LAYERS);
    let bands = layers.div_ceil(stack.tallest_band.min(1 << affordable.ilog2()));
    let tile_points = if order == Order::ByTrace {
        TRACE_TILE_POINTS
    } else {
        SPECTRUM_TILE_POINTS
    };
    let slices = if stack.kind.ms_level == 0 {
        1
    } else {
        points.div_ceil(bands * tile_points).max(1)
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
        slice: usize,
        band: usize,
    ) -> Self {
        let layers = directory.layers_of(band);
        let spectra = &stack.layers[layers.clone()];
        let ranges = slice_ranges(spectra, directory.edges_of(slice));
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
            points
                .roles
                .extend([Role::Lone, Role::Second].iter().take(range.len()));
            points.roles.resize(points.tags.len(), Role::Later);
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
        let mut shape = Shape::default();
        (shape.tags, shape.roles) = (self.tags.clone(), self.roles.clone());
        if zeros_apart {
            shape.zeros = self.streams[1]
                .iter()
                .map(|intensity| intensity.to_bits() == 0)
                .collect();
        }
        shape
    }
}
