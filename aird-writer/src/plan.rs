//! Chooses a group's recipe by trying the options on a sample of its tiles.
//!
//! 1. `mappings` lists the ways of making each stream's values integers, and `grid` looks for the
//!    even steps of profile data.
//! 2. `sample` picks some tiles from all over the group.
//! 3. `search` measures each arrangement of their points, with the `columns` that suit it.
//!
//! Only the values are consulted. Every recipe stores every value within its bound, so an unlucky
//! sample costs only size.

mod columns;
mod contexts;
mod grid;
mod keying;
mod mappings;
mod sample;
mod scales;
mod search;
#[cfg(test)]
mod tests;
mod trial;

use aird_format::{
    Precision, Spectrum,
    tile::{Curve, Grid, INTENSITY, MZ, Order, Spacing, Stream, TileKeys},
};

pub use self::grid::{Fits, is_evenly_spaced};
use self::{
    keying::Keying,
    mappings::{Candidate, Values},
    sample::Sample,
    search::Search,
};
use crate::{
    quantizer::{Bound, Quantizer},
    stack::Stack,
    tiling::Points,
};

/// How the points of a tile are arranged.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arrangement {
    Spectra,
    /// By spectrum, with m/z counted from each spectrum's grid.
    Grid(Spacing),
    /// Neighbours on one trace are at most `reach` times their m/z apart.
    Traces {
        reach: f64,
    },
}

/// All that is needed to turn a group's points into integers.
pub struct Plan {
    pub arrangement: Arrangement,
    pub zeros_apart: bool,
    /// One for each stream.
    pub quantizers: Vec<Quantizer>,
    pub streams: Vec<Stream>,
    pub grid: Option<Grid>,
    /// What the sample took.
    pub bits_per_point: f32,
}

impl Arrangement {
    pub fn order(self) -> Order {
        match self {
            Self::Spectra | Self::Grid(_) => Order::BySpectrum,
            Self::Traces { .. } => Order::ByTrace,
        }
    }
}

impl Plan {
    /// Chooses for sorted `stacks`. Returns their grids and scales too, as far as it uses them.
    pub fn choose(stacks: &[Stack], precision: &Precision) -> (Self, Vec<Fits>) {
        let spectra: Vec<&Spectrum> = stacks.iter().flat_map(|stack| &stack.layers).collect();
        let zeros_apart = mappings::zeros_are_common(&spectra);
        let sampling = grid::sampling(&spectra);
        let candidates = candidates(&spectra, precision, zeros_apart);

        let mz_is_exact = bound(precision, MZ) == Bound::Exact;
        let mut fits = Vec::new();
        for stack in stacks {
            let mut own = Fits::new(stack, sampling, mz_is_exact);
            own.find_scales(stack, &candidates);
            fits.push(own);
        }

        let sample = Sample::new(stacks, &fits);
        let mut search = Search::new(&sample, candidates, zeros_apart);
        let mut arrangements = vec![Arrangement::Spectra];
        arrangements.extend(sampling.map(|sampling| Arrangement::Grid(sampling.spacing)));
        if stacks.iter().any(|stack| stack.layers.len() > 1) {
            arrangements.push(search.best_reach());
        }
        let plan = search.best_plan(&arrangements);
        for own in &mut fits {
            own.keep_for(&plan);
        }
        (plan, fits)
    }

    /// A tile's points, given by spectrum, as integers. `curves` are those of the tile's stack.
    pub fn tile_keys(&self, mut points: Points, curves: &[Curve]) -> TileKeys {
        if let Arrangement::Traces { reach } = self.arrangement {
            points = points.by_trace(reach);
        }
        let shape = points.shape(self.zeros_apart);
        let keying = Keying {
            points: &points,
            zeros: &shape.zeros,
            arrangement: self.arrangement,
            curves,
        };
        let mut streams = Vec::with_capacity(self.quantizers.len());
        for (stream, quantizer) in self.quantizers.iter().enumerate() {
            streams.push(keying.keys(stream, quantizer));
        }
        TileKeys {
            shape,
            height: points.height,
            steps: points.steps,
            streams,
        }
    }
}

fn bound(precision: &Precision, stream: usize) -> Bound {
    match stream {
        MZ => Bound::new(precision.mz_error, precision.mz_relative_error),
        INTENSITY => Bound::new(
            precision.intensity_absolute_error,
            precision.intensity_relative_error,
        ),
        _ => Bound::Exact,
    }
}

/// The mappings to try for each stream.
fn candidates(
    spectra: &[&Spectrum],
    precision: &Precision,
    zeros_apart: bool,
) -> Vec<Vec<Candidate>> {
    let mut candidates = Vec::new();
    for stream in 0..2 + spectra[0].arrays.len() {
        let values = Values::new(spectra, stream, stream == INTENSITY && zeros_apart);
        candidates.push(mappings::candidates(&values, bound(precision, stream)));
    }
    candidates
}
