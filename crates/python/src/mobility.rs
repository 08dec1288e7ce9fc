//! Ion mobility, and Bruker folders.

use std::path::PathBuf;

use aird::bruker::Value;
use aird_format::Array;
use pyo3::{
    IntoPyObjectExt,
    prelude::*,
    types::{PyBytes, PyDict},
};

use crate::{reader::Reader, work::interruptible};

/// Whether an array of this name and accession holds ion mobilities.
#[pyfunction]
pub fn is_mobility(name: String, accession: Option<String>) -> bool {
    let mut array = Array::new(name, Vec::new());
    array.accession = accession;
    array.is_mobility()
}

/// The two files of a Bruker TDF folder; none for anything else.
#[pyfunction]
pub fn tdf_files(location: PathBuf) -> Vec<PathBuf> {
    aird::bruker::run_files(&location)
}

/// Each table's columns, as lists.
#[pyfunction]
pub fn vendor_tables<'py>(py: Python<'py>, reader: &Reader) -> PyResult<Bound<'py, PyDict>> {
    let run = reader.run.clone();
    let tables = interruptible(py, None, move |_| {
        aird::bruker::tables(&run.run_markup()?).map_err(|error| error.in_file(run.name()))
    })?;
    let by_name = PyDict::new(py);
    for table in tables {
        let columns = PyDict::new(py);
        for (name, values) in table.columns {
            let cells = values.into_iter().map(|value| cell(py, value));
            columns.set_item(name, cells.collect::<PyResult<Vec<_>>>()?)?;
        }
        by_name.set_item(table.name, columns)?;
    }
    Ok(by_name)
}

fn cell(py: Python<'_>, value: Value) -> PyResult<Py<PyAny>> {
    match value {
        Value::Null => Ok(py.None()),
        Value::Integer(integer) => integer.into_py_any(py),
        Value::Real(real) => real.into_py_any(py),
        Value::Text(text) => text.into_py_any(py),
        Value::Blob(bytes) => PyBytes::new(py, &bytes).into_py_any(py),
    }
}
