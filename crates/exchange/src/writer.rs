mod document;
mod name;
mod options;
mod render;
pub mod seekable;

use std::{collections::VecDeque, io::Write, mem};

use aird_format::{Chromatogram, Error, Precision, Result, Spectrum};
use rayon::prelude::*;

use document::Document;
use name::{Name, Namer};
pub use options::{Arrays, Changes, WriteOptions};
use render::{Job, Renderer};

use crate::{
    Format, Outline, Record,
    details::Details,
    frame::{self, Frame, Part},
    history::History,
    mzml, mzxml,
    record::{RecordKind, Rendered},
    warnings::Warnings,
    xml,
};

/// The values that a batch aims to give each thread.
const VALUES_PER_THREAD: usize = 1 << 18;
const MOST_BATCH_VALUES: usize = 1 << 22;

/// Writes mzML, mzXML or MGF to any stream, on the current rayon pool and in bounded memory.
///
/// Where the outline has markup in the same format, the source's text is restored. Otherwise new
/// text is composed, and what the format cannot hold is left out with a warning.
pub struct Writer<W: Write> {
    document: Document<W>,
    renderer: Renderer,
    /// Absent where the markup names the records.
    namer: Option<Namer>,
    /// The kinds and numbers of the records to come, in order.
    turns: VecDeque<(RecordKind, usize)>,
    written: [usize; 2],
    jobs: Vec<Job>,
    job_values: usize,
    /// The previous batch, written while the next is rendered.
    rendered: Vec<(RecordKind, Rendered)>,
    messages: Vec<String>,
    warnings: Warnings,
}

impl<W: Write + Send> Writer<W> {
    /// Starts a file that will be given exactly the outline's records.
    pub fn new(
        output: W,
        format: Format,
        outline: &Outline,
        options: WriteOptions,
    ) -> Result<Self> {
        if let (Format::Mgf, Some(_)) | (Format::MzXml, Some(Arrays::Zstd | Arrays::Numpress)) =
            (format, options.arrays)
        {
            return Err(Error::invalid(format!(
                "{format} cannot hold arrays in that encoding: --arrays is for mzML, and as plain or zlib for mzXML"
            )));
        }
        let source = outline
            .description
            .source_format
            .as_deref()
            .and_then(Format::from_name);
        let restores = source == Some(format) && !outline.markup.is_empty();
        let mut frame = Frame::parse(&match format {
            _ if restores => outline.markup.clone(),
            Format::MzMl => mzml::compose::frame(outline),
            Format::MzXml => mzxml::compose::frame(outline),
            Format::Mgf => frame::mark(RecordKind::Spectrum, outline.spectra).into_bytes(),
        })?;
        let chromatograms = if format == Format::MzMl {
            outline.chromatograms
        } else {
            0
        };
        let is_partial = frame.fit(RecordKind::Spectrum, outline.spectra)?
            | frame.fit(RecordKind::Chromatogram, chromatograms)?;
        if is_partial && format != Format::Mgf {
            xml::index::restate_counts(&mut frame, outline.spectra, chromatograms)?;
        }
        if let Some(history) = History::of(outline, &options, restores) {
            history.write_into(&mut frame, format)?;
        }
        let header = match frame.parts.first() {
            Some(Part::Text(head)) if format == Format::MzMl => mzml::Header::parse(head)?,
            _ => mzml::Header::parse(b"")?,
        };
        let foreign = source.filter(|&source| source != format).map(|source| {
            format!("{format} gets the points and the main facts of each spectrum; other {source} metadata is left out")
        });
        Ok(Self {
            turns: frame.turns(),
            document: Document::new(
                output,
                format,
                frame,
                options.index && outline.spectra + chromatograms > 0,
                options.gzip,
            )?,
            renderer: Renderer {
                format,
                header,
                precision: outline.precision,
                arrays: options.arrays,
                is_partial,
                restates_windows: options.restate_windows,
            },
            namer: (!restores)
                .then(|| Namer::new(format, source, outline))
                .transpose()?,
            written: [0; 2],
            jobs: Vec::new(),
            job_values: 0,
            rendered: Vec::new(),
            messages: foreign.into_iter().collect(),
            warnings: Warnings::default(),
        })
    }

    /// Whether a chromatogram must come next. Spectra come first, unless the source had it otherwise.
    pub fn expects_chromatogram(&self) -> bool {
        self.turns
            .front()
            .is_some_and(|(kind, _)| *kind == RecordKind::Chromatogram)
    }

    /// Adds a spectrum with its markup, which may be empty if the outline's is.
    pub fn push_spectrum(&mut self, spectrum: Spectrum, markup: Vec<u8>) -> Result<()> {
        self.push(Record::Spectrum(spectrum, markup))
    }

    /// Adds a chromatogram with its markup, which may be empty if the outline's is.
    pub fn push_chromatogram(&mut self, chromatogram: Chromatogram, markup: Vec<u8>) -> Result<()> {
        self.push(Record::Chromatogram(chromatogram, markup))
    }

    /// Adds a record of either kind.
    pub fn push(&mut self, mut record: Record) -> Result<()> {
        let format = self.renderer.format;
        let kind = record.kind();
        let points = record.points(&Precision::LOSSLESS);
        let mut lengths = points
            .others
            .iter()
            .map(|array| array.values.len())
            .chain([points.y.len()]);
        if lengths.any(|length| length != points.x.len()) {
            return Err(Error::invalid("the arrays differ in length").at(record.label()));
        }
        let values = record.values();
        if let Some((_, left)) = self.turns.front_mut().filter(|turn| turn.0 == kind) {
            *left -= 1;
            self.turns.pop_front_if(|turn| turn.1 == 0);
        }
        let position = self.written[kind as usize];
        let (name, details) = match (&mut self.namer, cannot_hold(format, &record)) {
            (None, _) => (Name::InMarkup, Details::default()),
            (Some(_), Some(note)) => {
                self.warnings.add(vec![note], || record.label());
                return if kind == RecordKind::Spectrum {
                    self.document.omit()
                } else {
                    Ok(())
                };
            }
            (Some(namer), None) => {
                if let Record::Chromatogram(chromatogram, _) = &mut record {
                    mzml::compose::normalise_time(chromatogram);
                }
                namer
                    .name(&record, position)
                    .map_err(|error| error.at(record.label()))?
            }
        };
        self.written[kind as usize] += 1;
        self.job_values += values + 256 + record.markup().len() / 8;
        self.jobs.push(Job {
            record,
            position,
            name,
            details,
        });
        let threads = rayon::current_num_threads();
        let is_shared_out =
            self.job_values >= threads * VALUES_PER_THREAD && self.jobs.len() >= threads;
        if is_shared_out || self.job_values >= MOST_BATCH_VALUES {
            self.flush()?;
        }
        Ok(())
    }

    /// Ends the file, and returns the stream and any warnings.
    pub fn finish(mut self) -> Result<(W, Vec<String>)> {
        self.flush()?;
        self.flush()?;
        self.messages.extend(self.warnings.into_messages());
        Ok((self.document.finish()?, self.messages))
    }

    fn flush(&mut self) -> Result<()> {
        let jobs = mem::take(&mut self.jobs);
        let previous = mem::take(&mut self.rendered);
        self.job_values = 0;
        let (written, rendered) = rayon::join(
            || {
                previous
                    .into_iter()
                    .try_for_each(|(kind, record)| self.document.write(kind, &record))
            },
            || {
                jobs.par_iter()
                    .map(|job| self.renderer.render(job))
                    .collect::<Vec<_>>()
            },
        );
        written?;
        for (job, rendered) in jobs.iter().zip(rendered) {
            let mut rendered = rendered.map_err(|error| error.at(job.record.label()))?;
            self.warnings
                .add(mem::take(&mut rendered.notes), || job.record.label());
            self.rendered.push((job.record.kind(), rendered));
        }
        Ok(())
    }
}

/// Why a format has no place at all for a record.
fn cannot_hold(format: Format, record: &Record) -> Option<&'static str> {
    let level = match record {
        Record::Spectrum(spectrum, _) => Some(spectrum.meta.ms_level),
        Record::Chromatogram(..) => None,
    };
    match (format, level) {
        (Format::MzXml, None) => Some("mzXML cannot hold chromatograms; they are left out"),
        (Format::MzXml, Some(0)) => Some("mzXML cannot hold UV spectra; they are left out"),
        (Format::Mgf, None) => Some("MGF cannot hold chromatograms; they are left out"),
        (Format::Mgf, Some(0)) => Some("MGF cannot hold UV spectra; they are left out"),
        (Format::Mgf, Some(1)) => Some("MGF holds fragment spectra only; MS1 spectra are left out"),
        _ => None,
    }
}
