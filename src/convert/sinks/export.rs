//! mzML, mzXML or MGF, to a file or to standard output.

use std::{
    io::{self, BufWriter, Stdout, Write},
    path::Path,
};

use aird_exchange::{Arrays, Changes, Format, Record, WriteOptions, Writer};
use aird_format::{Precision, Result};
use aird_reader::Run;
use aird_writer::Output;

use super::{
    records::Records,
    stage::{SHARE_OF_STAGING, Stage},
};
use crate::convert::{
    options::Options,
    original,
    paths::has_extension,
    pipe::{Header, Sink},
    progress::Progress,
    report::Report,
};

pub(super) struct ExportSink {
    stage: Stage,
    output: Counted,
    format: Format,
    settings: WriteOptions,
    wants_original: bool,
}

impl ExportSink {
    pub fn create(path: &Path, format: Format, options: &Options) -> Result<Self> {
        let mut settings = WriteOptions::default();
        settings.arrays = options.arrays;
        settings.index = !options.no_index;
        settings.gzip = has_extension(path, "gz");
        settings.restate_windows = !options.windows.is_empty();
        if options.changes_values() {
            settings.changes = Changes::All;
        }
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
            wants_original: options.original,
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
        let staged = self.stage.finish(header)?;
        let run = &staged.run;
        let mut report = staged.report.clone();
        if self.settings.arrays != Some(Arrays::Numpress) {
            report.precision = Some(run.index().precision);
        }
        report.is_composed = !restores(run, self.format);
        let (output, warnings) = if self.wants_original {
            write_original(run, self.output, self.settings.gzip, progress)?
        } else {
            write(run, self.output, self.format, self.settings, progress)?
        };
        report.warnings.extend(run.warnings());
        report.warnings.extend(warnings);
        report.output_bytes = output.bytes;
        if let Target::File(file) = output.target {
            file.commit()?;
        }
        Ok(report)
    }
}

/// Whether an export in `format` is the source's own text.
fn restores(run: &Run, format: Format) -> bool {
    run.index().description.source_format.as_deref() == Some(format.name())
}

/// Returns the output and the warnings.
fn write(
    run: &Run,
    output: Counted,
    format: Format,
    mut settings: WriteOptions,
    progress: &mut Progress,
) -> Result<(Counted, Vec<String>)> {
    let outline = Header::of_run(run, run.run_markup()?).outline;
    let mut warnings = Vec::new();
    // A file of the first release exports the bytes that it always did.
    if run.index().version == 1 && restores(run, format) {
        settings.changes = Changes::None;
        if !outline.precision.is_lossless() && outline.precision != Precision::default() {
            warnings.push("the export of a version 1 file does not state its rounding; convert the file to Aird again first for one that does".to_owned());
        }
    }
    let mut writer = Writer::new(output, format, &outline, settings)?;
    let mut records = Records::of(run);
    while let Some(record) = records.next(writer.expects_chromatogram(), progress)? {
        writer.push(record)?;
    }
    let (output, more) = writer.finish()?;
    warnings.extend(more);
    Ok((output, warnings))
}

/// Returns the output and the warnings.
fn write_original(
    run: &Run,
    output: Counted,
    gzip: bool,
    progress: &mut Progress,
) -> Result<(Counted, Vec<String>)> {
    if matches!(output.target, Target::Stdout(_)) {
        // What has gone down a pipe cannot be taken back, so the hash is checked first.
        original::write(run, io::sink(), gzip, progress)?;
    }
    let written = original::write(run, output, gzip, progress)?;
    let mut warnings = Vec::new();
    if written.was_gzipped && !gzip {
        warnings.push("the source was gzipped; these are the bytes of the file inside".to_owned());
    }
    Ok((written.output, warnings))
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
