//! One of upstream Aird's layouts.

use std::{
    fs,
    io::Write,
    path::{Path, PathBuf},
    sync::{
        Mutex, PoisonError,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
};

use aird_exchange::Record;
use aird_format::{
    Chromatogram, ChromatogramMeta, Description, Error, Precision, Result, Spectrum, SpectrumMeta,
};
use aird_reader::Run;
use aird_upstream::{Layout, WriteOptions};
use aird_writer::{IndexCopy, Output};

use super::stage::{SHARE_OF_STAGING, Stage};
use crate::convert::{
    options::Options,
    paths::has_extension,
    pipe::{Header, Sink},
    progress::Progress,
    report::Report,
};

pub(super) struct CompatSink {
    stage: Stage,
    path: PathBuf,
    data: Output,
    index: Output,
    /// What a file of our own format may have left under this name.
    earlier_copy: IndexCopy,
    layout: Layout,
    settings: WriteOptions,
}

impl CompatSink {
    pub fn create(path: &Path, layout: Layout, options: &Options) -> Result<Self> {
        if !has_extension(path, "aird") {
            let cause = "upstream's SDK opens only names that end in .aird";
            return Err(Error::invalid(cause).in_file(path.display()));
        }
        let index_path = path.with_extension("json");
        let mut settings = WriteOptions::default();
        settings.mz_decimals = options.mz_decimals.unwrap_or(settings.mz_decimals);
        settings.layers = options.layers.unwrap_or(settings.layers);
        settings.intensity_decimals = options.intensity_decimals;
        settings.drop_zeros = options.drop_zeros;
        Ok(Self {
            stage: Stage::new(path, Precision::LOSSLESS),
            path: path.to_owned(),
            data: Output::create(path, options.force)?,
            index: Output::create(&index_path, options.force)?,
            earlier_copy: IndexCopy::of(path, options.force),
            layout,
            settings,
        })
    }
}

impl Sink for CompatSink {
    type Outcome = Report;

    fn share_of_reading(&self) -> f64 {
        SHARE_OF_STAGING
    }

    fn accept_run(&mut self, run: &Run) -> bool {
        self.stage.accept_run(run)
    }

    fn push(&mut self, record: Record) -> Result<()> {
        self.stage.push(record)
    }

    fn finish(mut self: Box<Self>, header: Header, progress: &mut Progress) -> Result<Report> {
        let staged = self.stage.finish(header)?;
        self.settings.source_precision = staged.run.index().precision;
        let run = Watched {
            run: &staged.run,
            progress: Mutex::new(progress),
            reads: AtomicUsize::new(0),
            passes: if self.layout == Layout::Aird2 { 2 } else { 1 },
        };
        let written = aird_upstream::write(&run, self.layout, &self.settings, &mut self.data)?;
        self.index.write_all(&written.json)?;
        self.index.flush()?;
        self.data.commit()?;
        if let Err(error) = self.index.commit() {
            let _ = fs::remove_file(&self.path);
            return Err(error);
        }
        self.earlier_copy.remove_outdated();

        let mut report = staged.report.clone();
        report.warnings.extend(staged.run.warnings());
        report.warnings.extend(written.warnings);
        report.spectra = written.spectra;
        report.points = written.points;
        report.chromatograms = written.chromatograms;
        report.output_bytes = fs::metadata(&self.path)?.len() + written.json.len() as u64;
        Ok(report)
    }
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
