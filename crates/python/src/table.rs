//! Columns on their way to `aird.Table`.

use aird_format::{Polarity, Precursor, Result, SpectrumMeta};
use aird_reader::Points;
use numpy::IntoPyArray;
use pyo3::{prelude::*, types::PyDict};

use crate::keywords::{POLARITIES, name_of};

/// The metadata of spectra, a column for each field. What is missing is NaN, or 0 in integers.
pub fn metadata<'py>(py: Python<'py>, metas: &[SpectrumMeta]) -> PyResult<Bound<'py, PyDict>> {
    let integers = |field: fn(&SpectrumMeta) -> i64| {
        metas.iter().map(field).collect::<Vec<_>>().into_pyarray(py)
    };
    let floats = |field: fn(&SpectrumMeta) -> Option<f64>| {
        metas
            .iter()
            .map(|meta| field(meta).unwrap_or(f64::NAN))
            .collect::<Vec<_>>()
            .into_pyarray(py)
    };
    let texts = |field: fn(&SpectrumMeta) -> Option<&str>| {
        let texts = metas.iter().map(|meta| field(meta).unwrap_or_default());
        texts.collect::<Vec<_>>()
    };
    let sign = |polarity: Option<Polarity>| name_of(polarity, &POLARITIES).unwrap_or_default();

    let columns = PyDict::new(py);
    columns.set_item("index", integers(|meta| meta.index as i64))?;
    columns.set_item("id", metas.iter().map(|meta| &meta.id).collect::<Vec<_>>())?;
    columns.set_item("ms_level", integers(|meta| meta.ms_level.into()))?;
    columns.set_item("rt", floats(|meta| meta.rt))?;
    columns.set_item(
        "polarity",
        metas
            .iter()
            .map(|meta| sign(meta.polarity))
            .collect::<Vec<_>>(),
    )?;
    columns.set_item("tic", floats(|meta| meta.tic))?;
    columns.set_item("base_peak_mz", floats(|meta| meta.base_peak_mz))?;
    columns.set_item(
        "base_peak_intensity",
        floats(|meta| meta.base_peak_intensity),
    )?;
    columns.set_item(
        "precursor_mz",
        floats(|meta| first(meta)?.selected_mz.or(first(meta)?.target_mz)),
    )?;
    columns.set_item(
        "charge",
        integers(|meta| first(meta).and_then(|it| it.charge).unwrap_or(0).into()),
    )?;
    columns.set_item(
        "window_lower",
        floats(|meta| Some(meta.window()?.bounds?.0)),
    )?;
    columns.set_item(
        "window_upper",
        floats(|meta| Some(meta.window()?.bounds?.1)),
    )?;
    columns.set_item("energy", floats(|meta| first(meta)?.energy))?;
    columns.set_item("faims_voltage", floats(|meta| meta.faims_voltage))?;
    columns.set_item("mobility", floats(|meta| meta.mobility))?;
    columns.set_item(
        "activation",
        texts(|meta| first(meta)?.activation.as_deref()),
    )?;
    columns.set_item("analyser", texts(|meta| meta.analyser.as_deref()))?;
    columns.set_item("filter_string", texts(|meta| meta.filter_string.as_deref()))?;
    columns.set_item("parent_id", texts(|meta| meta.parent_id.as_deref()))?;
    columns.set_item("injection_time", floats(|meta| meta.injection_time))?;
    columns.set_item(
        "function",
        integers(|meta| meta.function.unwrap_or(0).into()),
    )?;
    Ok(columns)
}

fn first(meta: &SpectrumMeta) -> Option<&Precursor> {
    meta.precursors.first()
}

pub fn points(py: Python<'_>, points: Points) -> PyResult<Bound<'_, PyDict>> {
    let columns = PyDict::new(py);
    columns.set_item("index", signed(points.index).into_pyarray(py))?;
    columns.set_item("rt", points.rt.into_pyarray(py))?;
    columns.set_item("mz", points.mz.into_pyarray(py))?;
    columns.set_item("intensity", points.intensity.into_pyarray(py))?;
    if let Some(mobility) = points.mobility {
        columns.set_item("mobility", mobility.into_pyarray(py))?;
    }
    Ok(columns)
}

/// NumPy turns a mixture of signed and unsigned integers into floats.
pub fn signed(positions: Vec<usize>) -> Vec<i64> {
    positions
        .into_iter()
        .map(|position| position as i64)
        .collect()
}

/// Joins rectangles that follow one another in time.
pub fn join(parts: impl Iterator<Item = Result<Points>>) -> Result<Points> {
    let mut all = Points::default();
    for part in parts {
        let part = part?;
        if let Some(own) = part.mobility {
            let mobility = all.mobility.get_or_insert_default();
            mobility.resize(all.mz.len(), f64::NAN);
            mobility.extend(own);
        }
        all.index.extend(part.index);
        all.rt.extend(part.rt);
        all.mz.extend(part.mz);
        all.intensity.extend(part.intensity);
    }
    if let Some(mobility) = &mut all.mobility {
        mobility.resize(all.mz.len(), f64::NAN);
    }
    Ok(all)
}
