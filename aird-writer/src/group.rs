//! Encodes stacks that share a recipe.

use aird_format::{
    Array, Precision, Spectrum,
    codec::{ans::EncodeTable, bins::Histogram},
    layout::{Directory, seal},
    tile::{Recipe, SourceOrder, Symbols},
};
use rayon::prelude::*;

use crate::{
    Options,
    plan::Plan,
    stack::{self, Stack},
    tiling::{self, Points},
};

/// Small stacks share a recipe up to about a million points, which spreads its cost.
const GROUP_VALUES: usize = 3 << 20;
/// How many tiles are tried with PFor and zlib, which win where whole stretches repeat.
const PACKING_PROBES: usize = 2;

pub struct EncodedGroup {
    pub recipe: Vec<u8>,
    pub stacks: Vec<EncodedStack>,
}

pub struct EncodedStack {
    pub source: Stack,
    /// Slice by slice; an empty tile has no bytes.
    pub tiles: Vec<Vec<u8>>,
    pub directory: Vec<u8>,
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

pub fn encode(mut stacks: Vec<Stack>, options: &Options) -> EncodedGroup {
    let kind = stacks[0].kind.clone();
    let precision = if kind.ms_level == 0 {
        Precision::LOSSLESS
    } else {
        options.precision
    };
    let mut source_order = SourceOrder::Unchanged;
    if precision.keep_order {
        let spectra: Vec<&Spectrum> = stacks.iter().flat_map(|stack| &stack.layers).collect();
        source_order = stack::source_order(&spectra, kind.arrays.len());
    }
    stacks
        .par_iter_mut()
        .flat_map(|stack| &mut stack.layers)
        .for_each(|layer| stack::sort(layer, source_order));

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
    let mut places = Vec::new();
    for (stack, directory) in directories.iter().enumerate() {
        places.extend(
            (0..directory.slices())
                .flat_map(|slice| (0..directory.bands()).map(move |band| (stack, slice, band))),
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
    let symbols: Vec<Option<Symbols>> = places.into_par_iter().map(symbols).collect();
    let (recipe, tiles) = code(&recipe, symbols, options);

    let mut tiles = tiles.into_iter();
    let finish = |((source, directory), fits): ((Stack, &mut Directory), crate::plan::Fits)| {
        let tiles: Vec<Vec<u8>> = tiles
            .by_ref()
            .take(directory.slices() * directory.bands())
            .collect();
        let ends = tiles.iter().scan(0, |end, tile| {
            Some(std::mem::replace(end, *end + tile.len() as u64) + tile.len() as u64)
        });
        directory.offsets = [0].into_iter().chain(ends).collect();
        directory.curves = fits.curves;
        EncodedStack {
            source,
            tiles,
            directory: seal(directory.to_bytes(options.codec)),
        }
    };
    EncodedGroup {
        recipe,
        stacks: stacks
            .into_iter()
            .zip(&mut directories)
            .zip(fits)
            .map(finish)
            .collect(),
    }
}

/// The recipe's part and every tile's.
fn code(
    recipe: &Recipe,
    tiles: Vec<Option<Symbols>>,
    options: &Options,
) -> (Vec<u8>, Vec<Vec<u8>>) {
    let count = |tiles: &[Option<Symbols>]| {
        let mut histograms = vec![Histogram::default(); recipe.tables()];
        tiles
            .iter()
            .flatten()
            .for_each(|tile| tile.count_into(&mut histograms));
        histograms
    };
    let merge = |mut total: Vec<Histogram>, more: Vec<Histogram>| {
        total
            .iter_mut()
            .zip(&more)
            .for_each(|(total, more)| total.merge(more));
        total
    };
    let histograms = tiles
        .par_chunks(64)
        .map(count)
        .reduce_with(merge)
        .unwrap_or_default();
    let bins: Vec<_> = histograms.iter().map(Histogram::bins).collect();
    let tables: Vec<_> = bins.iter().map(|bins| EncodeTable::new(bins)).collect();
    let (with_tables, without) = (
        recipe.to_bytes(Some(&bins), options.codec),
        recipe.to_bytes(None, options.codec),
    );

    let filled: Vec<&Symbols> = tiles.iter().flatten().collect();
    let probes = filled
        .iter()
        .skip(filled.len() / (2 * PACKING_PROBES))
        .step_by(filled.len().div_ceil(PACKING_PROBES).max(1));
    let sizes = probes.map(|tile| {
        (
            1,
            tile.entropy_coded(&tables).len(),
            tile.packed(options.codec).len(),
        )
    });
    let (probed, coded, packed) = sizes.fold((0, 0, 0), |sum, size| {
        (sum.0 + size.0, sum.1 + size.1, sum.2 + size.2)
    });
    let table_share = (with_tables.len() - without.len()) * probed / filled.len().max(1);
    // A few tiles are thin evidence, so PFor must win clearly unless they are all there is.
    let pack = if probed == filled.len() {
        packed <= coded + table_share
    } else {
        packed * 5 < (coded + table_share) * 4
    };

    let bytes = |tile: Symbols| {
        seal(if pack {
            tile.packed(options.codec)
        } else {
            tile.entropy_coded(&tables)
        })
    };
    let tiles = tiles
        .into_par_iter()
        .map(|tile| tile.map(bytes).unwrap_or_default())
        .collect();
    (seal(if pack { without } else { with_tables }), tiles)
}
