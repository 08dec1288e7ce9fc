//! Stores the integers of spectra that carry them, in place of their floats.
//!
//! A spectrum that has been through [`adopt`] either has no integers, or has them in ascending
//! m/z and has given up every array's values but those of m/z, which cut its stack into tiles.

use std::collections::HashMap;

use aird_format::{
    Feature, Precision, Spectrum,
    codec::{
        ans::EncodeTable,
        bins::{Bin, Histogram},
    },
    layout::{Directory, seal},
    measured::{Measured, Model, Point},
    tile::measured::{MeasuredRecipe, MeasuredSymbols, TABLES},
};
use rayon::prelude::*;

use crate::{
    encoded::{EncodedGroup, EncodedStack},
    record,
    stack::Stack,
    tiling,
};

/// An XIC decodes one tile of every band, and a spectrum decodes its whole band.
const TILE_POINTS: usize = 2048;
/// Bands grow to this height while they stay within the large size; and further within the small.
const USUAL_BAND_HEIGHT: usize = 8;
const LARGE_BAND_POINTS: usize = 1 << 18;
const SMALL_BAND_POINTS: usize = 1 << 14;
/// About this many tiles of a group are counted for its tables.
const COUNTED_TILES: usize = 256;

/// Keeps a spectrum's integers if they can stand for its floats, and otherwise drops them.
pub fn adopt(spectrum: &mut Spectrum, precision: &Precision) {
    let Some(mut measured) = spectrum.measured.take() else {
        return;
    };
    let wanted = precision.is_exact() && spectrum.meta.ms_level > 0;
    if !(wanted && measured.explains(spectrum) && is_in_scan_order(&measured, spectrum)) {
        return;
    }
    measured.sort_by_flight();
    let mut mz = Vec::new();
    measured.calibration.extend_mz(&measured.points, &mut mz);
    if !rises_with_flight(&measured.points, &mz) {
        return;
    }
    record::summarise(spectrum);
    spectrum.mz = mz;
    spectrum.intensity = Vec::new();
    spectrum.arrays[0].values = Vec::new();
    spectrum.measured = Some(measured);
}

/// Whether a stable sort by falling 1/K0 brings the points back from the file's order.
fn is_in_scan_order(measured: &Measured, spectrum: &Spectrum) -> bool {
    let mobilities = spectrum.arrays[0].values.array_windows();
    let mut pairs = measured.points.array_windows().zip(mobilities);
    pairs.all(|([point, next], [mobility, next_mobility])| {
        if point.scan == next.scan {
            point.flight < next.flight
        } else {
            point.scan < next.scan && mobility > next_mobility
        }
    })
}

fn rises_with_flight(points: &[Point], mz: &[f64]) -> bool {
    let mut rises = true;
    for ([point, next], [mz, next_mz]) in points.array_windows().zip(mz.array_windows()) {
        rises &= (point.flight == next.flight) | (mz < next_mz);
    }
    rises
}

fn integers(layer: &Spectrum) -> &Measured {
    let measured = layer.measured.as_deref();
    measured.expect("every layer of a measured stack has its integers")
}

/// Encodes stacks of adopted spectra, which share one recipe.
pub fn encode(stacks: Vec<Stack>) -> EncodedGroup {
    let mut models = Models::default();
    let directories: Vec<Directory> = stacks.iter().map(|it| cut(it, &mut models)).collect();
    let bins = choose_bins(&stacks, &directories);
    let tables: Vec<EncodeTable> = bins.iter().map(|bins| EncodeTable::new(bins)).collect();
    let stacks = stacks.into_par_iter().zip(directories);
    EncodedGroup {
        recipe: seal(MeasuredRecipe::to_bytes(&models.list, &bins)),
        features: vec![Feature::TimsIntegers],
        stacks: stacks
            .map(|(stack, directory)| encode_stack(stack, directory, &tables))
            .collect(),
    }
}

/// The distinct models of a group.
#[derive(Default)]
struct Models {
    list: Vec<Model>,
    numbers: HashMap<Vec<u8>, usize>,
}

impl Models {
    fn number_of(&mut self, model: &Model) -> usize {
        let mut bytes = Vec::new();
        model.write(&mut bytes);
        *self.numbers.entry(bytes).or_insert_with(|| {
            self.list.push(*model);
            self.list.len() - 1
        })
    }
}

/// The stack's bands, slices and terms; the tiles' offsets are left to be filled.
fn cut(stack: &Stack, models: &mut Models) -> Directory {
    let layers = stack.layers.len();
    let points = stack.points();
    let layer_points = (points / layers).max(1);
    let usual_height = (LARGE_BAND_POINTS / layer_points).clamp(1, USUAL_BAND_HEIGHT);
    let height = usual_height.max(SMALL_BAND_POINTS / layer_points);
    let bands = layers.div_ceil(height.min(stack.tallest_band));
    let slices = points.div_ceil(bands * TILE_POINTS);
    let mut directory = Directory {
        band_height: layers.div_ceil(bands),
        ..Directory::default()
    };
    if slices > 1 {
        directory.edges = tiling::edges(&stack.layers, points, slices);
    }
    for layer in &stack.layers {
        let calibration = &integers(layer).calibration;
        let terms = MeasuredRecipe::terms(calibration, models.number_of(&calibration.model));
        directory.positions.push(layer.meta.index);
        directory.curves.push(terms);
    }
    directory
}

fn tile_count(directory: &Directory) -> usize {
    directory.slices() * directory.bands()
}

/// Each layer's points in a tile, counting slice by slice; nothing if there are none.
fn tile_points<'a>(
    stack: &'a Stack,
    directory: &Directory,
    tile: usize,
) -> Option<Vec<&'a [Point]>> {
    let (low, high) = directory.edges_of(tile / directory.bands());
    let mut layers = Vec::new();
    for layer in &stack.layers[directory.layers_of(tile % directory.bands())] {
        let below = |edge: f64| match edge {
            f64::INFINITY => layer.mz.len(),
            _ => layer.mz.partition_point(|&mz| mz < edge),
        };
        layers.push(&integers(layer).points[below(low)..below(high)]);
    }
    layers.iter().any(|it| !it.is_empty()).then_some(layers)
}

fn choose_bins(stacks: &[Stack], directories: &[Directory]) -> Vec<Vec<Bin>> {
    let tiles: usize = directories.iter().map(tile_count).sum();
    let is_sample = tiles > COUNTED_TILES;
    let cutoff = u32::MAX / tiles.div_ceil(COUNTED_TILES) as u32;
    let mut histograms = vec![Histogram::default(); TABLES];
    let mut symbols = MeasuredSymbols::default();
    let mut seen = 0;
    for (stack, directory) in stacks.iter().zip(directories) {
        for tile in 0..tile_count(directory) {
            seen += 1;
            if tiling::scatter(seen) <= cutoff
                && let Some(layers) = tile_points(stack, directory, tile)
            {
                symbols.fill(&layers);
                symbols.count_into(&mut histograms);
            }
        }
    }
    if is_sample {
        histograms.iter().map(Histogram::bins_for_sample).collect()
    } else {
        histograms.iter().map(Histogram::bins).collect()
    }
}

fn encode_stack(stack: Stack, directory: Directory, tables: &[EncodeTable]) -> EncodedStack {
    let encode_tile = |symbols: &mut MeasuredSymbols, tile| {
        let Some(layers) = tile_points(&stack, &directory, tile) else {
            return Vec::new();
        };
        symbols.fill(&layers);
        seal(symbols.encode(tables))
    };
    let tiles: Vec<Vec<u8>> = (0..tile_count(&directory))
        .into_par_iter()
        .map_init(MeasuredSymbols::default, encode_tile)
        .collect();
    EncodedStack {
        source: stack,
        tiles,
        directory,
    }
}
