//! One stream of a group, with a sample from which its mappings are judged.

use aird_format::Spectrum;

use crate::stack;

const SAMPLE_VALUES: usize = 4096;
/// One value in so many may be an outlier, and left to a patch.
pub const OUTLIER_SHARE: usize = 200;

pub struct Values<'a> {
    pub spectra: &'a [&'a Spectrum],
    pub stream: usize,
    /// All the group's points, zeros included.
    pub points: usize,
    /// Ascending.
    pub sample: Vec<f64>,
    /// About how many values the sample stands for.
    pub count: usize,
    skip_zeros: bool,
}

impl<'a> Values<'a> {
    pub fn new(spectra: &'a [&'a Spectrum], stream: usize, skip_zeros: bool) -> Self {
        let points = spectra.iter().map(|spectrum| spectrum.mz.len()).sum();
        let mut sample = sample(spectra, points, stream);
        let with_zeros = sample.len();
        sample.retain(|&value| counts(value, skip_zeros));
        sample.sort_unstable_by(f64::total_cmp);
        Self {
            spectra,
            stream,
            points,
            count: points * sample.len() / with_zeros.max(1),
            sample,
            skip_zeros,
        }
    }

    pub fn all(&self) -> impl Iterator<Item = f64> {
        let streams = self
            .spectra
            .iter()
            .map(|spectrum| stack::stream(spectrum, self.stream));
        streams
            .flatten()
            .copied()
            .filter(|&value| counts(value, self.skip_zeros))
    }

    /// The lowest value but for outliers.
    pub fn low(&self) -> f64 {
        self.sample
            .get(self.sample.len() / OUTLIER_SHARE)
            .copied()
            .unwrap_or(0.0)
    }

    /// The size of the median.
    pub fn typical(&self) -> f64 {
        self.sample.get(self.sample.len() / 2).unwrap_or(&1.0).abs()
    }
}

fn counts(value: f64, skip_zeros: bool) -> bool {
    !(skip_zeros && value.to_bits() == 0)
}

/// Values from all over the spectra, at uneven steps so that equal spectra offer different ones.
fn sample(spectra: &[&Spectrum], points: usize, stream: usize) -> Vec<f64> {
    const RANDOM_FACTOR: u64 = 0x5851_f42d_4c95_7f2d;
    let stride = points / SAMPLE_VALUES;
    let mut sample = Vec::new();
    let mut next = 0;
    let mut random = 1u64;
    for spectrum in spectra {
        let values = stack::stream(spectrum, stream);
        while let Some(&value) = values.get(next) {
            sample.push(value);
            random = random.wrapping_mul(RANDOM_FACTOR).wrapping_add(1);
            next += 1 + (random >> 33) as usize % (2 * stride + 1);
        }
        next -= values.len();
    }
    sample
}
