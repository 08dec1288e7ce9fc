//! XICs of many targets at once.

use std::{
    collections::HashMap,
    path::PathBuf,
    sync::{Mutex, PoisonError},
};

use aird_format::{Error, Result, Tolerance};
use aird_reader::{Run, Selector, Series, Target};
use aird_table::{Field, TableFormat, TableWriter};
use aird_writer::Output;
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray2};
use pyo3::{prelude::*, types::PyTuple};
use rayon::prelude::*;

use crate::{
    keywords::{Keywords, middle, ordered},
    reader::Reader,
    traces::Traces,
    work::{Control, interruptible, parallel},
};

/// The values that one thread extracts between looks at whether to stop.
const CHUNK_VALUES: usize = 1 << 20;

/// m/z, precursor, first and last time, lower and upper mobility; NaN where one is not given.
type Row = [f64; 6];

pub fn tolerance(selection: &Keywords<'_>) -> PyResult<Tolerance> {
    Ok(selection
        .width("tolerance")?
        .unwrap_or(Tolerance::Ppm(10.0)))
}

pub fn target(
    mz: f64,
    tolerance: Tolerance,
    rt: Option<(f64, f64)>,
    mobility: Option<(f64, f64)>,
) -> Result<Target> {
    if !(mz.is_finite() && mz > 0.0) {
        return Err(Error::invalid(format!("{mz} is not an m/z above 0")));
    }
    let mut target = Target::new(mz, tolerance);
    (target.rt, target.mobility) = (rt, mobility);
    Ok(target)
}

fn range(name: &str, low: f64, high: f64) -> Result<Option<(f64, f64)>> {
    let given = !(low.is_nan() && high.is_nan());
    // `max` and `min` pass over a NaN, which leaves that end open.
    given
        .then(|| ordered(name, (low.max(-f64::INFINITY), high.min(f64::INFINITY))))
        .transpose()
}

struct Request {
    run: Run,
    rows: Vec<Row>,
    tolerance: Tolerance,
    selector: Selector,
}

/// The targets that run through one series, each with its position in the request.
type Group = (Series, Vec<(usize, Target)>);

impl Request {
    fn new(
        reader: &Reader,
        rows: &PyReadonlyArray2<'_, f64>,
        selection: &Keywords<'_>,
    ) -> PyResult<Self> {
        let values: Vec<f64> = rows.as_array().iter().copied().collect();
        Ok(Self {
            run: reader.run.clone(),
            rows: values.as_chunks().0.to_vec(),
            tolerance: tolerance(selection)?,
            selector: selection.selector()?,
        })
    }

    fn plan(&self, control: &Control) -> Result<Vec<Group>> {
        let mut groups: Vec<Group> = Vec::new();
        let mut by_selector = HashMap::new();
        for (position, &[mz, precursor, first, last, low, high]) in self.rows.iter().enumerate() {
            control.check()?;
            let mut add = || {
                let target = target(
                    mz,
                    self.tolerance,
                    range("rt", first, last)?,
                    range("mobility", low, high)?,
                )?;
                let mut selector = self.selector;
                selector.precursor_mz = Some(precursor).filter(|mz| !mz.is_nan());
                selector.mobility = target.mobility.and_then(middle);
                let key =
                    [selector.precursor_mz, selector.mobility].map(|value| value.map(f64::to_bits));
                let group = match by_selector.get(&key) {
                    Some(&group) => group,
                    None => group_of(&mut groups, self.run.select(&selector)?),
                };
                by_selector.insert(key, group);
                groups[group].1.push((position, target));
                Ok(())
            };
            add().map_err(|error: Error| error.at(format_args!("target {position}")))?;
        }
        Ok(groups)
    }

    fn extract(&self, control: &Control) -> Result<Traces> {
        let traces = Mutex::new(Traces::default());
        self.plan(control)?
            .into_par_iter()
            .try_for_each(|(series, mut targets)| {
                // Chunks of neighbours in m/z have few tiles in common.
                targets.sort_by(|a, b| a.1.mz.0.total_cmp(&b.1.mz.0));
                targets
                    .par_chunks(CHUNK_VALUES.div_ceil(series.len().max(1)))
                    .try_for_each(|chunk| {
                        control.check()?;
                        let (positions, targets): (Vec<usize>, Vec<Target>) =
                            chunk.iter().copied().unzip();
                        let found = series.xics(&targets)?;
                        let mut traces = traces.lock().unwrap_or_else(PoisonError::into_inner);
                        for (position, trace) in positions.into_iter().zip(found) {
                            traces.insert(position, &trace.rt, &trace.intensity);
                        }
                        Ok::<_, Error>(())
                    })
            })?;
        Ok(traces.into_inner().unwrap_or_else(PoisonError::into_inner))
    }
}

fn group_of(groups: &mut Vec<Group>, series: Series) -> usize {
    let known = groups
        .iter()
        .position(|(other, _)| other.indices().iter().eq(series.indices()));
    known.unwrap_or_else(|| {
        groups.push((series, Vec::new()));
        groups.len() - 1
    })
}

/// The trace of each row of targets.
#[pyfunction]
pub fn xics<'py>(
    py: Python<'py>,
    reader: &Reader,
    rows: PyReadonlyArray2<'_, f64>,
    selection: Keywords<'_>,
) -> PyResult<Bound<'py, PyTuple>> {
    let request = Request::new(reader, &rows, &selection)?;
    parallel(py, selection.get("threads")?, None, move |control| {
        request.extract(control)
    })?
    .into_arrays(py)
}

/// Writes the same traces as Parquet, in place of any file of that name.
#[pyfunction]
pub fn xics_to(
    py: Python<'_>,
    reader: &Reader,
    rows: PyReadonlyArray2<'_, f64>,
    names: Vec<String>,
    output: PathBuf,
    selection: Keywords<'_>,
) -> PyResult<()> {
    let request = Request::new(reader, &rows, &selection)?;
    parallel(py, selection.get("threads")?, None, move |control| {
        let mut file = Output::create(&output, true)?;
        let traces = request.extract(control)?;
        write_traces(&mut file, &request.rows, &names, &traces, control)
            .map_err(|error| error.in_file(output.display()))?;
        file.commit()
    })
}

fn write_traces(
    file: &mut Output,
    rows: &[Row],
    names: &[String],
    traces: &Traces,
    control: &Control,
) -> Result<()> {
    if names.len() != rows.len() {
        return Err(Error::invalid("each target needs a name"));
    }
    let fields = vec![
        Field::integer("target").required(),
        Field::text("name").required(),
        Field::number("mz").required(),
        Field::number("precursor_mz"),
        Field::number("rt").required(),
        Field::number("intensity").required(),
    ];
    let mut table = TableWriter::new(file, TableFormat::Parquet, fields)?;
    for (position, (&[mz, precursor, ..], name)) in rows.iter().zip(names).enumerate() {
        control.check()?;
        let (rt, intensity) = traces.get(position);
        table.push(&[
            position.into(),
            name.into(),
            mz.into(),
            Some(precursor).filter(|mz| !mz.is_nan()).into(),
            rt.into(),
            intensity.into(),
        ])?;
    }
    table.finish().map(drop)
}

/// The rows of a target list, end to end, and their names.
#[pyfunction]
pub fn read_targets(
    py: Python<'_>,
    path: PathBuf,
) -> PyResult<(Bound<'_, PyArray1<f64>>, Vec<String>)> {
    let targets = interruptible(py, None, |_| aird_table::read_targets(path))?;
    let (mut rows, mut names) = (Vec::<Row>::new(), Vec::new());
    for target in targets {
        let [rt, mobility] =
            [target.rt, target.mobility].map(|range| range.unwrap_or((f64::NAN, f64::NAN)));
        rows.push([
            target.mz,
            target.precursor_mz.unwrap_or(f64::NAN),
            rt.0,
            rt.1,
            mobility.0,
            mobility.1,
        ]);
        names.push(target.name.unwrap_or_default());
    }
    Ok((rows.into_flattened().into_pyarray(py), names))
}
