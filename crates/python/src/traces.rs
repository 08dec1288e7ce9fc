//! Many traces in two flat arrays, which `aird.Traces` cuts into views.

use numpy::IntoPyArray;
use pyo3::{prelude::*, types::PyTuple};

use crate::table::signed;

/// Traces that follow one another share their times where those are equal, as most are.
#[derive(Default)]
pub struct Traces {
    rt: Vec<f64>,
    intensity: Vec<f64>,
    /// For each trace: where its times start, where its intensities start, and its length.
    spans: Vec<[usize; 3]>,
    last_rt_start: usize,
}

impl Traces {
    /// Sets the trace at a position; they may come in any order.
    pub fn insert(&mut self, position: usize, rt: &[f64], intensity: &[f64]) {
        let bits = |time: &f64| time.to_bits();
        if !self.rt[self.last_rt_start..]
            .iter()
            .map(bits)
            .eq(rt.iter().map(bits))
        {
            self.last_rt_start = self.rt.len();
            self.rt.extend_from_slice(rt);
        }
        self.spans
            .resize(self.spans.len().max(position + 1), [0; 3]);
        self.spans[position] = [self.last_rt_start, self.intensity.len(), rt.len()];
        self.intensity.extend_from_slice(intensity);
    }

    /// The times and intensities of one trace.
    pub fn get(&self, position: usize) -> (&[f64], &[f64]) {
        let [rt, intensity, length] = self.spans[position];
        (
            &self.rt[rt..][..length],
            &self.intensity[intensity..][..length],
        )
    }

    pub fn into_arrays(self, py: Python<'_>) -> PyResult<Bound<'_, PyTuple>> {
        let spans = signed(self.spans.into_flattened());
        (
            self.rt.into_pyarray(py),
            self.intensity.into_pyarray(py),
            spans.into_pyarray(py),
        )
            .into_pyobject(py)
    }
}
