//! Any source to one of upstream Aird's layouts.

use std::{
    fs,
    io::Write,
    path::Path,
    sync::{
        Mutex, PoisonError,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
};

use aird_format::{
    Chromatogram, ChromatogramMeta, Description, Error, Precision, Result, Spectrum, SpectrumMeta,
};
use aird_reader::Run;
use aird_upstream::{Layout, WriteOptions};
use aird_writer::Output;

use super::{Options, Progress, Report, Source, source::has_extension, store::stage};

pub(super) fn write(
    source: Source,
    input: &Path,
    path: &Path,
    layout: Layout,
    options: &Options,
    progress: &mut Progress,
) -> Result<Report> {
    if !has_extension(path, "aird") {
        return Err(
            Error::invalid("upstream's SDK opens only names that end in .aird")
                .in_file(path.display()),
        );
    }
    let index_path = path.with_extension("json");
    // An upstream input is a pair of files, whichever of them was named.
    if source.run().is_some() {
        Output::ensure_distinct(input.with_extension("json"), &index_path)?;
    }
    Output::ensure_distinct(input, &index_path)?;
    let mut data = Output::create(path, options.force)?;
    let mut index = Output::create(&index_path, options.force)?;
    let staged = stage(source, path, Precision::LOSSLESS, options, progress)?;

    let mut settings = WriteOptions::default();
    settings.mz_decimals = options.mz_decimals.unwrap_or(settings.mz_decimals);
    settings.layers = options.layers.unwrap_or(settings.layers);
    (settings.intensity_decimals, settings.drop_zeros) =
        (options.intensity_decimals, options.drop_zeros);
    let run = Watched {
        run: &staged.run,
        progress: Mutex::new(progress),
        reads: AtomicUsize::new(0),
        passes: if layout == Layout::Aird2 { 2 } else { 1 },
    };
    let written = aird_upstream::write(&run, layout, &settings, &mut data)?;
    index.write_all(&written.json)?;
    index.flush()?;
    data.commit()?;
    index
        .commit()
        .inspect_err(|_| drop(fs::remove_file(path)))?;
    // The copy of the index that a file of our own format left here would now mislead.
    let _ = fs::remove_file(path.with_added_extension("json"));

    let mut report = staged.report.clone();
    report.warnings.extend(staged.run.warnings());
    report.warnings.extend(written.warnings);
    (report.spectra, report.points, report.chromatograms) =
        (written.spectra, written.points, written.chromatograms);
    report.output_bytes = fs::metadata(path)?.len() + written.json.len() as u64;
    Ok(report)
}

/// A run that reports how much of it has been read.
struct Watched<'a, 'b> {
    run: &'a Run,
    progress: Mutex<&'a mut Progress<'b>>,
    reads: AtomicUsize,
    passes: usize,
}

impl aird_upstream::Source for Watched<'_, '_> {
    fn description(&self) -> Description {
        self.run.index().description.clone()
    }

    fn metas(&self) -> Result<Vec<SpectrumMeta>> {
        (0..self.run.len())
            .map(|index| self.run.meta(index))
            .collect()
    }

    fn spectrum(&self, index: usize) -> Result<Spectrum> {
        let done = self.reads.fetch_add(1, Relaxed) as f64 / (self.passes * self.run.len()) as f64;
        self.progress
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .report(Some(done))?;
        self.run.spectrum(index)
    }

    fn chromatogram_metas(&self) -> Result<Vec<ChromatogramMeta>> {
        self.run.chromatogram_metas()
    }

    fn chromatogram(&self, index: usize) -> Result<Chromatogram> {
        self.run.chromatogram(index)
    }
}
