//! An Aird file of our own format.

use std::{
    fs,
    path::{Path, PathBuf},
};

use aird_exchange::Record;
use aird_format::Result;
use aird_writer::{Output, Writer};

use crate::convert::{
    options::Options,
    pipe::{Header, Origin, Sink},
    progress::Progress,
    report::Report,
};

pub(super) struct AirdSink {
    writer: Writer<Output>,
    path: PathBuf,
    wants_lossless: bool,
}

impl AirdSink {
    pub fn create(origin: &Origin, path: &Path, options: &Options) -> Result<Self> {
        let usual = aird_writer::Options::default();
        let settings = usual
            .with_precision(options.precision(origin.usual_precision))
            .with_layers(options.layers.unwrap_or(usual.layers))
            .with_codec(options.codec.unwrap_or(usual.codec))
            .with_json(!options.no_json);
        let mut writer = Writer::create(path, settings, options.force)?;
        writer.set_source_precision(origin.precision);
        Ok(Self {
            writer,
            path: path.to_owned(),
            wants_lossless: options.lossless,
        })
    }
}

impl Sink for AirdSink {
    type Outcome = Report;

    fn push(&mut self, record: Record) -> Result<()> {
        push_record(&mut self.writer, record)
    }

    fn finish(mut self: Box<Self>, header: Header, _: &mut Progress) -> Result<Report> {
        let mut report = hand_over(header, &mut self.writer);
        let index = self.writer.commit()?;
        if self.wants_lossless && !index.precision.is_lossless() {
            let warning = "the input was not lossless; nothing more is lost";
            report.warnings.push(warning.to_owned());
        }
        report.count(&index);
        report.precision = Some(index.precision);
        report.output_bytes = fs::metadata(&self.path)?.len();
        Ok(report)
    }
}

pub(super) fn push_record(writer: &mut Writer<Output>, record: Record) -> Result<()> {
    match record {
        Record::Spectrum(spectrum, markup) => writer.push_with_markup(spectrum, markup),
        Record::Chromatogram(trace, markup) => writer.push_chromatogram(trace, markup),
    }
}

/// Gives the writer what belongs in the file, and starts the report with the rest.
pub(super) fn hand_over(header: Header, writer: &mut Writer<Output>) -> Report {
    let outline = header.outline;
    let mut warnings = header.warnings;
    if outline.spectra + outline.chromatograms == 0 {
        warnings.push("the run has no spectra and no chromatograms".to_owned());
    }
    writer.set_description(outline.description);
    writer.set_run_markup(outline.markup);
    writer.set_source_precision(outline.precision);
    Report {
        input_bytes: header.input_bytes,
        warnings,
        ..Report::default()
    }
}
