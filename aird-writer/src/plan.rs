//! Chooses a group's recipe by trying the options on a sample of its tiles.
//!
//! Every recipe stores every value within its bound, so an unlucky sample costs only size.

mod columns;
mod grid;
mod mappings;
mod scales;
mod search;

use aird_format::{
    Precision, Spectrum,
    tile::{Curve, FIRST_SCALE, Grid, Keys, Order, Spacing, Stream, TileKeys},
};

pub use self::grid::Fits;
use self::{
    columns::{Effort, Judge},
    mappings::Candidate,
    search::Search,
};
use crate::{
    quantizer::{Bound, Quantizer},
    stack::Stack,
    tiling::{self, Points},
};

const SAMPLE_POINTS: usize = 12_000;

/// How the points of a tile are arranged.
#[derive(Clone, Copy, PartialEq)]
pub enum Arrangement {
    Spectra,
    Grid(Spacing),
    Traces { reach: f64 },
}

pub struct Plan {
    pub arrangement: Arrangement,
    pub zeros_apart: bool,
    pub quantizers: Vec<Quantizer>,
    pub streams: Vec<Stream>,
    pub grid: Option<Grid>,
}

impl Arrangement {
    pub fn order(self) -> Order {
        if matches!(self, Self::Traces { .. }) {
            Order::ByTrace
        } else {
            Order::BySpectrum
        }
    }
}

/// One stream of a tile as keys; `curves` are those of the tile's stack.
fn keys(
    points: &Points,
    stream: usize,
    quantizer: &Quantizer,
    zeros_apart: bool,
    arrangement: Arrangement,
    curves: &[Curve],
) -> Keys {
    let values = &points.streams[stream];
    let coded = |value: &f64| !(stream == 1 && zeros_apart && value.to_bits() == 0);
    let mut scales = Vec::new();
    if quantizer.is_per_layer() {
        let tags = points
            .tags
            .iter()
            .zip(values)
            .filter(|(_, value)| coded(value));
        scales.extend(
            tags.map(|(&tag, _)| {
                curves[points.first_layer + usize::from(tag)][FIRST_SCALE + stream]
            }),
        );
    }
    if stream == 1 && zeros_apart {
        return quantizer.keys(
            &values.iter().copied().filter(coded).collect::<Vec<_>>(),
            &scales,
        );
    }
    let mut keys = quantizer.keys(values, &scales);
    if let (0, Arrangement::Grid(spacing)) = (stream, arrangement) {
        for ((key, &tag), &step) in keys.keys.iter_mut().zip(&points.tags).zip(&points.steps) {
            let expected = spacing.mz(&curves[points.first_layer + usize::from(tag)], step);
            *key = key.wrapping_sub(quantizer.mapping.key(expected));
        }
    }
    keys
}

impl Plan {
    /// Chooses for sorted `stacks`. Returns their grids too, where it uses them.
    pub fn choose(stacks: &[Stack], precision: &Precision) -> (Self, Vec<Fits>) {
        let spectra: Vec<&Spectrum> = stacks.iter().flat_map(|stack| &stack.layers).collect();
        let points: usize = stacks.iter().map(Stack::points).sum();
        let zeros_apart = mappings::zeros_are_common(&spectra, points);
        let bound = |stream: usize| match stream {
            0 => Bound::new(precision.mz_error, precision.mz_relative_error),
            1 => Bound::new(
                precision.intensity_absolute_error,
                precision.intensity_relative_error,
            ),
            _ => Bound::Exact,
        };
        let candidates: Vec<Vec<Candidate>> = (0..2 + spectra[0].arrays.len())
            .map(|stream| {
                mappings::candidates(
                    &spectra,
                    points,
                    stream,
                    bound(stream),
                    stream == 1 && zeros_apart,
                )
            })
            .collect();
        let spacing = grid::spacing(&spectra);
        let mut fits: Vec<Fits> = stacks
            .iter()
            .map(|stack| Fits::new(stack, spacing))
            .collect();
        for (stream, candidates) in candidates.iter().enumerate() {
            for candidate in candidates {
                fits.iter_mut().zip(stacks).for_each(|(fits, stack)| {
                    fits.find_scales(stack, stream, &candidate.quantizer.mapping)
                });
            }
        }
        let sample = sample(stacks, &fits, points);
        let sampled: usize = sample.iter().map(|(points, _)| points.tags.len()).sum();
        let mut search = Search {
            judge: Judge::new(sampled, points),
            candidates,
            zeros_apart,
            curve_bits: 0.0,
            sampled,
        };
        search.curve_bits =
            fits.iter().map(Fits::bits).sum::<f32>() * sampled as f32 / points.max(1) as f32;

        let mut arrangements = vec![Arrangement::Spectra];
        arrangements.extend(spacing.map(Arrangement::Grid));
        if stacks.iter().any(|stack| stack.layers.len() > 1) {
            arrangements.push(search.best_reach(&sample));
        }
        let mut rough: Vec<_> = arrangements
            .into_iter()
            .map(|arrangement| search.plan(&sample, arrangement, Effort::Rough))
            .collect();
        rough.sort_by(|a, b| a.0.total_cmp(&b.0));
        let contenders = rough.iter().filter(|(bits, _)| *bits <= rough[0].0 * 1.08);
        let thorough =
            contenders.map(|(_, plan)| search.plan(&sample, plan.arrangement, Effort::Thorough));
        let (_, plan) = thorough
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .expect("the best is a contender");
        let scales = [0, 1].map(|stream| plan.quantizers[stream].is_per_layer());
        fits.iter_mut()
            .for_each(|fits| fits.keep(plan.grid.is_some(), scales));
        (plan, fits)
    }

    /// A tile's points, given by spectrum, as integers.
    pub fn tile_keys(&self, mut points: Points, curves: &[Curve]) -> TileKeys {
        if let Arrangement::Traces { reach } = self.arrangement {
            points = points.by_trace(reach);
        }
        let keys = |(stream, quantizer)| {
            keys(
                &points,
                stream,
                quantizer,
                self.zeros_apart,
                self.arrangement,
                curves,
            )
        };
        let streams = self.quantizers.iter().enumerate().map(keys).collect();
        TileKeys {
            shape: points.shape(self.zeros_apart),
            height: points.height,
            steps: points.steps,
            streams,
        }
    }
}

type Sample<'a> = Vec<(Points, &'a [Curve])>;

/// Tiles spread over the stacks, their bands and their slices.
fn sample<'a>(stacks: &[Stack], fits: &'a [Fits], points: usize) -> Sample<'a> {
    let stride = stacks.len().div_ceil(64);
    let chosen: Vec<_> = stacks
        .iter()
        .zip(fits)
        .step_by(stride)
        .map(|(stack, fits)| (stack, fits, tiling::cut(stack, Order::ByTrace)))
        .collect();
    let mut tiles = Vec::new();
    for (stack, (_, _, directory)) in chosen.iter().enumerate() {
        tiles.extend(
            (0..directory.slices())
                .flat_map(|slice| (0..directory.bands()).map(move |band| (stack, slice, band))),
        );
    }

    let mut order: Vec<usize> = (0..tiles.len()).collect();
    order.sort_by_key(|&tile| tiling::scatter(tile));
    let (mut sample, mut sampled) = (Vec::new(), 0);
    for (stack, slice, band) in order.into_iter().map(|tile| tiles[tile]) {
        if sampled >= SAMPLE_POINTS.min(points) {
            break;
        }
        let (stack, fits, directory) = &chosen[stack];
        let mut points = Points::gather(stack, &fits.steps, directory, slice, band);
        points.truncate(2 * SAMPLE_POINTS);
        sampled += points.tags.len();
        sample.push((points, &fits.curves[..]));
    }
    sample
}
