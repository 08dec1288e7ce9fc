//! The traces of an assay library, by OpenSWATH's rules.

use std::path::PathBuf;

use aird_format::{Error, Result};
use aird_reader::Run;
use aird_swath::{Extraction, FitOptions, Library, Options, TimeMap, TimeModel, TraceFormat};
use aird_writer::Output;
use pyo3::{exceptions::PyValueError, prelude::*, types::PyTuple};

use crate::{keywords::Keywords, reader::Reader, traces::Traces, work::parallel};

const MODELS: [(&str, TimeModel); 2] =
    [("linear", TimeModel::Linear), ("lowess", TimeModel::Lowess)];

struct Request {
    run: Run,
    library: PathBuf,
    options: Options,
    irt: Option<PathBuf>,
    rt_norm: Option<PathBuf>,
    fit: FitOptions,
}

impl Request {
    fn new(reader: &Reader, library: PathBuf, given: &Keywords<'_>) -> PyResult<Self> {
        let (irt, rt_norm): (Option<PathBuf>, Option<PathBuf>) =
            (given.get("irt")?, given.get("rt_norm")?);
        let rt_window: Option<f64> = given.time("rt_window")?;
        if irt.is_some() && rt_norm.is_some() {
            return Err(PyValueError::new_err("give irt= or rt_norm=, not both"));
        }
        if rt_window.is_some() && irt.is_none() && rt_norm.is_none() {
            return Err(PyValueError::new_err(
                "rt_window= needs irt= or rt_norm=; without one, traces span the whole run",
            ));
        }

        let mut options = Options::default();
        options.mz_window = given.width("mz_window")?.unwrap_or(options.mz_window);
        options.rt_window = rt_window.unwrap_or(options.rt_window);
        options.mobility_window = given.get("mobility_window")?;
        options.ms1_isotopes = given.get("ms1_isotopes")?;
        options.ms1_mz_window = given.width("ms1_mz_window")?;
        options.ms1_mobility_window = given.get("ms1_mobility_window")?;
        options.windows = given.windows()?;
        options.min_upper_edge_distance = given.get("min_upper_edge_dist")?.unwrap_or(0.0);
        options.scans = given.request()?;

        let mut fit = FitOptions::default();
        fit.model = given.choice("irt_model", &MODELS)?.unwrap_or(fit.model);
        fit.min_r_squared = given.get("min_rsq")?.unwrap_or(fit.min_r_squared);
        fit.min_coverage = given.get("min_coverage")?.unwrap_or(fit.min_coverage);
        Ok(Self {
            run: reader.run.clone(),
            library,
            options,
            irt,
            rt_norm,
            fit,
        })
    }

    /// Plans the extraction, does `work` with it, and returns the warnings.
    fn with_extraction(
        mut self,
        work: impl FnOnce(&Extraction<'_>) -> Result<()>,
    ) -> Result<Vec<String>> {
        let library = Library::open(&self.library)?;
        if let Some(path) = &self.irt {
            let map =
                TimeMap::from_anchors(&self.run, &Library::open(path)?, &self.options, &self.fit);
            self.options.time_map = Some(map.map_err(|error| error.in_file(path.display()))?);
        } else if let Some(path) = &self.rt_norm {
            self.options.time_map = Some(TimeMap::open(path, &self.fit)?);
        }
        let extraction = Extraction::new(&self.run, &library, &self.options)?;
        let coverage = extraction.coverage();
        if coverage.traces == 0 {
            let cause = format!(
                "none of its transitions can be traced in {}: {}",
                self.run.name(),
                coverage.warnings.join("; ")
            );
            return Err(Error::not_found(cause).in_file(self.library.display()));
        }
        work(&extraction)?;
        Ok(coverage.warnings.clone())
    }
}

/// Returns the traces, the transition and precursor id of each, and the warnings.
#[pyfunction]
pub fn extract<'py>(
    py: Python<'py>,
    reader: &Reader,
    library: PathBuf,
    options: Keywords<'_>,
) -> PyResult<Bound<'py, PyTuple>> {
    let request = Request::new(reader, library, &options)?;
    let (traces, transitions, precursors, warnings) =
        parallel(py, options.get("threads")?, None, move |control| {
            let (mut traces, mut transitions, mut precursors) =
                (Traces::default(), Vec::new(), Vec::new());
            let warnings = request.with_extraction(|extraction| {
                extraction.for_each(|trace| {
                    traces.insert(transitions.len(), trace.rt, trace.intensity);
                    transitions.push(trace.id().into_owned());
                    precursors.push(trace.assay.id.clone());
                    control.check()
                })
            })?;
            Ok((traces, transitions, precursors, warnings))
        })?;
    (traces.into_arrays(py)?, transitions, precursors, warnings).into_pyobject(py)
}

/// Writes the traces to a file, and returns the warnings.
#[pyfunction]
pub fn extract_to(
    py: Python<'_>,
    reader: &Reader,
    library: PathBuf,
    output: PathBuf,
    force: bool,
    options: Keywords<'_>,
) -> PyResult<Vec<String>> {
    let request = Request::new(reader, library, &options)?;
    let windows = options.get::<PathBuf>("windows").ok().flatten();
    parallel(py, options.get("threads")?, None, move |control| {
        let format = TraceFormat::of_path(&output)?;
        let run = PathBuf::from(request.run.name());
        for input in [&request.irt, &request.rt_norm, &windows]
            .into_iter()
            .flatten()
            .chain([&request.library])
        {
            Output::ensure_distinct(input, &output)?;
        }
        Output::ensure_outside_run(&run, &output)?;
        request.with_extraction(|extraction| {
            extraction.write_traces(&output, format, force, |_| control.check())
        })
    })
}
