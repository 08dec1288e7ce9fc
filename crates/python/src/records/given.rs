//! The same dataclasses on their way in, read by attribute.

use std::collections::HashMap;

use aird_format::{
    Array, Chromatogram, ChromatogramMeta, Interval, Precursor, Spectrum, SpectrumMeta,
};
use numpy::PyReadonlyArray1;
use pyo3::{prelude::*, types::PyDict};

use crate::{
    error::OrRaise,
    keywords::{POLARITIES, REPRESENTATIONS, choose},
};

type Values<'py> = PyReadonlyArray1<'py, f64>;
type Terms = HashMap<String, (Option<String>, Option<String>)>;

#[derive(FromPyObject)]
pub struct GivenPrecursor {
    mz: Option<f64>,
    charge: Option<i32>,
    intensity: Option<f64>,
    target_mz: Option<f64>,
    lower_offset: Option<f64>,
    upper_offset: Option<f64>,
    energy: Option<f64>,
    activation: Option<String>,
}

impl From<GivenPrecursor> for Precursor {
    fn from(given: GivenPrecursor) -> Self {
        let mut precursor = Self::default();
        precursor.selected_mz = given.mz;
        precursor.charge = given.charge;
        precursor.intensity = given.intensity;
        precursor.target_mz = given.target_mz;
        precursor.lower_offset = given.lower_offset;
        precursor.upper_offset = given.upper_offset;
        precursor.energy = given.energy;
        precursor.activation = given.activation;
        precursor
    }
}

#[derive(FromPyObject)]
pub struct GivenSpectrum<'py> {
    mz: Values<'py>,
    intensity: Values<'py>,
    rt: Option<f64>,
    ms_level: u8,
    id: String,
    precursors: Vec<GivenPrecursor>,
    polarity: Option<String>,
    representation: Option<String>,
    faims_voltage: Option<f64>,
    mobility: Option<f64>,
    mobility_range: Option<[f64; 2]>,
    tic: Option<f64>,
    base_peak_mz: Option<f64>,
    base_peak_intensity: Option<f64>,
    scan_ranges: Vec<[f64; 2]>,
    analyser: Option<String>,
    filter_string: Option<String>,
    injection_time: Option<f64>,
    parent_id: Option<String>,
    function: Option<u32>,
    lock_mass: bool,
    scan_type: Option<String>,
    source_energy: Option<f64>,
    stated_scan: Option<u64>,
    arrays: Bound<'py, PyDict>,
    array_terms: Terms,
}

impl GivenSpectrum<'_> {
    pub fn copy(self) -> PyResult<Spectrum> {
        let mut meta = SpectrumMeta::default();
        meta.rt = self.rt;
        meta.ms_level = self.ms_level;
        meta.id = self.id;
        meta.precursors = self.precursors.into_iter().map(Into::into).collect();
        meta.polarity = choose("polarity", self.polarity, &POLARITIES)?;
        meta.representation = choose("representation", self.representation, &REPRESENTATIONS)?;
        meta.faims_voltage = self.faims_voltage;
        meta.mobility = self.mobility;
        meta.mobility_range = self.mobility_range.map(Into::into);
        meta.tic = self.tic;
        meta.base_peak_mz = self.base_peak_mz;
        meta.base_peak_intensity = self.base_peak_intensity;
        for [low, high] in self.scan_ranges {
            meta.scan_ranges.push(Interval::new(low, high));
        }
        meta.analyser = self.analyser;
        meta.filter_string = self.filter_string;
        meta.injection_time = self.injection_time;
        meta.parent_id = self.parent_id;
        meta.function = self.function;
        meta.lock_mass = self.lock_mass;
        meta.scan_type = self.scan_type.map(|it| it.parse()).transpose().or_raise()?;
        meta.source_energy = self.source_energy;
        meta.scan = self.stated_scan;
        let mut spectrum = Spectrum::new(meta, copy(&self.mz), copy(&self.intensity));
        spectrum.arrays = arrays(&self.arrays, self.array_terms)?;
        Ok(spectrum)
    }
}

#[derive(FromPyObject)]
pub struct GivenChromatogram<'py> {
    rt: Values<'py>,
    intensity: Values<'py>,
    id: String,
    precursor: Option<GivenPrecursor>,
    product_mz: Option<f64>,
    polarity: Option<String>,
    arrays: Bound<'py, PyDict>,
    array_terms: Terms,
}

impl GivenChromatogram<'_> {
    pub fn copy(self) -> PyResult<Chromatogram> {
        let mut meta = ChromatogramMeta::default();
        meta.id = self.id;
        meta.precursor = self.precursor.map(Into::into);
        meta.product_mz = self.product_mz;
        meta.polarity = choose("polarity", self.polarity, &POLARITIES)?;
        let mut chromatogram = Chromatogram::new(meta, copy(&self.rt), copy(&self.intensity));
        chromatogram.arrays = arrays(&self.arrays, self.array_terms)?;
        Ok(chromatogram)
    }
}

fn copy(values: &Values<'_>) -> Vec<f64> {
    values.as_array().to_vec()
}

fn arrays(values: &Bound<'_, PyDict>, mut terms: Terms) -> PyResult<Vec<Array>> {
    let array = |(name, values): (Bound<'_, PyAny>, Bound<'_, PyAny>)| {
        let mut array = Array::new(name.extract::<String>()?, copy(&values.extract()?));
        (array.accession, array.unit) = terms.remove(&array.name).unwrap_or_default();
        Ok(array)
    };
    values.iter().map(array).collect()
}
