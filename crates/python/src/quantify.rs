//! One list of targets in many runs.

use std::path::PathBuf;

use aird::quantify::{self, Method, Options, RunResult};
use aird_format::{Result, TimeUnit};
use aird_reader::Run;
use aird_table::{TableFormat, TableWriter, Value};
use aird_writer::Output;
use numpy::IntoPyArray;
use pyo3::{prelude::*, types::PyDict};
use rayon::prelude::*;

use crate::{
    error::OrRaise, keywords::Keywords, reader::Reader, target_tables::Columns, work::parallel,
};

/// A run's columns and its warnings, or the exception that it would have raised.
type Outcome<'py> = (Option<Bound<'py, PyDict>>, Vec<String>, Option<PyErr>);

fn method(targets: Columns, keywords: &Keywords<'_>, kept_traces: usize) -> PyResult<Method> {
    let mut options = Options {
        defaults: keywords.request()?,
        kept_traces,
        ..Options::default()
    };
    options.rt_window = keywords.time("rt_window")?.unwrap_or(options.rt_window);
    options.min_height = keywords.get("min_height")?.unwrap_or(options.min_height);
    Method::new(targets.read().or_raise()?.rows, &options).or_raise()
}

/// The outcome of each named run, and what there is to say of the plot.
#[pyfunction]
pub fn quantify_runs<'py>(
    py: Python<'py>,
    runs: Vec<(String, PathBuf)>,
    targets: Columns,
    plot: Option<PathBuf>,
    keywords: Keywords<'_>,
) -> PyResult<(Vec<Outcome<'py>>, Vec<String>)> {
    let force = keywords.flag("force")?;
    let kept_traces = if plot.is_some() {
        quantify::MAX_PANELS
    } else {
        0
    };
    let method = method(targets, &keywords, kept_traces)?;
    let mut warnings = Vec::new();
    if let Some(plot) = &plot {
        Output::create(plot, force).or_raise()?;
        warnings.extend(quantify::sheet_warning(method.names().count()));
    }
    let (method, results) = parallel(py, keywords.get("threads")?, None, move |control| {
        let measure = |(name, location): (String, PathBuf)| {
            control.check()?;
            let run = Run::open(location)?;
            method
                .measure(&run, name)
                .map_err(|error| error.in_file(run.name()))
        };
        let results: Vec<Result<RunResult>> = runs.into_par_iter().map(measure).collect();
        control.check()?;
        if let Some(plot) = plot {
            let measured: Vec<RunResult> = results.iter().flatten().cloned().collect();
            quantify::sheet(&method, &measured, TimeUnit::Seconds).save(plot, force)?;
        }
        Ok((method, results))
    })?;
    let mut outcomes = Vec::new();
    for result in results {
        outcomes.push(match result.or_raise() {
            Ok(run) => (Some(columns(py, &method, &run)?), run.warnings, None),
            Err(error) => (None, Vec::new(), Some(error)),
        });
    }
    Ok((outcomes, warnings))
}

/// Writes one run's rows as Parquet, in place of any file of that name, and returns the warnings.
#[pyfunction]
pub fn quantify_to(
    py: Python<'_>,
    reader: &Reader,
    targets: Columns,
    output: PathBuf,
    keywords: Keywords<'_>,
) -> PyResult<Vec<String>> {
    let method = method(targets, &keywords, 0)?;
    let run = reader.run.clone();
    parallel(py, keywords.get("threads")?, None, move |_| {
        let file = Output::create(&output, true)?;
        let result = method.measure(&run, String::new())?;
        let mut table = TableWriter::new(
            file,
            TableFormat::Parquet,
            quantify::fields(TimeUnit::Seconds),
        )?;
        for row in quantify::values(&method, &result, TimeUnit::Seconds) {
            table.push(&row)?;
        }
        table.finish()?.commit()?;
        Ok(result.warnings)
    })
}

/// The numbers of a run's rows, with NaN for an empty cell, and the targets' names.
fn columns<'py>(py: Python<'py>, method: &Method, run: &RunResult) -> PyResult<Bound<'py, PyDict>> {
    let rows: Vec<Vec<Value>> = quantify::values(method, run, TimeUnit::Seconds).collect();
    let columns = PyDict::new(py);
    for (position, field) in quantify::fields(TimeUnit::Seconds).iter().enumerate() {
        let numbers = rows.iter().map(|row| match row[position] {
            Value::Number(number) => number,
            Value::Integer(integer) => integer as f64,
            _ => f64::NAN,
        });
        columns.set_item(field.name(), numbers.collect::<Vec<_>>().into_pyarray(py))?;
    }
    columns.set_item("name", method.names().collect::<Vec<_>>())?;
    Ok(columns)
}
