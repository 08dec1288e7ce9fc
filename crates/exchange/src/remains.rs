//! What is left of a spectrum, and of a run, after a cut: the facts that markup must restate.

use aird_format::{Interval, Spectrum};

use crate::Record;

/// What a spectrum's metadata says of its points.
pub(crate) struct Sums {
    pub(crate) tic: f64,
    pub(crate) base_peak_mz: Option<f64>,
    pub(crate) base_peak_intensity: Option<f64>,
    pub(crate) lowest_mz: Option<f64>,
    pub(crate) highest_mz: Option<f64>,
}

impl Sums {
    pub(crate) fn of(spectrum: &Spectrum) -> Self {
        let intensity = &spectrum.intensity;
        let points = (0..intensity.len()).filter(|&point| !intensity[point].is_nan());
        // Of equal points the first, as the last of them in reverse.
        let base_peak = points
            .rev()
            .max_by(|&a, &b| intensity[a].total_cmp(&intensity[b]));
        Self {
            tic: intensity.iter().fold(0.0, |sum, value| sum + value),
            base_peak_mz: base_peak.map(|point| spectrum.mz[point]),
            base_peak_intensity: base_peak.map(|point| intensity[point]),
            lowest_mz: spectrum.mz.iter().copied().reduce(f64::min),
            highest_mz: spectrum.mz.iter().copied().reduce(f64::max),
        }
    }
}

/// The part of a scan's range that lies within `mz`; `None` if that is the whole, or nothing.
pub(crate) fn narrowed(range: Interval, mz: Interval) -> Option<Interval> {
    let part = Interval::new(range.low.max(mz.low), range.high.min(mz.high));
    (part.low < part.high && part != range).then_some(part)
}

/// What is left of a run.
#[derive(Clone, Debug, Default)]
pub struct Census {
    /// The spectra of light, those of MS level 1, and those of higher levels.
    by_level: [usize; 3],
    chromatograms: usize,
    pub(crate) times: Option<Interval>,
}

impl Census {
    /// Counts a record that is kept.
    pub fn add(&mut self, record: &Record) {
        let Record::Spectrum(Spectrum { meta, .. }, _) = record else {
            self.chromatograms += 1;
            return;
        };
        self.by_level[usize::from(meta.ms_level.min(2))] += 1;
        if let Some(rt) = meta.rt {
            let times = self.times.get_or_insert(Interval::new(rt, rt));
            *times = Interval::new(times.low.min(rt), times.high.max(rt));
        }
    }

    /// The number of spectra.
    pub fn spectra(&self) -> usize {
        self.by_level.iter().sum()
    }

    /// The number of chromatograms.
    pub fn chromatograms(&self) -> usize {
        self.chromatograms
    }

    pub(crate) fn spectra_of_light(&self) -> usize {
        self.by_level[0]
    }

    pub(crate) fn has_ms1(&self) -> bool {
        self.by_level[1] > 0
    }

    pub(crate) fn has_fragments(&self) -> bool {
        self.by_level[2] > 0
    }
}
