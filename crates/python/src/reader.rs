//! An open run.

use std::{
    path::PathBuf,
    sync::{Arc, Mutex, PoisonError},
};

use aird_format::{Error, Interval, Result, Spectrum};
use aird_reader::{Plan, Request, Run, Trace};
use numpy::{IntoPyArray, PyArray1};
use pyo3::{prelude::*, types::PyDict};

use crate::{
    error::{OrRaise, with_keywords},
    keywords::{Keywords, Time},
    records, table,
    work::{interruptible, parallel},
};

/// The height of a stack, so that a rectangle read in such parts splits few tiles.
const PART_ROWS: usize = 256;

type Floats<'py> = Bound<'py, PyArray1<f64>>;

#[pyclass(frozen, module = "aird._aird")]
pub struct Reader {
    pub run: Run,
    is_remote: bool,
}

/// Does short work without the GIL. On a network even that may take long enough to give up on.
fn briefly<T: Send + 'static>(
    py: Python<'_>,
    is_remote: bool,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> PyResult<T> {
    if is_remote {
        interruptible(py, None, |_| work())
    } else {
        py.detach(work).or_raise()
    }
}

impl Reader {
    fn read<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Run) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let run = self.run.clone();
        briefly(py, self.is_remote, move || work(&run))
    }

    fn plan(&self, py: Python<'_>, request: Request) -> PyResult<Plan> {
        self.read(py, move |run| run.plan(&[request]))
    }
}

/// A trace's times and intensities, and the warnings about it.
type Traced<'py> = (Floats<'py>, Floats<'py>, Vec<String>);

fn traced(py: Python<'_>, trace: Trace, warnings: Vec<String>) -> Traced<'_> {
    let warnings = warnings.iter().map(|text| with_keywords(text)).collect();
    (
        trace.rt.into_pyarray(py),
        trace.intensity.into_pyarray(py),
        warnings,
    )
}

#[pymethods]
impl Reader {
    #[new]
    fn new(py: Python<'_>, location: PathBuf) -> PyResult<Self> {
        let is_remote = location.to_str().is_some_and(aird_remote::is_url);
        let run = briefly(py, is_remote, || Run::open(location))?;
        Ok(Self { run, is_remote })
    }

    fn __len__(&self) -> usize {
        self.run.len()
    }

    fn file_size(&self) -> u64 {
        self.run.file_size()
    }

    fn warnings(&self) -> Vec<String> {
        self.run.warnings()
    }

    fn index_json(&self, py: Python<'_>) -> PyResult<String> {
        let run = self.run.clone();
        interruptible(py, None, move |_| {
            serde_json::to_string(run.index()).map_err(Error::corrupt)
        })
    }

    fn spectrum<'py>(&self, py: Python<'py>, index: usize) -> PyResult<Bound<'py, PyAny>> {
        records::spectrum(py, self.read(py, move |run| run.spectrum(index))?)
    }

    /// The spectra at some positions, or all of them. In ascending order, each tile is decoded once.
    fn spectra(&self, py: Python<'_>, indices: Option<Vec<usize>>) -> PyResult<SpectrumIterator> {
        let spectra = self.read(py, |run| {
            let run = run.clone();
            let spectra: Boxed = match indices {
                Some(indices) if indices.is_sorted_by(|a, b| a < b) => {
                    Box::new(run.spectra_at(indices)?)
                }
                Some(indices) => {
                    Box::new(indices.into_iter().map(move |index| run.spectrum(index)))
                }
                None => Box::new(run.spectra()),
            };
            Ok(spectra)
        })?;
        Ok(SpectrumIterator {
            spectra: Arc::new(Mutex::new(spectra)),
            is_remote: self.is_remote,
        })
    }

    fn metadata<'py>(&self, py: Python<'py>, indices: Vec<usize>) -> PyResult<Bound<'py, PyDict>> {
        let run = self.run.clone();
        let metas: Vec<_> = interruptible(py, None, move |control| {
            indices
                .into_iter()
                .map(|index| control.check().and_then(|()| run.meta(index)))
                .collect()
        })?;
        table::metadata(py, &metas)
    }

    fn array_names(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.read(py, Run::array_names)
    }

    fn indices_of_id(&self, py: Python<'_>, id: String) -> PyResult<Vec<usize>> {
        self.read(py, move |run| run.indices_of_id(&id))
    }

    fn index_of_scan(&self, py: Python<'_>, scan: u64) -> PyResult<usize> {
        self.read(py, move |run| run.index_of_scan(scan))
    }

    /// The position of the nearest spectrum, and any warning about the time.
    fn index_nearest(
        &self,
        py: Python<'_>,
        time: Time,
        selection: Keywords<'_>,
    ) -> PyResult<(usize, Vec<String>)> {
        let seconds = time.seconds("seconds")?;
        let request = selection.request()?;
        self.read(py, move |run| {
            let warning = run.time_warning(Interval::new(seconds, seconds));
            Ok((
                run.index_nearest(&request, seconds)?,
                Vec::from_iter(warning),
            ))
        })
    }

    /// The positions of the spectra, and any warning about the times.
    fn select(
        &self,
        py: Python<'_>,
        selection: Keywords<'_>,
    ) -> PyResult<(Vec<usize>, Vec<String>)> {
        let request = selection.request()?;
        self.read(py, move |run| {
            if request.precursor_mz.is_some() || request.mobility.is_some() {
                let plan = run.plan(&[request])?;
                return Ok((plan.series(0).indices().to_vec(), plan.warnings()));
            }
            let warning = request.rt.and_then(|rt| run.time_warning(rt));
            Ok((
                run.scans(&request)?.indices().to_vec(),
                Vec::from_iter(warning),
            ))
        })
    }

    fn xic<'py>(&self, py: Python<'py>, mz: f64, selection: Keywords<'_>) -> PyResult<Traced<'py>> {
        let request = selection.request()?.with_mz(mz);
        let (trace, warnings) = self.read(py, move |run| {
            let plan = run.plan(&[request])?;
            Ok((plan.trace(0)?, plan.warnings()))
        })?;
        Ok(traced(py, trace, warnings))
    }

    /// The mobilities and intensities, and the warnings about them.
    fn mobilogram<'py>(
        &self,
        py: Python<'py>,
        mz: f64,
        selection: Keywords<'_>,
    ) -> PyResult<Traced<'py>> {
        let plan = self.plan(py, selection.request()?.with_mz(mz))?;
        let warnings = plan.warnings().iter().map(|it| with_keywords(it)).collect();
        let found = interruptible(py, None, move |_| plan.mobilogram(0))?;
        let mobility = found.mobility.into_pyarray(py);
        Ok((mobility, found.intensity.into_pyarray(py), warnings))
    }

    fn tic<'py>(&self, py: Python<'py>, selection: Keywords<'_>) -> PyResult<Traced<'py>> {
        let plan = self.plan(py, selection.request()?)?;
        let series = plan.series(0);
        let trace = interruptible(py, None, move |_| series.tic())?;
        Ok(traced(py, trace, plan.warnings()))
    }

    fn base_peaks<'py>(&self, py: Python<'py>, selection: Keywords<'_>) -> PyResult<Traced<'py>> {
        let plan = self.plan(py, selection.request()?)?;
        let series = plan.series(0);
        let trace = interruptible(py, None, move |_| series.base_peaks())?;
        Ok(traced(py, trace, plan.warnings()))
    }

    fn points<'py>(
        &self,
        py: Python<'py>,
        selection: Keywords<'_>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let (low, high) = selection
            .range("mz")?
            .unwrap_or((-f64::INFINITY, f64::INFINITY));
        let request = selection.request()?;
        let series = self.read(py, move |run| run.trace_scans(&request))?;
        let points = interruptible(py, None, move |control| {
            table::join((0..series.len()).step_by(PART_ROWS).map(|row| {
                control.check()?;
                series.slice(row..row + PART_ROWS).points(low..=high)
            }))
        })?;
        table::points(py, points)
    }

    fn chromatogram_ids(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.read(py, |run| {
            Ok(run
                .chromatogram_metas()?
                .into_iter()
                .map(|meta| meta.id)
                .collect())
        })
    }

    fn chromatogram<'py>(&self, py: Python<'py>, index: usize) -> PyResult<Bound<'py, PyAny>> {
        records::chromatogram(py, self.read(py, move |run| run.chromatogram(index))?)
    }

    fn verify(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        let run = self.run.clone();
        parallel(py, None, None, move |_| {
            Ok(run.verify()?.iter().map(ToString::to_string).collect())
        })
    }
}

type Boxed = Box<dyn Iterator<Item = Result<Spectrum>> + Send>;

#[pyclass(frozen, module = "aird._aird")]
pub struct SpectrumIterator {
    spectra: Arc<Mutex<Boxed>>,
    is_remote: bool,
}

#[pymethods]
impl SpectrumIterator {
    fn __iter__(this: PyRef<'_, Self>) -> PyRef<'_, Self> {
        this
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let spectra = self.spectra.clone();
        let next = move || {
            spectra
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .next()
                .transpose()
        };
        briefly(py, self.is_remote, next)?
            .map(|spectrum| records::spectrum(py, spectrum))
            .transpose()
    }
}
