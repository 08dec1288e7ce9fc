//! Encodes a *group*: stacks of one kind that share a recipe.
//!
//! The spectra are sorted by m/z, a plan is chosen for them, each stack is cut into tiles, and the
//! tiles are coded.

use aird_format::{
    Array, Precision, Spectrum,
    layout::Directory,
    tile::{Recipe, SourceOrder, Symbols},
};
use rayon::prelude::*;

use crate::{
    Options, coding,
    encoded::{EncodedGroup, EncodedStack},
    plan::{Fits, Plan},
    stack::{self, Kind, Stack},
    tiling::{self, Points, TilePlace},
};

/// Small stacks share a recipe up to about three million points, which spreads its cost.
const GROUP_VALUES: usize = 9 << 20;

/// Sorts stacks into groups of one kind.
pub fn gather(mut stacks: Vec<Stack>) -> Vec<Vec<Stack>> {
    stacks.sort_by(|a, b| (&a.kind, a.block, a.number).cmp(&(&b.kind, b.block, b.number)));
    let mut groups: Vec<Vec<Stack>> = Vec::new();
    let mut values = 0;
    for stack in stacks {
        values += stack.values;
        match groups.last_mut() {
            Some(group)
                if values <= GROUP_VALUES
                    && group[0].kind == stack.kind
                    && group[0].block.is_some() == stack.block.is_some() =>
            {
                group.push(stack)
            }
            _ => {
                values = stack.values;
                groups.push(vec![stack]);
            }
        }
    }
    groups
}

/// Sorts every layer by m/z, and returns the rule that undoes it.
fn sort(stacks: &mut [Stack], keep_order: bool) -> SourceOrder {
    let mut order = SourceOrder::Unchanged;
    if stacks.iter().all(|stack| stack.ascending) {
        return order;
    }
    if keep_order {
        let spectra: Vec<&Spectrum> = stacks.iter().flat_map(|stack| &stack.layers).collect();
        order = stack::source_order(&spectra, stacks[0].kind.arrays.len());
    }
    let layers = stacks.par_iter_mut().flat_map(|stack| &mut stack.layers);
    layers.for_each(|layer| stack::sort(layer, order));
    order
}

pub fn encode(mut stacks: Vec<Stack>, options: &Options) -> EncodedGroup {
    if stacks[0].kind.measured {
        return crate::measured::encode(stacks);
    }
    let precision = match stacks[0].kind.ms_level {
        0 => Precision::LOSSLESS,
        _ => options.precision,
    };
    let source_order = sort(&mut stacks, precision.keep_order);
    let (plan, fits) = Plan::choose(&stacks, &precision);
    let recipe = recipe(&plan, &stacks[0].kind, source_order);
    let directories: Vec<Directory> = stacks
        .par_iter()
        .map(|stack| tiling::cut(stack, recipe.order, plan.bits_per_point))
        .collect();

    let group = CutGroup {
        stacks,
        fits,
        directories,
    };
    let places = TilePlace::all(&group.directories);
    let source = |tile: usize| group.symbols(places[tile], &plan, &recipe);
    let coded = coding::code(&recipe, places.len(), &source, options.codec);
    EncodedGroup {
        recipe: coded.recipe,
        features: Vec::new(),
        stacks: group.into_stacks(&places, coded.tiles),
    }
}

fn recipe(plan: &Plan, kind: &Kind, source_order: SourceOrder) -> Recipe {
    let mut arrays = Vec::new();
    for (name, accession, unit) in kind.arrays.iter().cloned() {
        let mut array = Array::new(name, Vec::new());
        array.accession = accession;
        array.unit = unit;
        arrays.push(array);
    }
    Recipe {
        order: plan.arrangement.order(),
        zeros_apart: plan.zeros_apart,
        grid: plan.grid.clone(),
        source_order,
        arrays,
        streams: plan.streams.clone(),
    }
}

/// A group whose tiles are laid out. The three lists have an entry for each stack.
struct CutGroup {
    stacks: Vec<Stack>,
    fits: Vec<Fits>,
    directories: Vec<Directory>,
}

impl CutGroup {
    /// A tile's integers, unless it has no points.
    fn symbols(&self, place: TilePlace, plan: &Plan, recipe: &Recipe) -> Option<Symbols> {
        let Fits { curves, steps } = &self.fits[place.stack];
        let directory = &self.directories[place.stack];
        let points = Points::gather(&self.stacks[place.stack], steps, directory, place);
        if points.tags.is_empty() {
            return None;
        }
        Some(plan.tile_keys(points, curves).into_symbols(recipe))
    }

    /// Hands each stack its tiles, which come in the order of `places`.
    fn into_stacks(self, places: &[TilePlace], tiles: Vec<Vec<u8>>) -> Vec<EncodedStack> {
        let mut stacks = Vec::new();
        for ((source, fits), mut directory) in
            self.stacks.into_iter().zip(self.fits).zip(self.directories)
        {
            directory.curves = fits.curves;
            stacks.push(EncodedStack {
                source,
                tiles: vec![Vec::new(); directory.slices() * directory.bands()],
                directory,
            });
        }
        for (place, tile) in places.iter().zip(tiles) {
            let stack = &mut stacks[place.stack];
            stack.tiles[place.slice * stack.directory.bands() + place.band] = tile;
        }
        stacks
    }
}
