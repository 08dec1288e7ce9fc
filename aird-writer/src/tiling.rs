//! Cuts a stack into tiles, and puts each tile's points in order.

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
    let bands = layers.div_ceil(1 << affordable.ilog2());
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
        offsets: Vec::new(),
        curves: Vec::new(),
    }
}

/// Edges that give the slices about equal numbers of points.
fn edges(layers: &[Spectrum], points: usize, slices: usize) -> Vec<f32> {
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
        let start_of =
            |slice: usize, mz: &[f64]| match (slice, directory.edges.get(slice.wrapping_sub(1))) {
                (0, _) => 0,
                (_, Some(&edge)) => mz.partition_point(|mz| mz.total_cmp(&edge.into()).is_lt()),
                (_, None) => mz.len(),
            };
        let spectra = &stack.layers[layers.clone()];
        let ranges: Vec<_> = spectra
            .iter()
            .map(|layer| start_of(slice, &layer.mz)..start_of(slice + 1, &layer.mz))
            .collect();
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

    /// The places of the points in ascending m/z, as far as 24 bits across the tile can tell.
    pub fn ascending(&self) -> Vec<u32> {
        aird_format::simd::widest(
            #[inline(always)]
            || self.radix_sorted(),
        )
    }

    #[inline(always)]
    fn radix_sorted(&self) -> Vec<u32> {
        let bits = |mz: f64| (mz.to_bits() as i64).max(0) as u64;
        let (least, most) = self.streams[0]
            .iter()
            .fold((u64::MAX, 0), |(least, most), &mz| {
                (bits(mz).min(least), bits(mz).max(most))
            });
        let shift = (most.saturating_sub(least) | 1).ilog2().saturating_sub(23);
        let keyed = self.streams[0]
            .iter()
            .enumerate()
            .map(|(place, &mz)| (bits(mz) - least) >> shift << 32 | place as u64);
        let mut sorted: Vec<u64> = keyed.collect();
        let mut starts = [[0u32; 256]; 3];
        let digit = |item: u64, pass: usize| usize::from((item >> (32 + 8 * pass)) as u8);
        sorted
            .iter()
            .for_each(|&item| (0..3).for_each(|pass| starts[pass][digit(item, pass)] += 1));
        let mut spare = vec![0; sorted.len()];
        for (pass, starts) in starts.iter_mut().enumerate() {
            starts
                .iter_mut()
                .fold(0, |total, start| total + std::mem::replace(start, total));
            for &item in &sorted {
                let start = &mut starts[digit(item, pass)];
                spare[*start as usize] = item;
                *start += 1;
            }
            std::mem::swap(&mut sorted, &mut spare);
        }
        sorted.into_iter().map(|item| item as u32).collect()
    }

    /// The points by trace. A trace takes neighbours in m/z, no further apart than `reach` times
    /// their m/z, until a spectrum would come twice.
    pub fn by_trace(&self, ascending: &[u32], reach: f64) -> Self {
        // Numbering the traces and then dealing the points out by tag needs no branch on the data.
        let mut trace_of = vec![0u32; ascending.len()];
        let mut starts = vec![0u32; ascending.len() + 2];
        let mut last_trace = [0u32; MAX_LAYERS];
        let (mut trace, mut limit) = (0, f64::NAN);
        for (rank, &place) in ascending.iter().enumerate() {
            let (mz, tag) = (
                self.streams[0][place as usize],
                usize::from(self.tags[place as usize]),
            );
            trace += u32::from(!((mz <= limit) & (last_trace[tag] != trace)));
            starts[trace as usize + 1] = rank as u32 + 1;
            (last_trace[tag], trace_of[place as usize], limit) = (trace, trace, mz + mz * reach);
        }
        let mut next = starts.clone();
        let mut order = vec![0u32; ascending.len()];
        let mut roles = vec![Role::Lone; ascending.len()];
        for (place, &trace) in trace_of.iter().enumerate() {
            let (trace, rank) = (trace as usize, next[trace as usize]);
            next[trace] += 1;
            order[rank as usize] = place as u32;
            let depth =
                (rank - starts[trace]).min(2) + u32::from(starts[trace + 1] - starts[trace] > 1);
            roles[rank as usize] =
                [Role::Lone, Role::Head, Role::Second, Role::Later][depth as usize % 4];
        }
        Self {
            height: self.height,
            first_layer: self.first_layer,
            tags: order
                .iter()
                .map(|&place| self.tags[place as usize])
                .collect(),
            roles,
            streams: self
                .streams
                .iter()
                .map(|values| order.iter().map(|&place| values[place as usize]).collect())
                .collect(),
            steps: Vec::new(),
        }
    }
}
