//! XICs of many targets at once.

use std::{
    path::PathBuf,
    sync::{Mutex, PoisonError},
};

use aird_format::Result;
use aird_reader::{Request, Run};
use aird_table::{Field, TableFormat, TableWriter, TargetRow};
use aird_writer::Output;
use pyo3::{prelude::*, types::PyTuple};

use crate::{
    keywords::Keywords,
    reader::Reader,
    target_tables::Columns,
    traces::Traces,
    work::{Control, parallel},
};

/// The trace of each target, and the warnings.
#[pyfunction]
pub fn xics<'py>(
    py: Python<'py>,
    reader: &Reader,
    targets: Columns,
    selection: Keywords<'_>,
) -> PyResult<(Bound<'py, PyTuple>, Vec<String>)> {
    let run = reader.run.clone();
    let defaults = selection.request()?;
    let (traces, warnings) = parallel(py, selection.get("threads")?, None, move |control| {
        extract(&run, &targets.read()?.rows, &defaults, control)
    })?;
    Ok((traces.into_arrays(py)?, warnings))
}

/// Writes the same traces as Parquet, in place of any file of that name.
#[pyfunction]
pub fn xics_to(
    py: Python<'_>,
    reader: &Reader,
    targets: Columns,
    output: PathBuf,
    selection: Keywords<'_>,
) -> PyResult<Vec<String>> {
    let run = reader.run.clone();
    let defaults = selection.request()?;
    parallel(py, selection.get("threads")?, None, move |control| {
        let mut file = Output::create(&output, true)?;
        let rows = targets.read()?.rows;
        let (traces, warnings) = extract(&run, &rows, &defaults, control)?;
        write(&mut file, &rows, &traces, control)
            .map_err(|error| error.in_file(output.display()))?;
        file.commit()?;
        Ok(warnings)
    })
}

fn extract(
    run: &Run,
    rows: &[TargetRow],
    defaults: &Request,
    control: &Control,
) -> Result<(Traces, Vec<String>)> {
    let mut plan = run.plan(&[])?;
    for (position, row) in rows.iter().enumerate() {
        control.check()?;
        let pushed = plan.push(&row.request().or(defaults));
        pushed.map_err(|error| error.at(format_args!("target {position}")))?;
    }
    let traces = Mutex::new(Traces::default());
    plan.for_each(|position, trace| {
        let mut traces = traces.lock().unwrap_or_else(PoisonError::into_inner);
        traces.insert(position, &trace.rt, &trace.intensity);
        control.check()
    })?;
    let traces = traces.into_inner().unwrap_or_else(PoisonError::into_inner);
    Ok((traces, plan.warnings()))
}

fn write(file: &mut Output, rows: &[TargetRow], traces: &Traces, control: &Control) -> Result<()> {
    let fields = vec![
        Field::integer("target").required(),
        Field::text("name").required(),
        Field::number("mz").required(),
        Field::number("precursor_mz"),
        Field::number("rt").required(),
        Field::number("intensity").required(),
    ];
    let mut table = TableWriter::new(file, TableFormat::Parquet, fields)?;
    for (position, row) in rows.iter().enumerate() {
        control.check()?;
        let (rt, intensity) = traces.get(position);
        table.push(&[
            position.into(),
            row.name.as_deref().unwrap_or_default().into(),
            row.mz.into(),
            row.precursor_mz.into(),
            rt.into(),
            intensity.into(),
        ])?;
    }
    table.finish().map(drop)
}
