//! Builds a group's entropy tables, and codes its tiles with them or with PFor.
//!
//! The tables must be known before any tile is coded, so the tiles that they are counted from are
//! kept meanwhile. In a large group those are a sample, and the rest are made and coded in one pass.

use aird_format::{
    Codec,
    codec::{
        ans::EncodeTable,
        bins::{Bin, Histogram},
    },
    layout::seal,
    tile::{Recipe, Symbols},
};
use rayon::prelude::*;

use crate::tiling;

/// A sample has about so many tiles, or one in [`SAMPLED_SHARE`] if that is more.
const SAMPLED_TILES: usize = 160;
const SAMPLED_SHARE: usize = 16;
/// How many tiles are tried with PFor and zlib, which win where whole stretches repeat.
const PACKING_PROBES: usize = 2;
/// A few tiles are thin evidence, so unless they are all there is PFor must save this share.
const CLEAR_SAVING: f64 = 0.2;

/// Gives a tile's integers by its number, or nothing for an empty tile.
pub type TileSource<'a> = &'a (dyn Fn(usize) -> Option<Symbols> + Sync);

/// Sealed parts.
pub struct Coded {
    pub recipe: Vec<u8>,
    /// An empty tile has no bytes.
    pub tiles: Vec<Vec<u8>>,
}

enum Coder {
    Ans(Vec<EncodeTable>),
    Pfor(Codec),
}

/// Which tiles the tables are counted from.
#[derive(Clone, Copy)]
enum Counting {
    All,
    /// Those whose [`tiling::scatter`] is below this.
    Below(u32),
}

/// Codes the tiles numbered from 0 to `count`.
pub fn code(recipe: &Recipe, count: usize, source: TileSource, codec: Codec) -> Coded {
    let counting = Counting::for_tiles(count);
    let kept: Vec<Option<Symbols>> = (0..count)
        .into_par_iter()
        .map(|tile| {
            if counting.includes(tile) {
                source(tile)
            } else {
                None
            }
        })
        .collect();
    let counted: Vec<&Symbols> = kept.iter().flatten().collect();

    let bins = choose_bins(recipe, &counted, counting);
    let mut coder = Coder::Ans(bins.iter().map(|bins| EncodeTable::new(bins)).collect());
    let mut recipe_bytes = recipe.to_bytes(Some(&bins), codec);
    let without_tables = recipe.to_bytes(None, codec);
    let contest = Contest {
        counted: &counted,
        tiles: match counting {
            Counting::All => counted.len(),
            Counting::Below(_) => count,
        },
        table_bytes: recipe_bytes.len() - without_tables.len(),
    };
    if contest.pfor_wins(&coder, &Coder::Pfor(codec)) {
        coder = Coder::Pfor(codec);
        recipe_bytes = without_tables;
    }

    let tiles = kept.into_par_iter().enumerate().map(|(tile, kept)| {
        let symbols = if counting.includes(tile) {
            kept
        } else {
            source(tile)
        };
        match symbols {
            Some(symbols) => seal(coder.code(&symbols)),
            None => Vec::new(),
        }
    });
    Coded {
        recipe: seal(recipe_bytes),
        tiles: tiles.collect(),
    }
}

impl Coder {
    fn code(&self, tile: &Symbols) -> Vec<u8> {
        match self {
            Self::Ans(tables) => tile.entropy_coded(tables),
            Self::Pfor(codec) => tile.packed(*codec),
        }
    }
}

impl Counting {
    fn for_tiles(count: usize) -> Self {
        if count <= 2 * SAMPLED_TILES {
            return Self::All;
        }
        let sampled = SAMPLED_TILES.max(count / SAMPLED_SHARE);
        Self::Below((u64::from(u32::MAX) * sampled as u64 / count as u64) as u32)
    }

    fn includes(self, tile: usize) -> bool {
        match self {
            Self::All => true,
            Self::Below(limit) => tiling::scatter(tile) < limit,
        }
    }
}

fn choose_bins(recipe: &Recipe, counted: &[&Symbols], counting: Counting) -> Vec<Vec<Bin>> {
    let mut histograms = vec![Histogram::default(); recipe.tables()];
    for tile in counted {
        tile.count_into(&mut histograms);
    }
    match counting {
        Counting::All => histograms.iter().map(Histogram::bins).collect(),
        Counting::Below(_) => histograms.iter().map(Histogram::bins_for_sample).collect(),
    }
}

/// Sets the two coders against each other on a few tiles.
struct Contest<'a> {
    counted: &'a [&'a Symbols],
    /// How many tiles would share the tables.
    tiles: usize,
    table_bytes: usize,
}

impl Contest<'_> {
    fn pfor_wins(&self, ans: &Coder, pfor: &Coder) -> bool {
        let stride = self.counted.len().div_ceil(PACKING_PROBES).max(1);
        let first = self.counted.len() / (2 * PACKING_PROBES);
        let mut probes = 0;
        let mut ans_bytes = 0;
        let mut pfor_bytes = 0;
        for tile in self.counted.iter().skip(first).step_by(stride) {
            probes += 1;
            ans_bytes += ans.code(tile).len();
            pfor_bytes += pfor.code(tile).len();
        }
        // Only ANS needs tables. Every tile shares them, so the probes pay just their part.
        ans_bytes += self.table_bytes * probes / self.tiles.max(1);
        if probes == self.counted.len() {
            return pfor_bytes <= ans_bytes;
        }
        (pfor_bytes as f64) < ans_bytes as f64 * (1.0 - CLEAR_SAVING)
    }
}
