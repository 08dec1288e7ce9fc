//! Measures what a sample of tiles would take under each arrangement and mapping.
//!
//! The steps follow those of coding a tile, since each leaves the next its roles and guides.

use std::borrow::Cow;

use aird_format::tile::{
    Clues, Column, Curve, Grid, INTENSITY, Keys, Order, Role, SHAPE_TABLES, Shape, Stream,
};

use super::{
    Arrangement, Plan,
    columns::{Effort, Fitted, Judge},
    keying::Keying,
    mappings::Candidate,
    sample::Sample,
    trial::Trial,
};
use crate::tiling::Points;

/// How far apart, as a fraction of their m/z, neighbours on one trace may be.
const REACHES: [f64; 8] = [1e-6, 2.5e-6, 6e-6, 15e-6, 40e-6, 100e-6, 300e-6, 1000e-6];
const TYPICAL_REACH: usize = 3;
/// An arrangement gets a thorough trial if its rough size is within this factor of the best.
const CONTENDING: f32 = 1.08;
/// What a patch takes beside its difference.
const PATCH_BITS: u32 = 8;

pub struct Search<'a> {
    sample: &'a Sample<'a>,
    judge: Judge,
    /// For each stream.
    candidates: Vec<Vec<Candidate>>,
    zeros_apart: bool,
}

/// A sampled tile under one arrangement.
struct Arranged<'a> {
    points: Cow<'a, Points>,
    curves: &'a [Curve],
    shape: Shape,
    nonzero_roles: Vec<Role>,
    guide: Vec<i64>,
}

/// The best that was found for one arrangement.
struct Outcome {
    arrangement: Arrangement,
    bits: f32,
    grid: Option<Grid>,
    streams: Vec<StreamChoice>,
}

struct StreamChoice {
    bits: f32,
    candidate: usize,
    column: Column,
    /// For each tile.
    keys: Vec<Keys>,
}

impl<'a> Search<'a> {
    pub fn new(sample: &'a Sample, candidates: Vec<Vec<Candidate>>, zeros_apart: bool) -> Self {
        Self {
            sample,
            judge: Judge::new(sample.points, sample.group_points),
            candidates,
            zeros_apart,
        }
    }

    /// The cost has one valley, so this walks downhill from a typical reach.
    pub fn best_reach(&mut self) -> Arrangement {
        let mut best = TYPICAL_REACH;
        let mut least = self.bits_of_reach(best);
        for direction in [1, -1] {
            while let Some(next) = best.checked_add_signed(direction)
                && next < REACHES.len()
            {
                let bits = self.bits_of_reach(next);
                if bits >= least {
                    break;
                }
                best = next;
                least = bits;
            }
            if best != TYPICAL_REACH {
                break;
            }
        }
        Arrangement::Traces {
            reach: REACHES[best],
        }
    }

    fn bits_of_reach(&mut self, index: usize) -> f32 {
        let reach = REACHES[index];
        self.measure(Arrangement::Traces { reach }, Effort::Glance)
            .bits
    }

    /// The cheapest plan with any of `arrangements`, of which there is at least one.
    pub fn best_plan(mut self, arrangements: &[Arrangement]) -> Plan {
        let mut rough = Vec::new();
        for &arrangement in arrangements {
            rough.push(self.measure(arrangement, Effort::Rough).bits);
        }
        let limit = rough.iter().copied().fold(f32::INFINITY, f32::min) * CONTENDING;
        let mut outcomes = Vec::new();
        for (&arrangement, bits) in arrangements.iter().zip(rough) {
            if bits <= limit {
                outcomes.push(self.measure(arrangement, Effort::Thorough));
            }
        }
        let best = outcomes
            .into_iter()
            .min_by(|a, b| a.bits.total_cmp(&b.bits));
        self.into_plan(best.expect("the best arrangement contends"))
    }

    fn into_plan(self, outcome: Outcome) -> Plan {
        let mut quantizers = Vec::new();
        let mut streams = Vec::new();
        for (choice, mut candidates) in outcome.streams.into_iter().zip(self.candidates) {
            let quantizer = candidates.swap_remove(choice.candidate).quantizer;
            streams.push(Stream {
                mapping: quantizer.mapping.clone(),
                origin: quantizer.origin,
                column: choice.column,
            });
            quantizers.push(quantizer);
        }
        Plan {
            arrangement: outcome.arrangement,
            zeros_apart: self.zeros_apart,
            quantizers,
            streams,
            grid: outcome.grid,
            bits_per_point: outcome.bits / self.sample.points.max(1) as f32,
        }
    }

    fn measure(&mut self, arrangement: Arrangement, effort: Effort) -> Outcome {
        let mut tiles = self.arrange(arrangement);
        let mut bits = self.shape_bits(&tiles, arrangement.order());
        let mut grid = None;
        if let Arrangement::Grid(spacing) = arrangement {
            let steps = self.fit_steps(&mut tiles, effort);
            bits += steps.bits + self.sample.curve_bits;
            grid = Some(Grid {
                spacing,
                steps: steps.column,
            });
        }

        for Arranged {
            shape,
            nonzero_roles,
            ..
        } in &mut tiles
        {
            shape.zeros.nonzero_roles(&shape.roles, nonzero_roles);
        }
        let intensity = self.fit_stream(&tiles, INTENSITY, arrangement, effort);
        for (tile, keys) in tiles.iter_mut().zip(&intensity.keys) {
            tile.shape.zeros.guide(Some(&keys.keys), &mut tile.guide);
        }
        let mut streams = Vec::new();
        for stream in (0..self.candidates.len()).filter(|&stream| stream != INTENSITY) {
            streams.push(self.fit_stream(&tiles, stream, arrangement, effort));
        }
        streams.insert(INTENSITY, intensity);
        Outcome {
            arrangement,
            bits: bits + streams.iter().map(|stream| stream.bits).sum::<f32>(),
            grid,
            streams,
        }
    }

    fn arrange(&self, arrangement: Arrangement) -> Vec<Arranged<'a>> {
        let mut tiles = Vec::new();
        for tile in &self.sample.tiles {
            let points = match arrangement {
                Arrangement::Traces { reach } => Cow::Owned(tile.points.by_trace(reach)),
                _ => Cow::Borrowed(&tile.points),
            };
            tiles.push(Arranged {
                curves: tile.curves,
                shape: points.shape(self.zeros_apart),
                nonzero_roles: Vec::new(),
                guide: vec![0; points.tags.len()],
                points,
            });
        }
        tiles
    }

    fn shape_bits(&mut self, tiles: &[Arranged], order: Order) -> f32 {
        let bits = self.judge.bits(SHAPE_TABLES, |sink| {
            for tile in tiles {
                tile.shape.emit_tags(sink, order, tile.points.height);
                tile.shape.zeros.emit(sink);
            }
        });
        bits.iter().sum()
    }

    /// The column of the steps. The tiles' runs are then broken at the grid's gaps.
    fn fit_steps(&mut self, tiles: &mut [Arranged], effort: Effort) -> Fitted {
        for tile in &mut *tiles {
            tile.shape.zeros.guide(None, &mut tile.guide);
        }
        let mut trials = Vec::new();
        for tile in &*tiles {
            let clues = Clues::new(&tile.shape.roles, &tile.guide);
            trials.push(Trial {
                keys: &tile.points.steps,
                clues,
            });
        }
        let fitted = self.judge.fit(&trials, Order::BySpectrum, effort);
        for tile in tiles {
            tile.shape.break_at_gaps(&tile.points.steps);
        }
        fitted
    }

    /// The best mapping and column for one stream.
    fn fit_stream(
        &mut self,
        tiles: &[Arranged],
        stream: usize,
        arrangement: Arrangement,
        effort: Effort,
    ) -> StreamChoice {
        let mut choices = Vec::new();
        for (index, candidate) in self.candidates[stream].iter().enumerate() {
            if !candidate.suits(stream, arrangement) {
                continue;
            }
            let mut keys = Vec::new();
            for tile in tiles {
                keys.push(tile.keying(arrangement).keys(stream, &candidate.quantizer));
            }
            let mut trials = Vec::new();
            for (tile, keys) in tiles.iter().zip(&keys) {
                trials.push(Trial {
                    keys: &keys.keys,
                    clues: tile.clues(stream),
                });
            }
            let fitted = self.judge.fit(&trials, arrangement.order(), effort);
            let table_bits = candidate.bits_per_point * self.sample.points as f32;
            choices.push(StreamChoice {
                bits: fitted.bits + patch_bits(&keys) + table_bits,
                candidate: index,
                column: fitted.column,
                keys,
            });
            if effort == Effort::Glance {
                break;
            }
        }
        let best = choices.into_iter().min_by(|a, b| a.bits.total_cmp(&b.bits));
        best.expect("some candidate suits every arrangement")
    }
}

impl Arranged<'_> {
    fn keying(&self, arrangement: Arrangement) -> Keying<'_> {
        Keying {
            points: &self.points,
            zeros: &self.shape.zeros,
            arrangement,
            curves: self.curves,
        }
    }

    fn clues(&self, stream: usize) -> Clues<'_> {
        match stream {
            INTENSITY => Clues::new(&self.nonzero_roles, &[]),
            _ => Clues::new(&self.shape.roles, &self.guide),
        }
    }
}

fn patch_bits(tiles: &[Keys]) -> f32 {
    let mut bits = 0;
    for patch in tiles.iter().flat_map(|keys| &keys.patches) {
        bits += PATCH_BITS + u64::BITS - patch.difference.unsigned_abs().leading_zeros();
    }
    bits as f32
}
