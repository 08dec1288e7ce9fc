use super::{
    Curve, Decoding, FIRST_SCALE, MAX_STACK_VALUES, MAX_VALUES_PER_BYTE, Mapping, Recipe, Role,
    Shape, Stream,
    encode::merge_guide,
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
};

/// A decoded tile. Decoding into the same one again reuses its memory.
#[derive(Default)]
pub struct Tile {
    shape: Shape,
    /// One array for each of the recipe's streams: m/z, intensity, then any others.
    pub values: Vec<Vec<f64>>,
    /// The bits that tags and zeros, m/z, intensity and further arrays took; all 0 if unknown.
    pub bits: [usize; 4],
    measured: MeasuredTile,
    choices: Vec<u8>,
    keys: Vec<i64>,
    intensity_keys: Vec<i64>,
    steps: Vec<i64>,
    guide: Vec<i64>,
    nonzero_roles: Vec<Role>,
    nonzero_values: Vec<f64>,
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
        let values = bytes
            .len()
            .saturating_mul(MAX_VALUES_PER_BYTE)
            .min(MAX_STACK_VALUES);
        let band = Band {
            recipe,
            height,
            curves,
            most_points: values / recipe.streams.len(),
        };
        match &decoding.tables {
            Some(tables) => crate::simd::widest(
                #[inline(always)]
                || self.decode_from(Decoder::new(bytes, tables), &band),
            ),
            None => {
                let mut input = Cursor::new(bytes);
                let count = input.count(
                    (values * 5).min(2 * MAX_STACK_VALUES) + 512,
                    "a tile's integer count",
                )?;
                self.decode_from(
                    Unpacked {
                        values: &pfor::read(&mut input, count)?,
                        taken: 0,
                    },
                    &band,
                )?;
                // Compressed together, the arrays have no sizes of their own.
                self.bits = [0; 4];
                Ok(())
            }
        }
    }

    #[inline(always)]
    fn decode_from<S: Source>(&mut self, mut source: S, band: &Band) -> Result<()> {
        let (recipe, source) = (band.recipe, &mut source);
        self.values.resize_with(recipe.streams.len(), Vec::new);
        self.shape
            .decode_tags(source, recipe.order, band.height, band.most_points)?;
        self.shape.zeros.clear();
        if recipe.zeros_apart {
            self.shape.decode_zeros(source)?;
        }
        self.bits = [source.position(), 0, 0, 0];
        if recipe.zeros_apart || recipe.grid.is_some() {
            self.shape.zero_guide(&mut self.guide);
        }
        if let Some(grid) = &recipe.grid {
            let table = recipe.first_table(recipe.streams.len());
            grid.steps.decode(
                source,
                table,
                (&self.shape.roles, &self.guide),
                &mut self.choices,
                &mut self.steps,
            );
            self.shape.break_at_gaps(&self.steps);
        }
        self.bits[1] = source.position() - self.bits[0];
        self.decode_intensity(source, band)?;
        self.bits[2] = source.position() - self.bits.iter().sum::<usize>();
        let guide = if recipe.zeros_apart {
            &self.guide
        } else {
            &self.intensity_keys
        };
        for (index, stream) in recipe
            .streams
            .iter()
            .enumerate()
            .filter(|&(index, _)| index != 1)
        {
            stream.column.decode(
                source,
                recipe.first_table(index),
                (&self.shape.roles, guide),
                &mut self.choices,
                &mut self.keys,
            );
            if let (0, Some(grid)) = (index, &recipe.grid) {
                for ((key, &tag), &step) in
                    self.keys.iter_mut().zip(&self.shape.tags).zip(&self.steps)
                {
                    let curve = band
                        .curves
                        .get(usize::from(tag))
                        .unwrap_or(&[0.0; super::CURVE_TERMS]);
                    *key = key.wrapping_add(stream.mapping.key(grid.spacing.mz(curve, step)));
                }
            }
            let scales = band.scales(index, self.shape.tags.iter());
            patched_values(source, stream, &self.keys, &scales, &mut self.values[index])?;
            self.bits[if index == 0 { 1 } else { 3 }] +=
                source.position() - self.bits.iter().sum::<usize>();
        }
        source.finish()
    }

    #[inline(always)]
    fn decode_intensity<S: Source>(&mut self, source: &mut S, band: &Band) -> Result<()> {
        let recipe = band.recipe;
        let stream = &recipe.streams[1];
        let (roles, values) = if recipe.zeros_apart {
            self.shape
                .nonzero_roles(&self.guide, &mut self.nonzero_roles);
            (&self.nonzero_roles, &mut self.nonzero_values)
        } else {
            (&self.shape.roles, &mut self.values[1])
        };
        stream.column.decode(
            source,
            recipe.first_table(1),
            (roles, &[]),
            &mut self.choices,
            &mut self.intensity_keys,
        );
        let coded = self
            .shape
            .tags
            .iter()
            .enumerate()
            .filter(|&(point, _)| !recipe.zeros_apart || self.guide[point] == 0);
        let scales = band.scales(1, coded.map(|(_, tag)| tag));
        patched_values(source, stream, &self.intensity_keys, &scales, values)?;
        if recipe.zeros_apart {
            let mut nonzero = self.nonzero_values.iter().copied();
            let value = |&guide: &i64| {
                if guide == 0 {
                    nonzero.next().unwrap_or(0.0)
                } else {
                    0.0
                }
            };
            self.values[1].clear();
            self.values[1].extend(self.guide.iter().map(value));
            merge_guide(&mut self.guide, &self.intensity_keys);
        }
        Ok(())
    }
}

struct Band<'a> {
    recipe: &'a Recipe,
    height: usize,
    curves: &'a [Curve],
    most_points: usize,
}

impl Band<'_> {
    /// The scale for each tag, if the stream's mapping needs one.
    fn scales<'a>(&self, stream: usize, tags: impl Iterator<Item = &'a u8>) -> Vec<f64> {
        if !matches!(
            self.recipe.streams[stream].mapping,
            Mapping::PerLayer { .. }
        ) {
            return Vec::new();
        }
        let scale = |&tag: &u8| {
            self.curves
                .get(usize::from(tag))?
                .get(FIRST_SCALE + stream)
                .copied()
        };
        tags.map(|tag| scale(tag).unwrap_or(0.0)).collect()
    }
}

#[inline(always)]
fn patched_values<S: Source>(
    source: &mut S,
    stream: &Stream,
    keys: &[i64],
    scales: &[f64],
    values: &mut Vec<f64>,
) -> Result<()> {
    stream.mapping.values(stream.origin, keys, scales, values);
    let mut place = 0;
    for _ in 0..bounded(source.next(COUNT_TABLE), keys.len(), "a patch count")? {
        place += bounded(
            source.next(COUNT_TABLE),
            keys.len() - 1 - place,
            "a patch's place",
        )?;
        values[place] = f64::from_bits(
            values[place]
                .to_bits()
                .wrapping_add_signed(source.next(COUNT_TABLE)),
        );
    }
    Ok(())
}
