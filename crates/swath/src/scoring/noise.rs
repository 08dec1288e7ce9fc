//! OpenMS's estimate of noise: a median over nearby points, read from a coarse histogram.

use std::ops::Range;

use super::{OpenMsVersion, vectors::mean};

const BINS: usize = 30;
const HALF_WINDOW_SECONDS: f64 = 500.0;
const CEILING_IN_DEVIATIONS: f64 = 3.0;
const MIN_POINTS: usize = 10;
const NOISE_OF_SPARSE_WINDOW: f64 = 1e20;

pub(super) struct Noise<'a> {
    intensity: &'a [f64],
    bin_width: f64,
    version: OpenMsVersion,
    /// The last estimate and its points. In a short trace they are the same for every peak.
    last: (Range<usize>, f64),
}

/// The points that the noise at one point is estimated from.
pub(super) fn points_near(rt: &[f64], point: usize) -> Range<usize> {
    let first = rt.partition_point(|&time| time < rt[point] - HALF_WINDOW_SECONDS);
    first..rt.partition_point(|&time| time <= rt[point] + HALF_WINDOW_SECONDS)
}

impl<'a> Noise<'a> {
    pub fn new(intensity: &'a [f64], version: OpenMsVersion) -> Self {
        let mean = mean(intensity);
        let squares: f64 = intensity.iter().map(|value| (value - mean).powi(2)).sum();
        let ceiling = mean + CEILING_IN_DEVIATIONS * (squares / intensity.len() as f64).sqrt();
        Self {
            intensity,
            bin_width: (ceiling / BINS as f64).max(1.0),
            version,
            last: (0..0, NOISE_OF_SPARSE_WINDOW),
        }
    }

    /// `nearby` comes from [`points_near`].
    pub fn signal_to_noise(&mut self, point: usize, nearby: &Range<usize>) -> f64 {
        if self.last.0 != *nearby {
            self.last = (nearby.clone(), self.level(&self.intensity[nearby.clone()]));
        }
        self.intensity[point] / self.last.1
    }

    fn level(&self, values: &[f64]) -> f64 {
        if values.len() < MIN_POINTS {
            return NOISE_OF_SPARSE_WINDOW;
        }
        let mut histogram = [0; BINS];
        histogram[0] = values.iter().filter(|&&v| v < self.bin_width).count();
        let mut rank = values.len().div_ceil(2);
        // Most traces are mostly zeros, and then the other bins do not matter.
        if histogram[0] < rank {
            histogram[0] = 0;
            for value in values {
                histogram[((value / self.bin_width) as usize).min(BINS - 1)] += 1;
            }
        }
        let mut bin = 0;
        while rank > histogram[bin] {
            rank -= histogram[bin];
            bin += 1;
        }
        let within_bin = match self.version {
            OpenMsVersion::V3_6 => rank as f64 / histogram[bin] as f64,
            OpenMsVersion::V3_3 => 0.5,
        };
        ((bin as f64 + within_bin) * self.bin_width).max(1.0)
    }
}
