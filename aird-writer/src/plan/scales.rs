//! Recovers the scale of each spectrum whose values have been through MS-Numpress.
//!
//! Such values look like full 64-bit floats, but are small integers over a scale that the
//! encoder derived from the spectrum's own extremes.

use aird_format::{Spectrum, tile::Mapping};

use crate::stack;

const PROBES: usize = 6;

/// The mapping of a stream, if most of a few spectra have a scale for it.
pub fn mapping(spectra: &[&Spectrum], stream: usize) -> Option<Mapping> {
    let long: Vec<&[f64]> = spectra
        .iter()
        .map(|spectrum| stack::stream(spectrum, stream))
        .filter(|values| values.len() >= PROBES)
        .collect();
    let probes = long.iter().step_by(long.len().div_ceil(PROBES).max(1));
    // Short mantissas fit any scale, and have cheaper mappings of their own.
    let is_full = |values: &[f64]| {
        values
            .iter()
            .take(64)
            .any(|value| value.to_bits().trailing_zeros() < 8)
    };
    let scaled = |logarithmic: &bool| {
        probes
            .clone()
            .filter(|values| is_full(values) && scale(values, *logarithmic).is_some())
            .count()
            * 2
            > probes.len()
    };
    [false, true]
        .into_iter()
        .find(scaled)
        .map(|logarithmic| Mapping::PerLayer { logarithmic })
}

pub fn scale(values: &[f64], logarithmic: bool) -> Option<f64> {
    let plain = |value: f64| if logarithmic { value.ln_1p() } else { value };
    let estimate = if logarithmic {
        f64::from(u16::MAX) / plain(values.iter().copied().fold(0.0, f64::max)).max(1.0)
    } else {
        let bends = values
            .windows(3)
            .map(|three| ((three[2] - 2.0 * three[1] + three[0]).abs() + 1.0).ceil());
        f64::from(i32::MAX)
            / bends
                .chain(values.iter().copied().take(2))
                .fold(0.0, f64::max)
    };
    let probes = values.iter().filter(|&&value| value != 0.0).take(PROBES);
    let fits = |scale: &f64| {
        probes
            .clone()
            .map(|&value| plain(value) * scale)
            .all(|steps| (steps - steps.round()).abs() < 1e-4)
    };
    [0.0, -1.0, 1.0]
        .into_iter()
        .map(|offset| estimate.floor() + offset)
        .filter(|scale| (1.0..1e15).contains(scale))
        .find(fits)
}
