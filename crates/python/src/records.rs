//! Spectra and chromatograms as the dataclasses of `aird._records`. NumPy takes over each vector.

mod given;

use aird_format::{Array, Chromatogram, Precursor, Spectrum, SpectrumMeta};
use numpy::IntoPyArray;
use pyo3::{
    IntoPyObjectExt,
    prelude::*,
    sync::PyOnceLock,
    types::{PyDict, PyTuple, PyType},
};

pub use self::given::{GivenChromatogram, GivenPrecursor, GivenSpectrum};
use crate::keywords::{POLARITIES, REPRESENTATIONS, name_of};

/// Calls a dataclass with its fields in their declared order, which is quicker than by name.
macro_rules! construct {
    ($py:ident, $class:literal, $($field:expr),+ $(,)?) => {{
        static CLASS: PyOnceLock<Py<PyType>> = PyOnceLock::new();
        let fields = PyTuple::new($py, [$($field.into_bound_py_any($py)?),+])?;
        CLASS.import($py, "aird._records", $class)?.call1(fields)
    }};
}

pub fn spectrum(py: Python<'_>, spectrum: Spectrum) -> PyResult<Bound<'_, PyAny>> {
    let Spectrum {
        meta,
        mz,
        intensity,
        arrays,
        ..
    } = spectrum;
    let precursors: PyResult<Vec<_>> = meta
        .precursors
        .into_iter()
        .map(|each| precursor(py, each))
        .collect();
    let (arrays, terms) = named_arrays(py, arrays)?;
    construct!(
        py,
        "Spectrum",
        mz.into_pyarray(py),
        intensity.into_pyarray(py),
        meta.rt,
        meta.ms_level,
        meta.id,
        PyTuple::new(py, precursors?)?,
        name_of(meta.polarity, &POLARITIES),
        name_of(meta.representation, &REPRESENTATIONS),
        meta.faims_voltage,
        meta.mobility,
        meta.mobility_range,
        meta.tic,
        meta.base_peak_mz,
        meta.base_peak_intensity,
        arrays,
        terms,
        meta.index,
        PyTuple::new(py, meta.scan_ranges.iter().map(|it| (it.low, it.high)))?,
        meta.analyser,
        meta.filter_string,
        meta.injection_time,
        meta.parent_id,
        meta.function,
        meta.lock_mass,
        meta.scan_type.map(|it| it.to_string()),
        meta.source_energy,
        meta.scan,
    )
}

pub fn chromatogram(py: Python<'_>, chromatogram: Chromatogram) -> PyResult<Bound<'_, PyAny>> {
    let rt = chromatogram.rt();
    let Chromatogram {
        meta,
        intensity,
        arrays,
        ..
    } = chromatogram;
    let (arrays, terms) = named_arrays(py, arrays)?;
    construct!(
        py,
        "Chromatogram",
        rt.into_pyarray(py),
        intensity.into_pyarray(py),
        meta.id,
        meta.precursor.map(|each| precursor(py, each)).transpose()?,
        meta.product_mz,
        name_of(meta.polarity, &POLARITIES),
        arrays,
        terms,
        meta.index,
    )
}

fn precursor(py: Python<'_>, precursor: Precursor) -> PyResult<Bound<'_, PyAny>> {
    construct!(
        py,
        "Precursor",
        precursor.selected_mz,
        precursor.charge,
        precursor.intensity,
        precursor.target_mz,
        precursor.lower_offset,
        precursor.upper_offset,
        precursor.energy,
        precursor.activation,
    )
}

/// The values and the terms by name. A name that repeats gets a number.
fn named_arrays(
    py: Python<'_>,
    arrays: Vec<Array>,
) -> PyResult<(Bound<'_, PyDict>, Bound<'_, PyDict>)> {
    let values = PyDict::new(py);
    let terms = PyDict::new(py);
    for array in arrays {
        let mut name = array.name.clone();
        let mut number = 1;
        while values.contains(&name)? {
            number += 1;
            name = format!("{} ({number})", array.name);
        }
        values.set_item(&name, array.values.into_pyarray(py))?;
        terms.set_item(name, (array.accession, array.unit))?;
    }
    Ok((values, terms))
}

/// The scan number in a native id.
#[pyfunction]
pub fn scan_number(id: String) -> Option<u64> {
    let mut meta = SpectrumMeta::default();
    meta.id = id;
    meta.scan_number()
}

/// The lower and upper m/z that a precursor isolates.
#[pyfunction]
pub fn window_bounds(precursor: GivenPrecursor) -> Option<(f64, f64)> {
    Precursor::from(precursor).window()?.bounds
}
