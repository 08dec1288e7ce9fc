//! Measures what a sample of tiles would take under each arrangement and mapping.

use aird_format::tile::{Anchor, Column, Grid, Keys, Order, Role, SHAPE_TABLES, Shape, Stream};

use super::{
    Arrangement, Plan, Sample,
    columns::{Effort, Judge, Trial},
    keys,
    mappings::Candidate,
};

/// How far apart, as a fraction of their m/z, neighbours on one trace may be.
const REACHES: [f64; 8] = [1e-6, 2.5e-6, 6e-6, 15e-6, 40e-6, 100e-6, 300e-6, 1000e-6];

pub struct Search {
    pub judge: Judge,
    pub candidates: Vec<Vec<Candidate>>,
    pub zeros_apart: bool,
    /// The sample's share of what the grids' curves take.
    pub curve_bits: f32,
    pub sampled: usize,
}

impl Search {
    pub fn best_reach(&mut self, sample: &Sample) -> Arrangement {
        let mut cost = |index: usize| {
            let reach = REACHES[index];
            self.plan(sample, Arrangement::Traces { reach }, Effort::Glance)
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

    /// The best plan for one arrangement, and the bits that the sample takes under it.
    pub fn plan(
        &mut self,
        sample: &Sample,
        arrangement: Arrangement,
        effort: Effort,
    ) -> (f32, Plan) {
        let sample: &Sample = match arrangement {
            Arrangement::Traces { reach } => &sample
                .iter()
                .map(|(points, curves)| (points.by_trace(reach), *curves))
                .collect(),
            _ => sample,
        };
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
            .filter(|(_, candidate)| !on_grid || candidate.quantizer.is_computed());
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
