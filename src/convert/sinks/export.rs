//! mzML, mzXML or MGF, to a file or to standard output.

use std::{
    io::{self, BufWriter, Stdout, Write},
    path::Path,
};

use aird_exchange::{Arrays, Format, Outline, Record, WriteOptions, Writer};
use aird_format::{Error, Precision, Result};
use aird_reader::Run;
use aird_writer::Output;

use super::stage::{SHARE_OF_STAGING, Stage};
use crate::convert::{
    options::Options,
    paths::has_extension,
    pipe::{Header, Sink, chromatograms_of, spectra_of},
    progress::Progress,
    report::Report,
};

pub(super) struct ExportSink {
    stage: Stage,
    output: Counted,
    format: Format,
    settings: WriteOptions,
    has_new_windows: bool,
}

impl ExportSink {
    pub fn create(path: &Path, format: Format, options: &Options) -> Result<Self> {
        let mut settings = WriteOptions::default();
        settings.arrays = options.arrays;
        settings.index = !options.no_index;
        settings.gzip = has_extension(path, "gz");
        let precision = options.precision(Precision::LOSSLESS);
        let target = if path == Path::new("-") {
            Target::Stdout(BufWriter::new(io::stdout()))
        } else {
            Target::File(Output::create(path, options.force)?)
        };
        Ok(Self {
            stage: Stage::new(path, precision),
            output: Counted { target, bytes: 0 },
            format,
            settings,
            has_new_windows: !options.windows.is_empty(),
        })
    }
}

impl Sink for ExportSink {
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

    fn finish(self: Box<Self>, header: Header, progress: &mut Progress) -> Result<Report> {
        let format = self.format;
        let staged = self.stage.finish(header)?;
        let run = &staged.run;
        let mut report = staged.report.clone();
        let mut outline = Header::of_run(run, run.run_markup()?).outline;
        let is_same_format = outline.description.source_format.as_deref() == Some(format.name());
        if is_same_format && self.has_new_windows {
            outline.markup.clear();
            report.warnings.push(format!("to state the new windows, the {format} is composed anew from the points and the main facts of each spectrum"));
        }
        if self.settings.arrays != Some(Arrays::Numpress) {
            report.precision = Some(outline.precision);
        }
        let mut writer = Writer::new(self.output, format, &outline, self.settings)?;
        copy_records(run, &outline, &mut writer, progress)?;
        let (output, warnings) = writer.finish()?;
        report.warnings.extend(run.warnings());
        report.warnings.extend(warnings);
        report.output_bytes = output.bytes;
        if let Target::File(file) = output.target {
            file.commit()?;
        }
        Ok(report)
    }
}

/// Spectra and chromatograms go out in the order that the source's markup had them.
fn copy_records(
    run: &Run,
    outline: &Outline,
    writer: &mut Writer<Counted>,
    progress: &mut Progress,
) -> Result<()> {
    let mut spectra = spectra_of(run);
    let mut chromatograms = chromatograms_of(run);
    let total = outline.spectra + outline.chromatograms;
    for done in 0..total {
        progress.report(Some(done as f64 / total as f64))?;
        let next = if writer.expects_chromatogram() {
            chromatograms.next()
        } else {
            spectra.next().or_else(|| chromatograms.next())
        };
        let Some(record) = next else {
            return Err(Error::corrupt(
                "the run has fewer records than its index says",
            ));
        };
        writer.push(record?)?;
    }
    Ok(())
}

enum Target {
    File(Output),
    Stdout(BufWriter<Stdout>),
}

struct Counted {
    target: Target,
    bytes: u64,
}

impl Counted {
    fn target(&mut self) -> &mut dyn Write {
        match &mut self.target {
            Target::File(file) => file,
            Target::Stdout(stdout) => stdout,
        }
    }
}

impl Write for Counted {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.target().write(bytes)?;
        self.bytes += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.target().flush()
    }
}
