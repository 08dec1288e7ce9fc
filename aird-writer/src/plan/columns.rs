//! Finds the prediction and the context that leave a stream the fewest bits.

use aird_format::{
    codec::bins::{BIN_COST, Histogram},
    tile::{Anchor, Column, Context, LEVELS, Order, Role, Sink},
};

/// The last two follow a parabola, which is what a peak is in a float's nearly logarithmic bits.
const SPECTRUM_TAPS: [[i8; 2]; 7] = [
    [16, 0],
    [-8, -4],
    [8, 0],
    [8, -4],
    [16, -8],
    [24, -12],
    [32, -16],
];
/// Instruments flank a peak with up to four zeros, so a gap follows a zero at a known place.
const ZERO_THRESHOLDS: [i64; LEVELS - 1] = [-5, -4, -2, -1, 0];
/// Contexts slow decoding, so they must save this many bits a point: more if they are serial.
const GUIDE_TOLL: f32 = 0.25;
const SERIAL_TOLL: f32 = 0.5;
/// Spectra in their own order have few bits a point and no tags to decode, so less will do.
const SPECTRUM_TOLL_SHARE: f32 = 0.2;

#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    /// One guess, to compare arrangements of one kind.
    Glance,
    /// Without contexts.
    Rough,
    Thorough,
}

/// One stream of one sampled tile.
pub struct Trial<'a> {
    pub keys: &'a [i64],
    pub roles: &'a [Role],
    pub guide: &'a [i64],
}

pub struct Judge {
    histograms: Vec<Histogram>,
    bin_cost: f32,
}

impl Judge {
    pub fn new(sampled_points: usize, points: usize) -> Self {
        // The whole group shares a bin's cost, but bins that cost nothing would fit the sample's noise.
        let bin_cost = (BIN_COST * sampled_points as f32 / points.max(1) as f32).max(5.0);
        Self {
            histograms: Vec::new(),
            bin_cost,
        }
    }

    /// The bits that each of `tables` tables takes for what `emit` puts in them.
    pub fn bits(&mut self, tables: usize, emit: impl FnOnce(&mut [Histogram])) -> Vec<f32> {
        self.histograms
            .resize_with(tables.max(self.histograms.len()), Histogram::default);
        let histograms = &mut self.histograms[..tables];
        histograms.iter_mut().for_each(Histogram::clear);
        emit(histograms);
        histograms
            .iter()
            .map(|histogram| histogram.cost(self.bin_cost))
            .collect()
    }

    /// The bits for lone points, for heads and for the points that continue a run.
    fn measure(&mut self, trials: &[Trial], column: &Column) -> [f32; 3] {
        let bits = self.bits(column.tables(), |sink| emit(sink, trials, column));
        [bits[0], bits[1], bits[2..].iter().sum()]
    }

    pub fn fit(&mut self, trials: &[Trial], order: Order, effort: Effort) -> (f32, Column) {
        let mut best = Column::plain([Anchor::Previous; 3]);
        let mut least = self.measure(trials, &best);
        let starts = [Anchor::Zero, Anchor::RunStart];
        for anchor in starts
            .into_iter()
            .take(if order == Order::ByTrace { 1 } else { 2 })
        {
            let bits = self.measure(trials, &Column::plain([anchor; 3]));
            for role in 0..3 {
                if bits[role] < least[role] {
                    (best.anchors[role], least[role]) = (anchor, bits[role]);
                }
            }
        }
        let untapped = best;
        let following = Column::plain([best.anchors[0], best.anchors[1], Anchor::Previous]);
        // Damping averages out the jitter along a trace, and costs decoding far less than taps.
        let damped = [1, 2].map(move |damping| Column {
            damping,
            ..following
        });
        let tapped = SPECTRUM_TAPS.map(move |taps| Column { taps, ..following });
        let predictions = match (order, effort) {
            (_, Effort::Glance) => Vec::new(),
            (Order::ByTrace, Effort::Rough) => damped[..1].to_vec(),
            (Order::BySpectrum, Effort::Rough) => tapped[..1].to_vec(),
            (Order::ByTrace, Effort::Thorough) => damped.to_vec(),
            (Order::BySpectrum, Effort::Thorough) => [&damped[..], &tapped].concat(),
        };
        for column in predictions {
            let bits = self.measure(trials, &column)[2];
            if bits < least[2] * 0.998 {
                (best, least[2]) = (column, bits);
            }
        }
        if effort == Effort::Thorough {
            let points = trials.iter().map(|trial| trial.roles.len()).sum::<usize>() as f32;
            let share = if order == Order::ByTrace {
                1.0
            } else {
                SPECTRUM_TOLL_SHARE
            };
            let toll = |column: &Column| {
                points
                    * share
                    * if column.context.is_serial() {
                        SERIAL_TOLL
                    } else {
                        GUIDE_TOLL
                    }
            };
            let mut plain = vec![best];
            // Counts are often best left unpredicted once their neighbour's size is known.
            if order == Order::BySpectrum && best.anchors[2] != Anchor::Zero {
                plain.push(Column::plain([
                    untapped.anchors[0],
                    untapped.anchors[1],
                    Anchor::Zero,
                ]));
            }
            for column in plain
                .iter()
                .flat_map(|column| with_contexts(column, trials))
            {
                let bits = self.measure(trials, &column)[2] + toll(&column);
                if bits < least[2] {
                    (best, least[2]) = (column, bits);
                }
            }
        }
        (least.iter().sum(), best)
    }
}

fn emit<S: Sink + ?Sized>(sink: &mut S, trials: &[Trial], column: &Column) {
    aird_format::simd::widest(
        #[inline(always)]
        || {
            for trial in trials {
                column.emit(sink, 0, trial.keys, trial.roles, trial.guide);
            }
        },
    );
}

struct Magnitudes(Vec<i64>);

impl Sink for Magnitudes {
    fn put(&mut self, _: usize, value: i64) {
        self.0.push(value.wrapping_abs());
    }
}

/// The column with each context that the trials offer, its levels about equally common.
fn with_contexts(column: &Column, trials: &[Trial]) -> Vec<Column> {
    let mut residuals = Magnitudes(Vec::new());
    emit(&mut residuals, trials, column);
    let keys = trials
        .iter()
        .flat_map(|trial| trial.keys)
        .copied()
        .collect();
    let guide: Vec<i64> = trials
        .iter()
        .flat_map(|trial| trial.guide)
        .copied()
        .collect();
    let mut columns = Vec::new();
    if guide
        .iter()
        .any(|value| (ZERO_THRESHOLDS[0]..0).contains(value))
    {
        columns.push(Column {
            context: Context::Guide,
            thresholds: ZERO_THRESHOLDS,
            ..*column
        });
    }
    for (context, measures) in [
        (Context::Residual, residuals.0),
        (Context::Key, keys),
        (Context::Guide, guide),
    ] {
        columns.extend(quantiles(&measures).map(|thresholds| Column {
            context,
            thresholds,
            ..*column
        }));
    }
    columns
}

/// Thresholds that share the measures out evenly, or as evenly as repeats allow.
fn quantiles(measures: &[i64]) -> Option<[i64; LEVELS - 1]> {
    let mut sorted: Vec<i64> = measures
        .iter()
        .copied()
        .step_by((measures.len() / 1024) | 1)
        .collect();
    sorted.sort_unstable();
    if sorted.first() == sorted.last() {
        return None;
    }
    let mut rest = &sorted[..];
    Some(std::array::from_fn(|level| {
        let threshold = rest
            .get(rest.len() / (LEVELS - level))
            .map_or(i64::MAX, |last| last.saturating_add(1));
        rest = &rest[rest.partition_point(|&measure| measure < threshold)..];
        threshold
    }))
}
