//! A file in the making.

use std::{
    path::PathBuf,
    sync::{Mutex, MutexGuard, PoisonError},
};

use aird_format::{Description, Error, Precision, Result};
use aird_writer::{Options, Output};
use pyo3::prelude::*;
use rayon::ThreadPool;

use crate::{
    convert,
    error::OrRaise,
    keywords::Keywords,
    records::{GivenChromatogram, GivenSpectrum},
};

type File = aird_writer::Writer<Output>;

#[pyclass(frozen, module = "aird._aird")]
pub struct Writer {
    name: String,
    /// Absent once the file is committed or discarded. Locked only without the GIL.
    open: Mutex<Option<(File, ThreadPool)>>,
}

fn storage(given: &aird::convert::Options) -> Result<Options> {
    let mz_error = given
        .mz_error
        .or(given.mz_decimals.map(Precision::error_of_decimals));
    let intensity_step = given.intensity_decimals.map(Precision::error_of_decimals);
    if given.lossless
        && (given.drop_zeros
            || mz_error
                .or(given.mz_error_ppm)
                .or(given.intensity_error)
                .or(intensity_step)
                .is_some())
    {
        return Err(Error::invalid(
            "lossless=True allows no other choice of precision",
        ));
    }
    if given.mz_error.or(given.mz_error_ppm).is_some() && given.mz_decimals.is_some() {
        return Err(Error::invalid("give mz_decimals= or mz_error=, not both"));
    }
    let mut options = Options::default();
    options.precision = given.precision(options.precision);
    options.layers = given.layers.unwrap_or(options.layers);
    options.codec = given.codec.unwrap_or(options.codec);
    options.no_json = given.no_json;
    Ok(options)
}

impl Writer {
    fn lock(&self) -> MutexGuard<'_, Option<(File, ThreadPool)>> {
        self.open.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn push(
        &self,
        py: Python<'_>,
        push: impl FnOnce(&mut File) -> Result<()> + Send,
    ) -> PyResult<()> {
        let pushed = py.detach(|| match &mut *self.lock() {
            Some((file, pool)) => pool.install(|| push(file)),
            None => Err(Error::invalid("the writer is closed")),
        });
        pushed.map_err(|error| error.in_file(&self.name)).or_raise()
    }
}

#[pymethods]
impl Writer {
    #[new]
    fn new(path: PathBuf, options: Keywords<'_>) -> PyResult<Self> {
        let given = convert::options(&options)?;
        let mut description = Description::default();
        description.id = options.get("id")?;
        description.instrument = options.get("instrument")?;
        description.sample = options.get("sample")?;
        description.started = options.get("started")?;
        let pool = aird::threads::pool(options.get("threads")?).or_raise()?;
        let start = || File::create(&path, storage(&given)?, given.force);
        let mut file = pool.install(start).or_raise()?;
        file.set_description(description);
        Ok(Self {
            name: path.display().to_string(),
            open: Mutex::new(Some((file, pool))),
        })
    }

    fn push_spectrum(&self, py: Python<'_>, spectrum: GivenSpectrum<'_>) -> PyResult<()> {
        let spectrum = spectrum.copy()?;
        self.push(py, |file| file.push(spectrum))
    }

    fn push_chromatogram(
        &self,
        py: Python<'_>,
        chromatogram: GivenChromatogram<'_>,
    ) -> PyResult<()> {
        let chromatogram = chromatogram.copy()?;
        self.push(py, |file| file.push_chromatogram(chromatogram, Vec::new()))
    }

    fn commit(&self, py: Python<'_>) -> PyResult<()> {
        let commit = |(file, pool): (File, ThreadPool)| pool.install(|| file.commit()).map(drop);
        py.detach(|| self.lock().take().map_or(Ok(()), commit))
            .or_raise()
    }

    fn discard(&self, py: Python<'_>) {
        py.detach(|| drop(self.lock().take()));
    }
}
