//! Turns a tile's bytes back into points, in the order of SPEC.md 8.
//!
//! Each step is one pass over all the points, so that most of them work on several at a time.
//! Damaged bytes give arbitrary values or an error, but never a panic.

use super::{
    Clues, Context, Curve, Decoding, FIRST_SCALE, Grid, INTENSITY, MAX_STACK_VALUES,
    MAX_VALUES_PER_BYTE, MZ, Mapping, Recipe, Role, Shape,
    measured::MeasuredTile,
    shape::COUNT_TABLE,
    symbols::{Source, Unpacked},
};
use crate::{
    Result,
    codec::{
        ans::Decoder,
        bytes::{Cursor, bounded},
        pfor,
    },
    simd::wide,
};

/// With its tag, its step, its patch and its share of the run lengths, a value takes at most so many.
const MOST_INTEGERS_PER_VALUE: usize = 5;
/// A tile's counts, and each layer's share of it.
const MOST_OTHER_INTEGERS: usize = 512;

/// A decoded tile. Decoding into the same one again reuses its memory.
#[derive(Default)]
pub struct Tile {
    shape: Shape,
    /// One array for each of the recipe's streams: m/z, intensity, then any others.
    pub values: Vec<Vec<f64>>,
    /// The bits that tags and zeros, m/z, intensity and further arrays took. All are 0 in a tile
    /// that is packed with PFor, whose arrays are compressed together.
    pub bits: [usize; 4],
    measured: MeasuredTile,
    scratch: Scratch,
}

/// What one step leaves for the next.
#[derive(Default)]
struct Scratch {
    choices: Vec<u8>,
    steps: Vec<i64>,
    intensity_keys: Vec<i64>,
    keys: Vec<i64>,
    guide: Vec<i64>,
    nonzero_roles: Vec<Role>,
    /// The intensities that are not zero, and later the grid's m/z.
    floats: Vec<f64>,
    grid_keys: Vec<i64>,
}

/// What is known of a tile before it is read.
struct Band<'a> {
    recipe: &'a Recipe,
    height: usize,
    curves: &'a [Curve],
    most_points: usize,
}

impl Tile {
    /// Each point's spectrum, counted within the band.
    pub fn tags(&self) -> &[u8] {
        &self.shape.tags
    }

    /// The points that the tile has memory for.
    pub fn capacity(&self) -> usize {
        self.shape.tags.capacity()
    }

    /// Decodes a tile of a band of `height` spectra, whose grids are `curves`.
    pub fn decode(
        &mut self,
        bytes: &[u8],
        decoding: &Decoding,
        height: usize,
        curves: &[Curve],
    ) -> Result<()> {
        if let Some(recipe) = &decoding.measured {
            self.measured.decode(bytes, recipe, height)?;
            self.bits = self.measured.bits;
            let tags = &mut self.shape.tags;
            return self
                .measured
                .calibrate(recipe, curves, tags, &mut self.values);
        }
        let recipe = &decoding.recipe;
        let most_values = bytes
            .len()
            .saturating_mul(MAX_VALUES_PER_BYTE)
            .min(MAX_STACK_VALUES);
        let band = Band {
            recipe,
            height,
            curves,
            most_points: most_values / recipe.streams.len(),
        };
        match &decoding.tables {
            Some(tables) => self.decode_from(&mut Decoder::new(bytes, tables), &band),
            None => self.decode_from(&mut Unpacked::new(&unpack(bytes, most_values)?), &band),
        }
    }

    fn decode_from(&mut self, source: &mut impl Source, band: &Band) -> Result<()> {
        let recipe = band.recipe;
        self.values.resize_with(recipe.streams.len(), Vec::new);

        self.read_shape(source, band)?;
        let after_shape = source.position();
        if let Some(grid) = &recipe.grid {
            self.read_steps(source, recipe, grid);
        }
        let after_steps = source.position();
        self.read_intensity(source, band)?;
        let after_intensity = source.position();
        self.read_stream(source, band, MZ)?;
        let after_mz = source.position();
        for stream in INTENSITY + 1..recipe.streams.len() {
            self.read_stream(source, band, stream)?;
        }

        self.bits = [
            after_shape,
            (after_steps - after_shape) + (after_mz - after_intensity),
            after_intensity - after_steps,
            source.position() - after_mz,
        ];
        source.finish()
    }

    fn read_shape(&mut self, source: &mut impl Source, band: &Band) -> Result<()> {
        let shape = &mut self.shape;
        shape.decode_tags(source, band.recipe.order, band.height, band.most_points)?;
        shape.zeros.clear();
        if band.recipe.zeros_apart {
            shape.zeros.decode(source, shape.tags.len())?;
        }
        Ok(())
    }

    fn read_steps(&mut self, source: &mut impl Source, recipe: &Recipe, grid: &Grid) {
        let Self { shape, scratch, .. } = self;
        if grid.steps.context == Context::Guide {
            scratch.guide.resize(shape.tags.len(), 0);
            shape.zeros.guide(None, &mut scratch.guide);
        }
        let clues = Clues::new(&shape.roles, &scratch.guide);
        let table = recipe.first_step_table();
        grid.steps.decode(
            source,
            table,
            clues,
            &mut scratch.choices,
            &mut scratch.steps,
        );
        shape.break_at_gaps(&scratch.steps);
    }

    /// Zeros that are set apart have no keys, so this stream may be shorter than the others.
    fn read_intensity(&mut self, source: &mut impl Source, band: &Band) -> Result<()> {
        let Self { shape, scratch, .. } = self;
        let stream = &band.recipe.streams[INTENSITY];
        shape
            .zeros
            .nonzero_roles(&shape.roles, &mut scratch.nonzero_roles);
        let clues = Clues::new(&scratch.nonzero_roles, &[]);
        let table = band.recipe.first_table(INTENSITY);
        let keys = &mut scratch.intensity_keys;
        stream
            .column
            .decode(source, table, clues, &mut scratch.choices, keys);

        let scales = band.scales(INTENSITY, shape);
        let all = &mut self.values[INTENSITY];
        if shape.zeros.is_empty() {
            stream.mapping.values(stream.origin, keys, &scales, all);
            return apply_patches(source, all);
        }
        let nonzero = &mut scratch.floats;
        stream.mapping.values(stream.origin, keys, &scales, nonzero);
        apply_patches(source, nonzero)?;
        all.resize(shape.tags.len(), 0.0);
        shape.zeros.put_back(nonzero, all);
        Ok(())
    }

    /// Reads any stream but the intensities, whose keys are its guide.
    fn read_stream(&mut self, source: &mut impl Source, band: &Band, number: usize) -> Result<()> {
        let Self { shape, scratch, .. } = self;
        let stream = &band.recipe.streams[number];
        if stream.column.context == Context::Guide {
            scratch.guide.resize(shape.tags.len(), 0);
            shape
                .zeros
                .guide(Some(&scratch.intensity_keys), &mut scratch.guide);
        }
        let clues = Clues::new(&shape.roles, &scratch.guide);
        let table = band.recipe.first_table(number);
        stream.column.decode(
            source,
            table,
            clues,
            &mut scratch.choices,
            &mut scratch.keys,
        );

        if number == MZ
            && let Some(grid) = &band.recipe.grid
        {
            grid.spacing.expected(
                band.curves,
                &shape.tags,
                &scratch.steps,
                &mut scratch.floats,
            );
            stream.mapping.keys(&scratch.floats, &mut scratch.grid_keys);
            add_to(&mut scratch.keys, &scratch.grid_keys);
        }
        let scales = band.scales(number, shape);
        let values = &mut self.values[number];
        stream
            .mapping
            .values(stream.origin, &scratch.keys, &scales, values);
        apply_patches(source, values)
    }
}

impl Band<'_> {
    /// The scale for each key of a stream, if its mapping needs them.
    fn scales(&self, stream: usize, shape: &Shape) -> Vec<f64> {
        if !matches!(
            self.recipe.streams[stream].mapping,
            Mapping::PerLayer { .. }
        ) {
            return Vec::new();
        }
        let mut tags = shape.tags.clone();
        if stream == INTENSITY {
            shape.zeros.leave_out(&shape.tags, &mut tags);
        }
        tags.iter()
            .map(|&tag| self.scale(stream, tag).unwrap_or(0.0))
            .collect()
    }

    fn scale(&self, stream: usize, tag: u8) -> Option<f64> {
        let curve = self.curves.get(usize::from(tag))?;
        curve.get(FIRST_SCALE + stream).copied()
    }
}

/// The integers of a tile that is packed with PFor.
fn unpack(bytes: &[u8], most_values: usize) -> Result<Vec<i64>> {
    let most = (most_values * MOST_INTEGERS_PER_VALUE).min(2 * MAX_STACK_VALUES);
    let mut input = Cursor::new(bytes);
    let count = input.count(most + MOST_OTHER_INTEGERS, "a tile's integer count")?;
    pfor::read(&mut input, count)
}

fn add_to(keys: &mut [i64], others: &[i64]) {
    wide! {
        for (key, &other) in keys.iter_mut().zip(others) {
            *key = key.wrapping_add(other);
        }
    }
}

fn apply_patches(source: &mut impl Source, values: &mut [f64]) -> Result<()> {
    let count = bounded(source.next(COUNT_TABLE), values.len(), "a patch count")?;
    let mut place = 0;
    for _ in 0..count {
        let furthest = values.len() - 1 - place;
        place += bounded(source.next(COUNT_TABLE), furthest, "a patch's place")?;
        let difference = source.next(COUNT_TABLE);
        values[place] = f64::from_bits(values[place].to_bits().wrapping_add_signed(difference));
    }
    Ok(())
}
