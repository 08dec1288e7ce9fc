//! Any source to Aird.

use std::{fs, io::Write, path::Path};

use aird_exchange::Record;
use aird_format::{Precision, Result};
use aird_reader::Run;
use aird_writer::{Codec, Output, Writer};

use super::{Options, Progress, Report, Source, windows::Windows};

pub(super) fn to_file(
    source: Source,
    path: &Path,
    options: &Options,
    progress: &mut Progress,
) -> Result<Report> {
    let mut settings = aird_writer::Options::default();
    let is_first_conversion = source.run().is_none();
    settings.precision = options.precision(if is_first_conversion {
        Precision::default()
    } else {
        Precision::LOSSLESS
    });
    settings.layers = options.layers.unwrap_or(settings.layers);
    settings.codec = options.codec.unwrap_or(settings.codec);
    let mut writer = Writer::create(path, settings, options.force)?;
    let mut report = fill(&mut writer, source, options, progress)?;
    let index = writer.commit()?;
    if options.lossless && !index.precision.is_lossless() {
        report
            .warnings
            .push("the input was not lossless; nothing more is lost".to_owned());
    }
    report.points = index.points;
    report.precision = Some(index.precision);
    report.output_bytes = fs::metadata(path)?.len();
    Ok(report)
}

/// A run to read from, and the hidden file behind it if one had to be made.
pub(super) struct Staged {
    pub(super) run: Run,
    pub(super) report: Report,
    _scratch: Option<Output>,
}

/// The source as an Aird run. Other formats need counts before records, or random access, so
/// whatever is not such a run already goes through a hidden file beside `output`.
pub(super) fn stage(
    source: Source,
    output: &Path,
    precision: Precision,
    options: &Options,
    progress: &mut Progress,
) -> Result<Staged> {
    let (run, mut report, scratch) = match source {
        Source::Aird(run)
            if precision.is_lossless() && options.windows.is_empty() && !options.salvage =>
        {
            let report = Report {
                input_bytes: run.file_size(),
                ..Report::default()
            };
            (run, report, None)
        }
        source => {
            let mut settings = aird_writer::Options::default();
            (settings.precision, settings.layers, settings.codec) = (precision, 1, Codec::Zstd);
            let mut writer = Writer::new(Output::create(output, true)?, settings)?;
            progress.enter_stage(0.0, 0.5);
            let report = fill(&mut writer, source, options, progress)?;
            progress.enter_stage(0.5, 1.0);
            let (mut scratch, _) = writer.finish()?;
            scratch.flush()?;
            (Run::open(scratch.temporary_path())?, report, Some(scratch))
        }
    };
    let index = run.index();
    (report.spectra, report.points, report.chromatograms) =
        (index.spectra, index.points, index.chromatograms);
    Ok(Staged {
        run,
        report,
        _scratch: scratch,
    })
}

fn fill(
    writer: &mut Writer<Output>,
    source: Source,
    options: &Options,
    progress: &mut Progress,
) -> Result<Report> {
    let mut windows = Windows::new(&options.windows);
    let finished = source.for_each(options.salvage, progress, |record| match record {
        Record::Spectrum(mut spectrum, markup) => {
            windows.apply(&mut spectrum.meta);
            writer.push_with_markup(spectrum, markup)
        }
        Record::Chromatogram(chromatogram, markup) => {
            writer.push_chromatogram(chromatogram, markup)
        }
    })?;
    let outline = finished.outline;
    let mut warnings = finished.warnings;
    warnings.extend(windows.warning());
    if outline.spectra + outline.chromatograms == 0 {
        warnings.push("the run has no spectra and no chromatograms".to_owned());
    }
    writer.set_description(outline.description);
    writer.set_run_markup(outline.markup);
    writer.set_source_precision(outline.precision);
    Ok(Report {
        spectra: outline.spectra,
        chromatograms: outline.chromatograms,
        input_bytes: finished.bytes,
        warnings,
        ..Report::default()
    })
}
