//! The traces of an assay library, by OpenSWATH's rules.

use std::path::{Path, PathBuf};

use aird_format::{Error, Result};
use aird_reader::Run;
use aird_swath::{
    Calibration, CalibrationOptions, Extraction, FitOptions, Library, Options, TimeMap, TimeModel,
    TraceFormat,
};
use aird_writer::Output;
use pyo3::{exceptions::PyValueError, prelude::*, types::PyTuple};

use crate::{keywords::Keywords, reader::Reader, traces::Traces, work::parallel};

const MODELS: [(&str, TimeModel); 2] =
    [("linear", TimeModel::Linear), ("lowess", TimeModel::Lowess)];

/// The warnings, and the report of how the library was fitted to the run.
pub type Remarks = (Vec<String>, Option<String>);

pub struct Request {
    run: Run,
    library: PathBuf,
    options: Options,
    irt: Option<PathBuf>,
    rt_norm: Option<PathBuf>,
    windows: Option<PathBuf>,
    fit: FitOptions,
    calibration: Option<CalibrationOptions>,
    for_scoring: bool,
}

impl Request {
    pub fn new(reader: &Reader, library: PathBuf, given: &Keywords<'_>) -> PyResult<Self> {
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
        let mz_window = given.width("mz_window")?;
        options.mz_window = mz_window.unwrap_or(options.mz_window);
        options.rt_window = rt_window.unwrap_or(options.rt_window);
        options.mobility_window = given.get("mobility_window")?;
        options.ms1_isotopes = given.get("ms1_isotopes")?;
        options.ms1_mz_window = given.width("ms1_mz_window")?;
        options.ms1_mobility_window = given.get("ms1_mobility_window")?;
        options.windows = given.windows()?;
        options.min_upper_edge_distance = given.get("min_upper_edge_dist")?.unwrap_or(0.0);
        options.scans = given.request()?;

        let mut fit = FitOptions::default();
        let model = given.choice("irt_model", &MODELS)?;
        fit.model = model.unwrap_or(fit.model);
        fit.min_r_squared = given.get("min_rsq")?.unwrap_or(fit.min_r_squared);
        fit.min_coverage = given.get("min_coverage")?.unwrap_or(fit.min_coverage);
        let calibrate = given.flag("calibrate")?;
        if calibrate && irt.is_none() {
            return Err(PyValueError::new_err("calibrate=True needs irt="));
        }
        let choices = CalibrationOptions::default()
            .with_fit(fit)
            .with_kept_time_model(model.is_some())
            .with_kept_mz_window(mz_window.is_some())
            .with_kept_rt_window(rt_window.is_some());
        Ok(Self {
            run: reader.run.clone(),
            library,
            options,
            irt,
            rt_norm,
            windows: given.get("windows").ok().flatten(),
            fit,
            calibration: calibrate.then_some(choices),
            for_scoring: false,
        })
    }

    pub fn for_scoring(mut self) -> Self {
        self.for_scoring = true;
        self
    }

    /// Refuses an output that is an input or is in the way, before any long work.
    pub fn check_output(&self, output: &Path, force: bool) -> Result<()> {
        let optional = [&self.irt, &self.rt_norm, &self.windows];
        for input in optional.into_iter().flatten().chain([&self.library]) {
            Output::ensure_distinct(input, output)?;
        }
        Output::ensure_outside_run(Path::new(self.run.name()), output)?;
        Output::create(output, force).map(drop)
    }

    /// Adds the time map and any calibration to the options, and returns their report.
    fn fit_to_run(&mut self, library: &Library) -> Result<Option<String>> {
        let map = match (&self.irt, &self.rt_norm) {
            (Some(path), _) => {
                let anchors = Library::open(path)?;
                let named = |error: Error| error.in_file(path.display());
                if let Some(choices) = &self.calibration {
                    let found =
                        Calibration::new(&self.run, &anchors, library, &self.options, choices)
                            .map_err(named)?;
                    self.options = found.options().clone();
                    return Ok(Some(found.to_string()));
                }
                TimeMap::from_anchors(&self.run, &anchors, &self.options, &self.fit)
                    .map_err(named)?
            }
            (None, Some(path)) => TimeMap::open(path, &self.fit)?,
            (None, None) => return Ok(None),
        };
        let report = format!("time mapping: {map}");
        self.options.time_map = Some(map);
        Ok(Some(report))
    }

    /// Plans the extraction, and does `work` with it.
    pub fn with_extraction(
        mut self,
        work: impl FnOnce(&Extraction<'_>) -> Result<()>,
    ) -> Result<Remarks> {
        let library = Library::open(&self.library)?;
        let report = self.fit_to_run(&library)?;
        let extraction = if self.for_scoring {
            Extraction::for_scoring(&self.run, &library, &self.options)?
        } else {
            Extraction::new(&self.run, &library, &self.options)?
        };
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
        Ok((coverage.warnings.clone(), report))
    }
}

/// Returns the traces, the transition and precursor id of each, and the remarks.
#[pyfunction]
pub fn extract<'py>(
    py: Python<'py>,
    reader: &Reader,
    library: PathBuf,
    options: Keywords<'_>,
) -> PyResult<Bound<'py, PyTuple>> {
    let request = Request::new(reader, library, &options)?;
    let (traces, transitions, precursors, remarks) =
        parallel(py, options.get("threads")?, None, move |control| {
            let mut traces = Traces::default();
            let mut transitions = Vec::new();
            let mut precursors = Vec::new();
            let remarks = request.with_extraction(|extraction| {
                extraction.for_each(|trace| {
                    traces.insert(transitions.len(), trace.rt, trace.intensity);
                    transitions.push(trace.id().into_owned());
                    precursors.push(trace.assay.id.clone());
                    control.check()
                })
            })?;
            Ok((traces, transitions, precursors, remarks))
        })?;
    (traces.into_arrays(py)?, transitions, precursors, remarks).into_pyobject(py)
}

/// Writes the traces to a file, and returns the remarks.
#[pyfunction]
pub fn extract_to(
    py: Python<'_>,
    reader: &Reader,
    library: PathBuf,
    output: PathBuf,
    force: bool,
    options: Keywords<'_>,
) -> PyResult<Remarks> {
    let request = Request::new(reader, library, &options)?;
    parallel(py, options.get("threads")?, None, move |control| {
        let format = TraceFormat::of_path(&output)?;
        request.check_output(&output, force)?;
        request.with_extraction(|extraction| {
            extraction.write_traces(&output, format, force, |_| control.check())
        })
    })
}
