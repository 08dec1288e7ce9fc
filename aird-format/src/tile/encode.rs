use super::{Order, Recipe, Role, Shape, Sink, Symbols, shape::COUNT_TABLE};

/// One array of a tile as integers.
#[derive(Clone, Default)]
pub struct Keys {
    pub keys: Vec<i64>,
    /// Where a key's value is not close enough: its place, and what to add to the value's bits.
    pub patches: Vec<(usize, i64)>,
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

/// Puts the intensity keys at the points of a zero guide that are not zero.
pub(super) fn merge_guide(guide: &mut [i64], intensity_keys: &[i64]) {
    guide
        .iter_mut()
        .filter(|guide| **guide == 0)
        .zip(intensity_keys)
        .for_each(|(guide, &key)| *guide = key);
}

impl Shape {
    /// The roles of the intensity keys, and the guide of the streams that follow them.
    pub fn intensity_view(&self, intensity_keys: &[i64]) -> (Vec<Role>, Vec<i64>) {
        if self.zeros.is_empty() {
            return (self.roles.clone(), intensity_keys.to_vec());
        }
        let (mut roles, mut guide) = (Vec::new(), Vec::new());
        self.zero_guide(&mut guide);
        self.nonzero_roles(&guide, &mut roles);
        merge_guide(&mut guide, intensity_keys);
        (roles, guide)
    }
}

impl TileKeys {
    pub fn into_symbols(self, recipe: &Recipe) -> Symbols {
        crate::simd::widest(
            #[inline(always)]
            || self.emit(recipe),
        )
    }

    #[inline(always)]
    fn emit(mut self, recipe: &Recipe) -> Symbols {
        let (points, streams) = (self.shape.tags.len(), self.streams.len());
        let columns = streams
            + usize::from(recipe.order == Order::ByTrace)
            + usize::from(recipe.grid.is_some());
        let mut sink = Symbols::new(points, streams, points * (columns + 1) + self.height + 16);
        self.shape.emit_tags(&mut sink, recipe.order, self.height);
        self.shape.emit_zeros(&mut sink);
        if let Some(grid) = &recipe.grid {
            let mut guide = Vec::new();
            self.shape.zero_guide(&mut guide);
            grid.steps.emit(
                &mut sink,
                recipe.first_table(self.streams.len()),
                &self.steps,
                &self.shape.roles,
                &guide,
            );
            self.shape.break_at_gaps(&self.steps);
        }
        let view = recipe
            .zeros_apart
            .then(|| self.shape.intensity_view(&self.streams[1].keys));
        let (intensity_roles, guide) = view.as_ref().map_or(
            (&self.shape.roles, &self.streams[1].keys),
            |(roles, guide)| (roles, guide),
        );
        for stream in [1, 0].into_iter().chain(2..self.streams.len()) {
            let Keys { keys, patches } = &self.streams[stream];
            let (roles, guide) = if stream == 1 {
                (intensity_roles, &[][..])
            } else {
                (&self.shape.roles, &guide[..])
            };
            recipe.streams[stream].column.emit(
                &mut sink,
                recipe.first_table(stream),
                keys,
                roles,
                guide,
            );
            sink.put(COUNT_TABLE, patches.len() as i64);
            let mut previous = 0;
            for &(place, correction) in patches {
                sink.put(COUNT_TABLE, (place - previous) as i64);
                sink.put(COUNT_TABLE, correction);
                previous = place;
            }
        }
        sink
    }
}
