//! OpenMS's estimate of noise: a median over nearby points, read from a coarse histogram.

use super::OpenMsVersion;

const BINS: usize = 30;
const HALF_WINDOW_SECONDS: f64 = 500.0;
const CEILING_IN_DEVIATIONS: f64 = 3.0;
const MIN_POINTS: usize = 10;
const NOISE_OF_SPARSE_WINDOW: f64 = 1e20;

pub(super) struct Noise<'a> {
    rt: &'a [f64],
    intensity: &'a [f64],
    bin_width: f64,
    version: OpenMsVersion,
}

impl<'a> Noise<'a> {
    pub fn new(rt: &'a [f64], intensity: &'a [f64], version: OpenMsVersion) -> Self {
        let count = intensity.len() as f64;
        let mean = intensity.iter().sum::<f64>() / count;
        let variance = intensity
            .iter()
            .map(|value| (value - mean).powi(2))
            .sum::<f64>()
            / count;
        let ceiling = mean + CEILING_IN_DEVIATIONS * variance.sqrt();
        Self {
            rt,
            intensity,
            bin_width: (ceiling / BINS as f64).max(1.0),
            version,
        }
    }

    pub fn signal_to_noise(&self, point: usize) -> f64 {
        let centre = self.rt[point];
        let first = self
            .rt
            .partition_point(|&rt| rt < centre - HALF_WINDOW_SECONDS);
        let end = self
            .rt
            .partition_point(|&rt| rt <= centre + HALF_WINDOW_SECONDS);
        let nearby = &self.intensity[first..end];
        if nearby.len() < MIN_POINTS {
            return self.intensity[point] / NOISE_OF_SPARSE_WINDOW;
        }
        let mut histogram = [0; BINS];
        for value in nearby {
            histogram[((value / self.bin_width) as usize).min(BINS - 1)] += 1;
        }
        let (mut bin, mut rank) = (0, nearby.len().div_ceil(2));
        while rank > histogram[bin] {
            rank -= histogram[bin];
            bin += 1;
        }
        let within_bin = match self.version {
            OpenMsVersion::V3_6 => rank as f64 / histogram[bin] as f64,
            OpenMsVersion::V3_3 => 0.5,
        };
        let noise = (bin as f64 + within_bin) * self.bin_width;
        self.intensity[point] / noise.max(1.0)
    }
}
