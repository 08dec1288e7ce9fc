//! Target lists between Python and the one reader of tables.

use std::path::PathBuf;

use aird_format::Result;
use aird_table::{Cells, TableSource, Targets};
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::{prelude::*, types::PyDict};

use crate::work::interruptible;

/// A table from Python: pairs of a heading and an array of floats or a list of strings.
pub struct Columns(Vec<(String, Cells)>);

#[derive(FromPyObject)]
enum Values<'py> {
    Numbers(PyReadonlyArray1<'py, f64>),
    Texts(Vec<String>),
}

impl<'py> FromPyObject<'_, 'py> for Columns {
    type Error = PyErr;

    fn extract(table: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let mut columns = Vec::new();
        for (heading, values) in table.extract::<Vec<(String, Values)>>()? {
            let cells = match values {
                Values::Numbers(numbers) => Cells::Numbers(numbers.as_array().to_vec()),
                Values::Texts(texts) => Cells::Texts(texts),
            };
            columns.push((heading, cells));
        }
        Ok(Self(columns))
    }
}

impl Columns {
    pub fn read(self) -> Result<Targets> {
        Targets::read(TableSource::Columns(self.0))
    }
}

#[derive(FromPyObject)]
pub enum Given {
    File(PathBuf),
    Table(Columns),
}

/// A target list's columns under our own names, and the warnings.
#[pyfunction]
pub fn read_targets(
    py: Python<'_>,
    given: Given,
    for_traces: bool,
) -> PyResult<(Bound<'_, PyDict>, Vec<String>)> {
    let targets = interruptible(py, None, |_| match given {
        Given::File(path) => Targets::open(path),
        Given::Table(columns) => columns.read(),
    })?;
    let columns = PyDict::new(py);
    for (name, cells) in targets.to_columns() {
        match cells {
            Cells::Numbers(numbers) => columns.set_item(name, numbers.into_pyarray(py))?,
            Cells::Texts(texts) => columns.set_item(name, texts)?,
        }
    }
    if for_traces {
        return Ok((columns, targets.warnings_for_traces()));
    }
    Ok((columns, targets.warnings))
}
