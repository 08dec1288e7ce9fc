//! Results as a table: a row for each run and target, or a matrix of areas.

use std::io::Write;

use aird_format::{Result, TimeUnit};
use aird_table::{Field, TableFormat, TableWriter, Value};

use super::{Method, RunResult};

/// The columns of a run's results, which are all but `run`.
pub fn fields(unit: TimeUnit) -> Vec<Field> {
    vec![
        Field::text("name"),
        Field::number(unit.heading("rt")),
        Field::number(unit.heading("rt_start")),
        Field::number(unit.heading("rt_end")),
        Field::number("height"),
        Field::number("area"),
        Field::number("mz_error_ppm"),
        Field::integer("points"),
        Field::number("signal_to_noise"),
        Field::number("mz"),
        Field::number("precursor_mz"),
    ]
}

/// A run's row for each target, in the order of [`fields`].
pub fn values<'a>(
    method: &'a Method,
    run: &'a RunResult,
    unit: TimeUnit,
) -> impl Iterator<Item = Vec<Value<'a>>> {
    let pairs = method.targets.iter().zip(&run.measurements);
    pairs.map(move |(target, measurement)| {
        let peak = measurement.peak.as_ref();
        let signal_to_noise = peak.map(|peak| peak.signal_to_noise);
        vec![
            target.name.as_str().into(),
            peak.map(|peak| unit.show(peak.rt)).into(),
            peak.map(|peak| unit.show(peak.rt_start)).into(),
            peak.map(|peak| unit.show(peak.rt_end)).into(),
            peak.map(|peak| peak.height).into(),
            peak.map(|peak| peak.area).into(),
            measurement.mz_error_ppm.into(),
            peak.map(|peak| peak.points.len()).into(),
            signal_to_noise.filter(|ratio| ratio.is_finite()).into(),
            target.mz.into(),
            target.request.precursor_mz.into(),
        ]
    })
}

/// Writes a row for each run and target.
pub fn write_long<W: Write>(
    method: &Method,
    runs: &[RunResult],
    sink: W,
    format: TableFormat,
    unit: TimeUnit,
) -> Result<W> {
    let mut columns = fields(unit);
    columns.insert(0, Field::text("run"));
    let mut table = TableWriter::new(sink, format, columns)?;
    for run in runs {
        for mut row in values(method, run, unit) {
            row.insert(0, run.name.as_str().into());
            table.push(&row)?;
        }
    }
    table.finish()
}

/// Writes a row for each target, with a column of areas for each run.
pub fn write_wide<W: Write>(
    method: &Method,
    runs: &[RunResult],
    sink: W,
    format: TableFormat,
) -> Result<W> {
    let mut columns = vec![Field::text("name")];
    columns.extend(runs.iter().map(|run| Field::number(&run.name)));
    let mut table = TableWriter::new(sink, format, columns)?;
    for (position, name) in method.names().enumerate() {
        let mut row = vec![Value::Text(name)];
        for run in runs {
            let peak = run.measurements[position].peak.as_ref();
            row.push(peak.map(|peak| peak.area).into());
        }
        table.push(&row)?;
    }
    table.finish()
}
