//! The scored peak groups of an assay library.

use std::{num::NonZeroUsize, path::PathBuf};

use aird_format::Result;
use aird_swath::{Extraction, OpenMsVersion, ScoreFormat, ScoreOptions};
use aird_table::{Field, Value};
use numpy::IntoPyArray;
use pyo3::{prelude::*, types::PyDict};

use crate::{
    extract::{Remarks, Request},
    keywords::Keywords,
    reader::Reader,
    work::parallel,
};

const VERSIONS: [(&str, OpenMsVersion); 2] =
    [("3.3", OpenMsVersion::V3_3), ("3.6", OpenMsVersion::V3_6)];

fn score_options(given: &Keywords<'_>) -> PyResult<ScoreOptions> {
    let mut options = ScoreOptions::default();
    if let Some(count) = given.get::<NonZeroUsize>("peak_groups")? {
        options.peak_groups = count.get();
    }
    if let Some(version) = given.choice("openms_version", &VERSIONS)? {
        options.openms_version = version;
    }
    Ok(options)
}

/// A column being filled. What is missing is empty text, 0 or NaN.
enum Column {
    Texts(Vec<String>),
    Integers(Vec<i64>),
    Numbers(Vec<f64>),
}

impl Column {
    fn new(field: &Field) -> Self {
        if *field == Field::text(field.name()) {
            Self::Texts(Vec::new())
        } else if *field == Field::integer(field.name()) {
            Self::Integers(Vec::new())
        } else {
            Self::Numbers(Vec::new())
        }
    }

    fn push(&mut self, value: Value) {
        match (self, value) {
            (Self::Texts(cells), Value::Text(text)) => cells.push(text.to_owned()),
            (Self::Texts(cells), _) => cells.push(String::new()),
            (Self::Integers(cells), Value::Integer(integer)) => cells.push(integer),
            (Self::Integers(cells), _) => cells.push(0),
            (Self::Numbers(cells), Value::Number(number)) => cells.push(number),
            (Self::Numbers(cells), _) => cells.push(f64::NAN),
        }
    }
}

/// Returns the columns of the table of peak groups, and the remarks.
#[pyfunction]
pub fn score<'py>(
    py: Python<'py>,
    reader: &Reader,
    library: PathBuf,
    options: Keywords<'_>,
) -> PyResult<(Bound<'py, PyDict>, Remarks)> {
    let request = Request::new(reader, library, &options)?.for_scoring();
    let scoring = score_options(&options)?;
    let fields = Extraction::score_fields();
    let mut columns: Vec<Column> = fields.iter().map(Column::new).collect();
    let (columns, remarks) = parallel(py, options.get("threads")?, None, move |control| {
        let add_row = |row: &[Value]| -> Result<()> {
            for (column, &value) in columns.iter_mut().zip(row) {
                column.push(value);
            }
            Ok(())
        };
        let remarks = request.with_extraction(|extraction| {
            let count = extraction.for_each_score_row(&scoring, add_row, |_| control.check());
            count.map(drop)
        })?;
        Ok((columns, remarks))
    })?;
    let table = PyDict::new(py);
    for (field, column) in fields.iter().zip(columns) {
        match column {
            Column::Texts(cells) => table.set_item(field.name(), cells)?,
            Column::Integers(cells) => table.set_item(field.name(), cells.into_pyarray(py))?,
            Column::Numbers(cells) => table.set_item(field.name(), cells.into_pyarray(py))?,
        }
    }
    Ok((table, remarks))
}

/// Writes the peak groups to a file, and returns the remarks.
#[pyfunction]
pub fn score_to(
    py: Python<'_>,
    reader: &Reader,
    library: PathBuf,
    output: PathBuf,
    force: bool,
    options: Keywords<'_>,
) -> PyResult<Remarks> {
    let request = Request::new(reader, library, &options)?.for_scoring();
    let scoring = score_options(&options)?;
    parallel(py, options.get("threads")?, None, move |control| {
        let format = ScoreFormat::of_path(&output)?;
        request.check_output(&output, force)?;
        request.with_extraction(|extraction| {
            let count =
                extraction.write_scores(&scoring, &output, format, force, |_| control.check());
            count.map(drop)
        })
    })
}
