use serde::Serialize;

use crate::{Array, Polarity, Precursor};

/// A chromatogram that the source stored, such as a TIC or an SRM transition.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Chromatogram {
    /// Everything but the points.
    pub meta: ChromatogramMeta,
    /// Each point's time in the source's unit, which keeps it exact; see [`Chromatogram::rt`].
    pub time: Vec<f64>,
    /// Each point's intensity.
    pub intensity: Vec<f64>,
    /// Further arrays, each with one value per point.
    pub arrays: Vec<Array>,
}

impl Chromatogram {
    /// A chromatogram with no further arrays.
    pub fn new(meta: ChromatogramMeta, time: Vec<f64>, intensity: Vec<f64>) -> Self {
        Self {
            meta,
            time,
            intensity,
            arrays: Vec::new(),
        }
    }

    /// Keeps the points at `indices`, in that order.
    #[doc(hidden)]
    pub fn gather(&mut self, indices: &[usize]) {
        let others = self.arrays.iter_mut().map(|array| &mut array.values);
        for values in others.chain([&mut self.time, &mut self.intensity]) {
            *values = indices.iter().map(|&index| values[index]).collect();
        }
    }

    /// Each point's time in seconds.
    pub fn rt(&self) -> Vec<f64> {
        self.time
            .iter()
            .map(|time| time * self.meta.seconds_per_unit)
            .collect()
    }
}

/// What is known of a chromatogram without decoding its points.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ChromatogramMeta {
    /// The 0-based position among the run's chromatograms. The writer sets it.
    pub index: usize,
    /// The native id.
    pub id: String,
    /// The ions' polarity.
    pub polarity: Option<Polarity>,
    /// The first stage's isolation, for a transition.
    pub precursor: Option<Precursor>,
    /// The second stage's target m/z, for a transition.
    pub product_mz: Option<f64>,
    /// The length of the time array's unit: 1 for seconds, 60 for minutes.
    pub seconds_per_unit: f64,
}

impl Default for ChromatogramMeta {
    fn default() -> Self {
        Self {
            index: 0,
            id: String::new(),
            polarity: None,
            precursor: None,
            product_mz: None,
            seconds_per_unit: 1.0,
        }
    }
}
