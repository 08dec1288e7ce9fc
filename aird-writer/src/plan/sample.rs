//! A few tiles that stand for a whole group.

use aird_format::{
    layout::Directory,
    tile::{Curve, Order},
};

use super::Fits;
use crate::{
    stack::Stack,
    tiling::{self, Points, TilePlace},
};

const SAMPLE_POINTS: usize = 12_000;
/// Cutting a stack takes time, so only so many offer their tiles.
const MOST_STACKS: usize = 64;
/// The sample is cut before anything is known of what its points take.
const TYPICAL_BITS_PER_POINT: f32 = 24.0;

pub struct Sample<'a> {
    pub tiles: Vec<SampledTile<'a>>,
    /// The points in `tiles`.
    pub points: usize,
    pub group_points: usize,
    /// The sample's share of what the grids' curves take.
    pub curve_bits: f32,
}

pub struct SampledTile<'a> {
    pub points: Points,
    /// Those of the tile's whole stack.
    pub curves: &'a [Curve],
}

impl<'a> Sample<'a> {
    /// Tiles spread over the stacks, their bands and their slices, with their points by spectrum.
    pub fn new(stacks: &[Stack], fits: &'a [Fits]) -> Self {
        let stride = stacks.len().div_ceil(MOST_STACKS);
        let directories: Vec<Directory> = stacks
            .iter()
            .step_by(stride)
            .map(|stack| tiling::cut(stack, Order::ByTrace, TYPICAL_BITS_PER_POINT))
            .collect();
        let mut places: Vec<_> = TilePlace::all(&directories)
            .into_iter()
            .enumerate()
            .collect();
        places.sort_by_key(|&(number, _)| tiling::scatter(number));

        let mut tiles = Vec::new();
        let mut sampled = 0;
        for (_, place) in places {
            if sampled >= SAMPLE_POINTS {
                break;
            }
            let stack = place.stack * stride;
            let Fits { curves, steps } = &fits[stack];
            let mut points =
                Points::gather(&stacks[stack], steps, &directories[place.stack], place);
            // A chromatogram's tile has no bound of its own.
            points.truncate(2 * SAMPLE_POINTS);
            sampled += points.tags.len();
            tiles.push(SampledTile { points, curves });
        }

        let group_points: usize = stacks.iter().map(Stack::points).sum();
        let share = sampled as f32 / group_points.max(1) as f32;
        Self {
            tiles,
            points: sampled,
            group_points,
            curve_bits: fits.iter().map(Fits::bits).sum::<f32>() * share,
        }
    }
}
