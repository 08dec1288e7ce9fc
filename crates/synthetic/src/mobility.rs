//! Ion mobility as a timsTOF measures it: each ion is spread over a few scans of a ramp.

use aird_format::Array;

use crate::{
    Peptide,
    random::{Purpose, Random},
};

pub const NAME: &str = "mean inverse reduced ion mobility array";
pub const ACCESSION: &str = "MS:1003006";
pub const UNIT: &str = "MS:1002814";
pub const SCANS_PER_ION: usize = 5;
/// The distance between scans, and the standard deviation of an ion's spread.
const STEP: f64 = 1.0 / 256.0;
const BACKGROUND_RANGE: (f64, f64) = (0.65, 1.35);

/// An ion's m/z decides its mobility, so that every scan agrees on it.
fn random_for(mz: f64, use_number: u64) -> Random {
    Random::new(0, Purpose::Mobility, &[mz.to_bits(), use_number])
}

/// Larger ions are slower, and more highly charged ones quicker.
pub fn of_precursor(mz: f64, charge: u8) -> f64 {
    let trend = 0.62 + 0.000_6 * mz - 0.08 * (f64::from(charge) - 2.0);
    trend + 0.03 * random_for(mz, 0).normal()
}

/// What a library from another day's calibration states.
pub fn in_library(peptide: &Peptide) -> f64 {
    0.96 * peptide.mobility() + 0.02 + 0.004 * random_for(peptide.precursor_mz, 1).normal()
}

pub fn of_background(mz: f64) -> f64 {
    let (low, high) = BACKGROUND_RANGE;
    (random_for(mz, 0).between(low, high) / STEP).round() * STEP
}

/// The mobility of each scan near `centre`, and its intensity as a share of the highest possible.
pub fn scans(centre: f64) -> impl Iterator<Item = (f64, f64)> {
    let first = (centre / STEP).round() - (SCANS_PER_ION / 2) as f64;
    (0..SCANS_PER_ION).map(move |scan| {
        let mobility = (first + scan as f64) * STEP;
        let distance = (mobility - centre) / STEP;
        (mobility, (-0.5 * distance * distance).exp())
    })
}

pub fn array(values: Vec<f64>) -> Array {
    let mut array = Array::new(NAME, values);
    array.accession = Some(ACCESSION.to_owned());
    array.unit = Some(UNIT.to_owned());
    array
}
