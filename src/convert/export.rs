//! Any source to mzML, mzXML or MGF.

use std::{
    env,
    io::{self, BufWriter, Write},
    path::Path,
};

use aird_exchange::{Arrays, Format, WriteOptions, Writer};
use aird_format::{Error, Precision, Result};
use aird_writer::Output;

use super::{
    Options, Progress, Report, Source,
    source::{self, has_extension},
    store::{Staged, stage},
};

pub(super) fn write(
    source: Source,
    path: &Path,
    format: Format,
    options: &Options,
    progress: &mut Progress,
) -> Result<Report> {
    let precision = options.precision(Precision::LOSSLESS);
    let mut settings = WriteOptions::default();
    (settings.arrays, settings.index) = (options.arrays, !options.no_index);
    settings.gzip = has_extension(path, "gz");
    if path == Path::new("-") {
        let staged = stage(
            source,
            &env::temp_dir().join("aird-export"),
            precision,
            options,
            progress,
        )?;
        let (stdout, mut report) = copy(
            staged,
            Counted(BufWriter::new(io::stdout()), 0),
            format,
            settings,
            options,
            progress,
        )?;
        report.output_bytes = stdout.1;
        return Ok(report);
    }
    let output = Counted(Output::create(path, options.force)?, 0);
    let staged = stage(source, path, precision, options, progress)?;
    let (output, mut report) = copy(staged, output, format, settings, options, progress)?;
    report.output_bytes = output.1;
    output.0.commit()?;
    Ok(report)
}

fn copy<W: Write + Send>(
    staged: Staged,
    output: W,
    format: Format,
    settings: WriteOptions,
    options: &Options,
    progress: &mut Progress,
) -> Result<(W, Report)> {
    let (run, mut report) = (&staged.run, staged.report.clone());
    let mut outline = source::outline(run, run.run_markup()?);
    let is_same_format = outline.description.source_format.as_deref() == Some(format.name());
    if is_same_format && !options.windows.is_empty() {
        outline.markup.clear();
        report.warnings.push(format!("to state the new windows, the {format} is composed anew from the points and the main facts of each spectrum"));
    }
    let mut writer = Writer::new(output, format, &outline, settings)?;
    let (mut spectra, mut chromatograms) = (source::spectra(run), source::chromatograms(run));
    let total = outline.spectra + outline.chromatograms;
    for done in 0..total {
        progress.report(Some(done as f64 / total as f64))?;
        let record = match writer.expects_chromatogram() {
            true => chromatograms.next(),
            false => spectra.next().or_else(|| chromatograms.next()),
        };
        writer
            .push(record.ok_or_else(|| {
                Error::corrupt("the run has fewer records than its index says")
            })??)?;
    }
    let (output, warnings) = writer.finish()?;
    report.warnings.extend(run.warnings());
    report.warnings.extend(warnings);
    report.precision = (options.arrays != Some(Arrays::Numpress)).then_some(outline.precision);
    Ok((output, report))
}

struct Counted<W>(W, u64);

impl<W: Write> Write for Counted<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.0.write(bytes)?;
        self.1 += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
