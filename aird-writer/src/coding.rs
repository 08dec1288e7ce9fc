//! Builds a group's entropy tables, and codes its tiles with them or with PFor.

use aird_format::{
    Codec,
    codec::{ans::EncodeTable, bins::Histogram},
    layout::seal,
    tile::{Recipe, Symbols},
};
use rayon::prelude::*;

use crate::tiling;

/// Tables for more tiles than this are built from a sample, so that the rest need only one pass.
const COUNTED_TILES: usize = 128;
const SAMPLED_SHARE: u32 = 12;
/// How many tiles are tried with PFor and zlib, which win where whole stretches repeat.
const PACKING_PROBES: usize = 2;

/// The recipe's part and those of `count` tiles; `symbols` gives nothing for an empty tile.
pub fn code(
    recipe: &Recipe,
    count: usize,
    symbols: &(dyn Fn(usize) -> Option<Symbols> + Sync),
    codec: Codec,
) -> (Vec<u8>, Vec<Vec<u8>>) {
    let sampling = count > 2 * COUNTED_TILES;
    let cutoff = (u32::MAX / SAMPLED_SHARE)
        .max(u32::MAX / count.max(COUNTED_TILES) as u32 * COUNTED_TILES as u32);
    let is_counted = |tile: usize| !sampling || tiling::scatter(tile) < cutoff;
    let counted: Vec<Option<Symbols>> = (0..count)
        .into_par_iter()
        .map(|tile| is_counted(tile).then(|| symbols(tile)).flatten())
        .collect();
    let filled: Vec<&Symbols> = counted.iter().flatten().collect();

    let mut histograms = vec![Histogram::default(); recipe.tables()];
    filled
        .iter()
        .for_each(|tile| tile.count_into(&mut histograms));
    let bins: Vec<_> = histograms
        .iter()
        .map(if sampling {
            Histogram::bins_for_sample
        } else {
            Histogram::bins
        })
        .collect();
    let tables: Vec<_> = bins.iter().map(|bins| EncodeTable::new(bins)).collect();
    let (with_tables, without) = (
        recipe.to_bytes(Some(&bins), codec),
        recipe.to_bytes(None, codec),
    );

    let probes = filled
        .iter()
        .skip(filled.len() / (2 * PACKING_PROBES))
        .step_by(filled.len().div_ceil(PACKING_PROBES).max(1));
    let sizes = probes.map(|tile| {
        (
            1,
            tile.entropy_coded(&tables).len(),
            tile.packed(codec).len(),
        )
    });
    let (probed, coded, packed) = sizes.fold((0, 0, 0), |sum, size| {
        (sum.0 + size.0, sum.1 + size.1, sum.2 + size.2)
    });
    let coded = coded
        + (with_tables.len() - without.len()) * probed
            / if sampling { count } else { filled.len().max(1) };
    // A few tiles are thin evidence, so PFor must win clearly unless they are all there is.
    let pack = if probed == filled.len() {
        packed <= coded
    } else {
        packed * 5 < coded * 4
    };

    let bytes = |tile: Symbols| {
        seal(if pack {
            tile.packed(codec)
        } else {
            tile.entropy_coded(&tables)
        })
    };
    let part = |(tile, kept): (usize, Option<Symbols>)| {
        if is_counted(tile) {
            kept
        } else {
            symbols(tile)
        }
        .map(bytes)
        .unwrap_or_default()
    };
    let tiles = counted.into_par_iter().enumerate().map(part).collect();
    (seal(if pack { without } else { with_tables }), tiles)
}
