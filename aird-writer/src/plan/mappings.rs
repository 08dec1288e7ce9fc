//! The ways of turning one stream into integers that its values make worth trying.
//!
//! Nothing is decided here: the search measures each candidate, patches included.

mod exact;
mod rounded;
mod tables;
mod values;

use aird_format::{
    Codec, Spectrum,
    tile::{INTENSITY, MZ, Mapping},
};

pub use self::values::Values;
use super::{Arrangement, scales};
use crate::quantizer::{Bound, Quantizer};

/// Zeros are set apart if more than one point in so many is one.
const COMMON_ZEROS: usize = 100;
/// What a spectrum's own scale takes in the directory.
const SCALE_BITS: f32 = 50.0;
/// Rounding cannot beat an exact mapping whose steps are this many times its own.
const CLEARLY_COARSER: f64 = 4.0;
/// An exact mapping cannot beat rounding to steps this many times its own.
const CLEARLY_FINER: f64 = 16.0;

pub struct Candidate {
    pub quantizer: Quantizer,
    /// What the mapping's own table or scales cost.
    pub bits_per_point: f32,
    /// Whether this is for m/z on a grid, and for nothing else.
    for_grid: bool,
}

impl Candidate {
    fn new(mapping: Mapping, bound: Bound, values: &Values) -> Self {
        let mut bytes = Vec::new();
        mapping.write(&mut bytes, Codec::Zlib);
        let mut bits = bytes.len() as f32 * 8.0;
        if matches!(mapping, Mapping::PerLayer { .. }) {
            bits += SCALE_BITS * values.spectra.len() as f32;
        }
        Self {
            bits_per_point: bits / values.points.max(1) as f32,
            // Keys count from the low end, where the bins are finest.
            quantizer: Quantizer::new(mapping, bound).counting_from(values.low()),
            for_grid: false,
        }
    }

    fn for_grid(quantizer: Quantizer) -> Self {
        Self {
            quantizer,
            bits_per_point: 0.0,
            for_grid: true,
        }
    }

    pub fn suits(&self, stream: usize, arrangement: Arrangement) -> bool {
        self.for_grid == (stream == MZ && matches!(arrangement, Arrangement::Grid(_)))
    }
}

pub fn zeros_are_common(spectra: &[&Spectrum]) -> bool {
    let sample = Values::new(spectra, INTENSITY, false).sample;
    let zeros = sample.iter().filter(|value| value.to_bits() == 0).count();
    zeros * COMMON_ZEROS > sample.len()
}

/// The mappings to try, the likeliest first. Some suit each arrangement.
pub fn candidates(values: &Values, bound: Bound) -> Vec<Candidate> {
    let mut mappings = plain_mappings(values, bound);
    // A grid needs a mapping that can work out the key of any value.
    let is_computed = mappings.iter().any(|(mapping, _)| mapping.is_computed());
    if mappings.is_empty() || (values.stream == MZ && !is_computed) {
        mappings.push((Mapping::Bits { shift: 0 }, bound));
    }

    let mut candidates = Vec::new();
    for (mapping, bound) in &mappings {
        candidates.push(Candidate::new(mapping.clone(), *bound, values));
    }
    for table in tables::mappings(values, bound) {
        candidates.push(Candidate::new(table, bound, values));
    }
    if values.stream <= INTENSITY
        && let Some(mapping) = scales::mapping(values.spectra, values.stream)
    {
        candidates.push(Candidate::new(mapping, Bound::Exact, values));
    }
    if values.stream == MZ {
        let computed = mappings
            .into_iter()
            .filter(|(mapping, _)| mapping.is_computed());
        let plain = computed.map(|(mapping, bound)| Quantizer::new(mapping, bound));
        candidates.extend(
            plain
                .chain(rounded::holding(values, bound))
                .map(Candidate::for_grid),
        );
    }
    candidates
}

/// Rounding to the bound and the exact mappings, less those that clearly cannot win.
fn plain_mappings(values: &Values, bound: Bound) -> Vec<(Mapping, Bound)> {
    let typical = values.typical();
    let rounding_step = 2.0 * bound.reach(typical);
    let mut exact = exact::mappings(values);
    let exact_is_coarser = exact
        .iter()
        .any(|mapping| step_at(mapping, typical) >= CLEARLY_COARSER * rounding_step);
    exact.retain(|mapping| step_at(mapping, typical) * CLEARLY_FINER >= rounding_step);

    let mut mappings = Vec::new();
    match bound {
        Bound::Absolute(error) if !exact_is_coarser => {
            mappings.push((rounded::fixed_point(error), bound));
        }
        // Its steps grow with the values, so it may win on the large ones.
        Bound::Relative(error) => mappings.push((rounded::logarithmic(error, values), bound)),
        _ => {}
    }
    mappings.extend(exact.into_iter().map(|mapping| (mapping, Bound::Exact)));
    mappings
}

/// The distance between the values of two neighbouring keys near `value`.
fn step_at(mapping: &Mapping, value: f64) -> f64 {
    let mut pair = Vec::new();
    mapping.values(mapping.key(value), &[0, 1], &[], &mut pair);
    (pair[1] - pair[0]).abs()
}
