//! Chooses a group's recipe by trying the options on a sample of its tiles.
//!
//! Every recipe stores every value within its bound, so an unlucky sample costs only size.

mod columns;
mod grid;
mod mappings;

use aird_format::{
    Precision, Spectrum,
    tile::{
        Anchor, Column, Curve, Grid, Keys, Order, Role, SHAPE_TABLES, Shape, Spacing, Stream,
        TileKeys,
    },
};

pub use self::grid::Fits;
use self::{
    columns::{Effort, Judge, Trial},
    mappings::Candidate,
};
use crate::{
    quantizer::{Bound, Quantizer},
    stack::Stack,
    tiling::{self, Points},
};

const SAMPLE_POINTS: usize = 12_000;
/// How far apart, as a fraction of their m/z, neighbours on one trace may be.
const REACHES: [f64; 8] = [1e-6, 2.5e-6, 6e-6, 15e-6, 40e-6, 100e-6, 300e-6, 1000e-6];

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
    if stream == 1 && zeros_apart {
        return quantizer.keys(
            &values
                .iter()
                .copied()
                .filter(|value| value.to_bits() != 0)
                .collect::<Vec<_>>(),
        );
    }
    let mut keys = quantizer.keys(values);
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
            0 => Bound::new(precision.mz_error, 0.0),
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
            .map(|stack| {
                spacing
                    .map(|spacing| Fits::new(stack, spacing))
                    .unwrap_or_default()
            })
            .collect();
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
        if plan.grid.is_none() {
            fits.fill_with(Fits::default);
        }
        (plan, fits)
    }

    /// A tile's points, given by spectrum, as integers.
    pub fn tile_keys(&self, mut points: Points, curves: &[Curve]) -> TileKeys {
        if let Arrangement::Traces { reach } = self.arrangement {
            points = points.by_trace(&points.ascending(), reach);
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

struct Search {
    judge: Judge,
    candidates: Vec<Vec<Candidate>>,
    zeros_apart: bool,
    /// The sample's share of what the grids' curves take.
    curve_bits: f32,
    sampled: usize,
}

impl Search {
    fn best_reach(&mut self, sample: &Sample) -> Arrangement {
        let orders: Vec<_> = sample
            .iter()
            .map(|(points, _)| points.ascending())
            .collect();
        let mut cost = |index: usize| {
            let reach = REACHES[index];
            let traced: Sample = sample
                .iter()
                .zip(&orders)
                .map(|((points, curves), order)| (points.by_trace(order, reach), *curves))
                .collect();
            self.plan_arranged(&traced, Arrangement::Traces { reach }, Effort::Glance)
                .0
        };
        // The cost has one valley, so walk downhill from a typical reach.
        let (mut best, mut least) = (3, cost(3));
        for step in [1, -1] {
            while let Some(next) =
                usize::checked_add_signed(best, step).filter(|&next| next < REACHES.len())
            {
                let bits = cost(next);
                if bits >= least {
                    break;
                }
                (best, least) = (next, bits);
            }
            if best != 3 {
                break;
            }
        }
        Arrangement::Traces {
            reach: REACHES[best],
        }
    }

    fn plan(&mut self, sample: &Sample, arrangement: Arrangement, effort: Effort) -> (f32, Plan) {
        let Arrangement::Traces { reach } = arrangement else {
            return self.plan_arranged(sample, arrangement, effort);
        };
        let traced = sample
            .iter()
            .map(|(points, curves)| (points.by_trace(&points.ascending(), reach), *curves))
            .collect();
        self.plan_arranged(&traced, arrangement, effort)
    }

    /// The best plan for one arrangement, and the bits that the sample takes under it.
    fn plan_arranged(
        &mut self,
        sample: &Sample,
        arrangement: Arrangement,
        effort: Effort,
    ) -> (f32, Plan) {
        let mut shapes: Vec<Shape> = sample
            .iter()
            .map(|(points, _)| points.shape(self.zeros_apart))
            .collect();
        let mut bits = self
            .judge
            .bits(SHAPE_TABLES, |sink| {
                for (shape, (points, _)) in shapes.iter().zip(sample) {
                    shape.emit_tags(sink, arrangement.order(), points.height);
                    shape.emit_zeros(sink);
                }
            })
            .iter()
            .sum::<f32>();
        let mut grid = None;
        if let Arrangement::Grid(spacing) = arrangement {
            let guides: Vec<Vec<i64>> = shapes.iter().map(zero_guide).collect();
            let trials: Vec<_> = (sample.iter().zip(&shapes).zip(&guides))
                .map(|(((points, _), shape), guide)| Trial {
                    keys: &points.steps,
                    roles: &shape.roles,
                    guide,
                })
                .collect();
            let (cost, steps) = self.judge.fit(&trials, Order::BySpectrum, effort);
            bits += cost + self.curve_bits;
            grid = Some(Grid { spacing, steps });
            shapes
                .iter_mut()
                .zip(sample)
                .for_each(|(shape, (points, _))| shape.break_at_gaps(&points.steps));
        }
        let unguided: Vec<_> = shapes
            .iter()
            .map(|shape| (shape.intensity_view(&[]).0, Vec::new()))
            .collect();
        let intensity = self.fit_stream(sample, 1, &unguided, arrangement, effort);
        let guided: Vec<_> = shapes
            .iter()
            .zip(&intensity.keys)
            .map(|(shape, keys)| (shape.roles.clone(), shape.intensity_view(&keys.keys).1))
            .collect();
        let mut fitted = vec![
            self.fit_stream(sample, 0, &guided, arrangement, effort),
            intensity,
        ];
        for stream in 2..self.candidates.len() {
            fitted.push(self.fit_stream(sample, stream, &guided, arrangement, effort));
        }
        let (mut quantizers, mut streams) = (Vec::new(), Vec::new());
        for (
            Fitted {
                bits: cost,
                candidate,
                column,
                ..
            },
            candidates,
        ) in fitted.into_iter().zip(&self.candidates)
        {
            bits += cost;
            if effort == Effort::Thorough {
                let quantizer = candidates[candidate].quantizer.clone();
                streams.push(Stream {
                    mapping: quantizer.mapping.clone(),
                    origin: quantizer.origin,
                    column,
                });
                quantizers.push(quantizer);
            }
        }
        (
            bits,
            Plan {
                arrangement,
                zeros_apart: self.zeros_apart,
                quantizers,
                streams,
                grid,
            },
        )
    }

    /// The best mapping and column for one stream, given each tile's roles and guide.
    fn fit_stream(
        &mut self,
        sample: &Sample,
        stream: usize,
        views: &[(Vec<Role>, Vec<i64>)],
        arrangement: Arrangement,
        effort: Effort,
    ) -> Fitted {
        let on_grid = stream == 0 && matches!(arrangement, Arrangement::Grid(_));
        let usable = self.candidates[stream]
            .iter()
            .enumerate()
            .filter(|(_, candidate)| !(on_grid && candidate.quantizer.is_table()));
        let mut best = Fitted {
            bits: f32::INFINITY,
            candidate: 0,
            column: Column::plain([Anchor::Zero; 3]),
            keys: Vec::new(),
        };
        for (index, candidate) in usable.take(if effort == Effort::Glance {
            1
        } else {
            usize::MAX
        }) {
            let keys: Vec<Keys> = sample
                .iter()
                .map(|(points, curves)| {
                    keys(
                        points,
                        stream,
                        &candidate.quantizer,
                        self.zeros_apart,
                        arrangement,
                        curves,
                    )
                })
                .collect();
            let trials: Vec<_> = keys
                .iter()
                .zip(views)
                .map(|(keys, (roles, guide))| Trial {
                    keys: &keys.keys,
                    roles,
                    guide,
                })
                .collect();
            let (cost, column) = self.judge.fit(&trials, arrangement.order(), effort);
            let patches = keys
                .iter()
                .flat_map(|keys| &keys.patches)
                .map(|(_, patch)| 72 - patch.unsigned_abs().leading_zeros());
            let bits =
                cost + patches.sum::<u32>() as f32 + candidate.bits_per_point * self.sampled as f32;
            if bits < best.bits {
                best = Fitted {
                    bits,
                    candidate: index,
                    column,
                    keys,
                };
            }
        }
        best
    }
}

struct Fitted {
    bits: f32,
    candidate: usize,
    column: Column,
    keys: Vec<Keys>,
}

fn zero_guide(shape: &Shape) -> Vec<i64> {
    let mut guide = Vec::new();
    shape.zero_guide(&mut guide);
    guide
}
