//! Encodes stacks that share a recipe.

use aird_format::{
    Array, Feature, Precision, Spectrum,
    layout::Directory,
    tile::{Recipe, SourceOrder},
};
use rayon::prelude::*;

use crate::{
    Options, coding,
    plan::Plan,
    stack::{self, Stack},
    tiling::{self, Points},
};

/// Small stacks share a recipe up to about three million points, which spreads its cost.
const GROUP_VALUES: usize = 9 << 20;

pub struct EncodedGroup {
    pub recipe: Vec<u8>,
    /// What a reader must know in order to decode the tiles.
    pub features: Vec<Feature>,
    pub stacks: Vec<EncodedStack>,
}

pub struct EncodedStack {
    pub source: Stack,
    /// Slice by slice; an empty tile has no bytes.
    pub tiles: Vec<Vec<u8>>,
    /// Its tiers and offsets are filled in when the stack gets its place in the file.
    pub directory: Directory,
}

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
    let kind = stacks[0].kind.clone();
    let precision = if kind.ms_level == 0 {
        Precision::LOSSLESS
    } else {
        options.precision
    };
    let source_order = sort(&mut stacks, precision.keep_order);

    let (plan, fits) = Plan::choose(&stacks, &precision);
    let array = |(name, accession, unit)| {
        let mut array = Array::new(name, Vec::new());
        (array.accession, array.unit) = (accession, unit);
        array
    };
    let recipe = Recipe {
        order: plan.arrangement.order(),
        zeros_apart: plan.zeros_apart,
        grid: plan.grid.clone(),
        source_order,
        arrays: kind.arrays.into_iter().map(array).collect(),
        streams: plan.streams.clone(),
    };
    let mut directories: Vec<Directory> = stacks
        .par_iter()
        .map(|stack| tiling::cut(stack, recipe.order))
        .collect();
    // Band by band, since a band's spectra fit the cache; the file has its tiles slice by slice.
    let mut places = Vec::new();
    for (stack, directory) in directories.iter().enumerate() {
        places.extend(
            (0..directory.bands())
                .flat_map(|band| (0..directory.slices()).map(move |slice| (stack, slice, band))),
        );
    }
    let symbols = |(stack, slice, band): (usize, usize, usize)| {
        let points = Points::gather(
            &stacks[stack],
            &fits[stack].steps,
            &directories[stack],
            slice,
            band,
        );
        (!points.tags.is_empty()).then(|| {
            plan.tile_keys(points, &fits[stack].curves)
                .into_symbols(&recipe)
        })
    };
    let (recipe, tiles) = coding::code(
        &recipe,
        places.len(),
        &|tile| symbols(places[tile]),
        options.codec,
    );

    let mut tiles: Vec<_> = places.iter().zip(tiles).collect();
    tiles.sort_unstable_by_key(|&(place, _)| *place);
    let mut tiles = tiles.into_iter().map(|(_, tile)| tile);
    let finish = |((source, directory), fits): ((Stack, &mut Directory), crate::plan::Fits)| {
        let tiles: Vec<Vec<u8>> = tiles
            .by_ref()
            .take(directory.slices() * directory.bands())
            .collect();
        directory.curves = fits.curves;
        EncodedStack {
            source,
            tiles,
            directory: std::mem::take(directory),
        }
    };
    EncodedGroup {
        recipe,
        features: Vec::new(),
        stacks: stacks
            .into_iter()
            .zip(&mut directories)
            .zip(fits)
            .map(finish)
            .collect(),
    }
}
