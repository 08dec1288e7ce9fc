//! Conversion between formats.

use std::{ops::ControlFlow, path::PathBuf};

use aird::convert::{
    Arrays, Destination, Format, Layout, Options, OutputFormat, Subset, TableFormat,
};
use pyo3::{prelude::*, types::PyTuple};

use crate::{
    error::{OrRaise, with_keywords},
    keywords::{CODECS, Keywords},
    work::parallel,
};

const OUTPUT_FORMATS: [(&str, OutputFormat); 5] = [
    ("aird", OutputFormat::Aird),
    ("mzML", OutputFormat::Exchange(Format::MzMl)),
    ("mzXML", OutputFormat::Exchange(Format::MzXml)),
    ("MGF", OutputFormat::Exchange(Format::Mgf)),
    ("parquet", OutputFormat::Table(TableFormat::Parquet)),
];
const LAYOUTS: [(&str, Layout); 2] = [("aird2", Layout::Aird2), ("stack-zdpd", Layout::StackZdpd)];
const ARRAYS: [(&str, Arrays); 4] = [
    ("plain", Arrays::Plain),
    ("zlib", Arrays::Zlib),
    ("zstd", Arrays::Zstd),
    ("numpress", Arrays::Numpress),
];

pub fn options(given: &Keywords<'_>) -> PyResult<Options> {
    let mut options = Options::default();
    options.to = given.choice("to", &OUTPUT_FORMATS)?;
    options.lossless = given.flag("lossless")?;
    options.original = given.flag("original")?;
    options.mz_decimals = given.get("mz_decimals")?;
    match given.get::<String>("mz_error") {
        Ok(Some(text)) => options = options.with_mz_error(&text).or_raise()?,
        _ => options.mz_error = given.get("mz_error")?,
    }
    options.intensity_error = given.get("intensity_error")?;
    options.intensity_decimals = given.get("intensity_decimals")?;
    options.drop_zeros = given.flag("drop_zeros")?;
    options.layers = given.get("layers")?;
    options.codec = given.choice("codec", &CODECS)?;
    options.no_json = given.flag("no_json")?;
    options.compat = given.choice("compat", &LAYOUTS)?;
    options.arrays = given.choice("arrays", &ARRAYS)?;
    options.no_index = given.flag("no_index")?;
    options.windows = given.windows()?.unwrap_or_default();
    options.subset = subset(given)?;
    options.salvage = given.flag("salvage")?;
    options.force = given.flag("force")?;
    Ok(options)
}

fn subset(given: &Keywords<'_>) -> PyResult<Subset> {
    let request = given.request()?;
    let mut subset = Subset::default();
    subset.rt = request.rt;
    subset.mz = given.range("mz")?.map(Into::into);
    subset.ms_level = request.ms_level;
    subset.precursor_mz = request.precursor_mz;
    subset.polarity = request.polarity;
    Ok(subset)
}

/// Converts a run, and returns the fields of `aird.Conversion`.
#[pyfunction]
pub fn convert<'py>(
    py: Python<'py>,
    source: PathBuf,
    output: Option<PathBuf>,
    progress: Option<Bound<'_, PyAny>>,
    options: Keywords<'_>,
) -> PyResult<Bound<'py, PyTuple>> {
    let threads = options.get("threads")?;
    let options = self::options(&options)?;
    let destination = match output {
        Some(folder) if folder.is_dir() => Destination::Folder(folder),
        Some(file) => Destination::File(file),
        None => Destination::BesideInput,
    };
    let report = parallel(py, threads, progress.as_ref(), move |control| {
        aird::convert::convert(source, destination, &options, |fraction| {
            control.report(fraction);
            control
                .check()
                .map_or(ControlFlow::Break(()), ControlFlow::Continue)
        })
    })?;
    let warnings = PyTuple::new(
        py,
        report.warnings.iter().map(|warning| with_keywords(warning)),
    )?;
    (
        report.output,
        report.spectra,
        report.points,
        report.chromatograms,
        report.input_bytes,
        report.output_bytes,
        warnings,
    )
        .into_pyobject(py)
}
