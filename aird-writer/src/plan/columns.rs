//! Finds the prediction and the context that leave a stream the fewest bits.
//!
//! Three searches follow each other: the anchors, then taps or damping, then a context. Whatever
//! slows decoding pays a *toll*, so that it is chosen only where it saves more than that.

use aird_format::{
    codec::bins::{BIN_COST, Histogram},
    tile::{Anchor, Column, Context, Order},
};

use super::{
    contexts,
    trial::{Trial, emit},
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
/// Damping averages out the jitter along a trace, and costs decoding far less than taps.
const DAMPINGS: [u8; 2] = [1, 2];
/// Bins that cost nothing would fit the sample's noise.
const LEAST_BIN_COST: f32 = 5.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    /// One guess, to compare arrangements of one kind.
    Glance,
    /// Without contexts.
    Rough,
    Thorough,
}

/// A column, and what the trials take with it, tolls included.
pub struct Fitted {
    pub column: Column,
    pub bits: f32,
}

/// The bits of the points of each role.
struct RoleBits {
    lone: f32,
    head: f32,
    continuing: f32,
}

/// Estimates sizes from histograms, without coding anything.
pub struct Judge {
    histograms: Vec<Histogram>,
    bin_cost: f32,
}

impl Judge {
    pub fn new(sampled_points: usize, group_points: usize) -> Self {
        // The whole group shares a bin's cost.
        let share = sampled_points as f32 / group_points.max(1) as f32;
        Self {
            histograms: Vec::new(),
            bin_cost: (BIN_COST * share).max(LEAST_BIN_COST),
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

    pub fn fit(&mut self, trials: &[Trial], order: Order, effort: Effort) -> Fitted {
        let (anchored, bits) = self.fit_anchors(trials);
        // From here on only the points that continue a run are affected.
        let mut best = Fitted {
            column: anchored,
            bits: bits.continuing,
        };
        self.improve(
            &mut best,
            &predictions(anchored, order, effort),
            trials,
            order,
        );
        if effort == Effort::Thorough {
            let mut columns = contexts::variants(&best.column, trials);
            // Counts are often best left unpredicted once their neighbour's size is known.
            let unpredicted = continuing_from(anchored, Anchor::Zero);
            if order == Order::BySpectrum && best.column != unpredicted {
                columns.extend(contexts::variants(&unpredicted, trials));
            }
            self.improve(&mut best, &columns, trials, order);
        }
        best.bits += bits.lone + bits.head;
        best
    }

    /// For each role, whether to start from the previous key or from zero.
    fn fit_anchors(&mut self, trials: &[Trial]) -> (Column, RoleBits) {
        let previous = self.measure(trials, &Column::plain([Anchor::Previous; 3]));
        let zero = self.measure(trials, &Column::plain([Anchor::Zero; 3]));
        let column = Column::plain([
            cheaper_anchor(previous.lone, zero.lone),
            cheaper_anchor(previous.head, zero.head),
            cheaper_anchor(previous.continuing, zero.continuing),
        ]);
        let bits = RoleBits {
            lone: previous.lone.min(zero.lone),
            head: previous.head.min(zero.head),
            continuing: previous.continuing.min(zero.continuing),
        };
        (column, bits)
    }

    /// Replaces `best` by any of `columns` whose continuing points are cheaper.
    fn improve(&mut self, best: &mut Fitted, columns: &[Column], trials: &[Trial], order: Order) {
        let points: usize = trials.iter().map(|trial| trial.clues.roles.len()).sum();
        for &column in columns {
            let bits =
                self.measure(trials, &column).continuing + toll(&column, order) * points as f32;
            if bits < best.bits {
                *best = Fitted { column, bits };
            }
        }
    }

    fn measure(&mut self, trials: &[Trial], column: &Column) -> RoleBits {
        let bits = self.bits(column.tables(), |sink| emit(sink, trials, column));
        RoleBits {
            lone: bits[0],
            head: bits[1],
            continuing: bits[2..].iter().sum(),
        }
    }
}

fn cheaper_anchor(previous_bits: f32, zero_bits: f32) -> Anchor {
    if previous_bits < zero_bits {
        Anchor::Previous
    } else {
        Anchor::Zero
    }
}

fn continuing_from(column: Column, anchor: Anchor) -> Column {
    let [lone, head, _] = column.anchors;
    Column::plain([lone, head, anchor])
}

/// The columns with damping or taps that the effort allows.
fn predictions(anchored: Column, order: Order, effort: Effort) -> Vec<Column> {
    let following = continuing_from(anchored, Anchor::Previous);
    let (dampings, tap_choices): (&[u8], &[[i8; 2]]) = match (order, effort) {
        (_, Effort::Glance) => (&[], &[]),
        (Order::ByTrace, Effort::Rough) => (&DAMPINGS[..1], &[]),
        (Order::BySpectrum, Effort::Rough) => (&[], &SPECTRUM_TAPS[..1]),
        (Order::ByTrace, Effort::Thorough) => (&DAMPINGS, &[]),
        (Order::BySpectrum, Effort::Thorough) => (&DAMPINGS, &SPECTRUM_TAPS),
    };
    let mut columns = Vec::new();
    for &damping in dampings {
        columns.push(Column {
            damping,
            ..following
        });
    }
    for &taps in tap_choices {
        columns.push(Column { taps, ..following });
    }
    columns
}

/// The bits that a column must save on each point to be worth its time.
///
/// One spectrum costs a whole band of traces, so there time is dearer.
fn toll(column: &Column, order: Order) -> f32 {
    let prediction = match (column.taps, column.damping) {
        ([0, 0], 0) => 0.0,
        ([0, 0], _) => 0.02,
        _ => 0.05,
    };
    let context = match (column.context, order) {
        (Context::None, _) => 0.0,
        (Context::Guide, Order::BySpectrum) => 0.03,
        (Context::Guide, Order::ByTrace) => 0.1,
        (Context::Residual, Order::BySpectrum) => 0.15,
        (Context::Key, Order::BySpectrum) => 0.2,
        (Context::Residual | Context::Key, Order::ByTrace) => 1.0,
    };
    prediction + context
}
