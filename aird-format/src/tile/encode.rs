//! Turns a tile's keys into its sequence of integers, in the order of SPEC.md 8.

use super::{Clues, Grid, INTENSITY, MZ, Recipe, Shape, Sink, Symbols, shape::COUNT_TABLE};

/// One stream of a tile as integers.
#[derive(Clone, Default)]
pub struct Keys {
    pub keys: Vec<i64>,
    /// Ascending by place.
    pub patches: Vec<Patch>,
}

/// Mends a value that its key does not give closely enough.
#[derive(Clone, Copy)]
pub struct Patch {
    pub place: usize,
    /// What to add to the value's bits.
    pub difference: i64,
}

impl Patch {
    pub fn new(place: usize, stored: f64, wanted: f64) -> Self {
        Self {
            place,
            difference: wanted.to_bits().wrapping_sub(stored.to_bits()) as i64,
        }
    }
}

/// A tile as integers, its points in the recipe's order.
pub struct TileKeys {
    pub shape: Shape,
    /// The number of spectra in the band.
    pub height: usize,
    /// Each point's step on its spectrum's grid, if the recipe has one.
    pub steps: Vec<i64>,
    /// With a grid, m/z keys are relative to it. Zeros set apart have no intensity key.
    pub streams: Vec<Keys>,
}

impl TileKeys {
    pub fn into_symbols(mut self, recipe: &Recipe) -> Symbols {
        let points = self.shape.tags.len();
        let mut sink = Symbols::new(points, self.streams.len(), self.height);
        self.shape.emit_tags(&mut sink, recipe.order, self.height);
        self.shape.zeros.emit(&mut sink);
        let mut guide = vec![0; points];
        if let Some(grid) = &recipe.grid {
            self.shape.zeros.guide(None, &mut guide);
            self.emit_steps(&mut sink, recipe, grid, &guide);
        }

        let Shape { roles, zeros, .. } = &self.shape;
        let mut nonzero_roles = Vec::new();
        zeros.nonzero_roles(roles, &mut nonzero_roles);
        self.emit_stream(
            &mut sink,
            recipe,
            INTENSITY,
            Clues::new(&nonzero_roles, &[]),
        );

        zeros.guide(Some(&self.streams[INTENSITY].keys), &mut guide);
        let clues = Clues::new(roles, &guide);
        self.emit_stream(&mut sink, recipe, MZ, clues);
        for stream in INTENSITY + 1..self.streams.len() {
            self.emit_stream(&mut sink, recipe, stream, clues);
        }
        sink
    }

    fn emit_steps(&mut self, sink: &mut Symbols, recipe: &Recipe, grid: &Grid, guide: &[i64]) {
        let clues = Clues::new(&self.shape.roles, guide);
        grid.steps
            .emit(sink, recipe.first_step_table(), &self.steps, clues);
        self.shape.break_at_gaps(&self.steps);
    }

    fn emit_stream(&self, sink: &mut Symbols, recipe: &Recipe, stream: usize, clues: Clues) {
        let Keys { keys, patches } = &self.streams[stream];
        let column = &recipe.streams[stream].column;
        column.emit(sink, recipe.first_table(stream), keys, clues);
        sink.put(COUNT_TABLE, patches.len() as i64);
        let mut previous = 0;
        for patch in patches {
            sink.put(COUNT_TABLE, (patch.place - previous) as i64);
            sink.put(COUNT_TABLE, patch.difference);
            previous = patch.place;
        }
    }
}
