//! Turns one record into text, on any thread.

use aird_format::{Error, Precision, Result};

use super::name::Name;
use crate::{
    Arrays, Format, Record, context::Rendering, details::Details, mgf, mzml, mzxml,
    record::Rendered, warnings::Notes,
};

pub(super) struct Job {
    pub(super) record: Record,
    /// Among the records of its kind.
    pub(super) position: usize,
    pub(super) name: Name,
    pub(super) details: Details,
}

pub(super) struct Renderer {
    pub(super) format: Format,
    pub(super) header: mzml::Header,
    pub(super) precision: Precision,
    pub(super) arrays: Option<Arrays>,
    /// Whether some of the source's records are missing.
    pub(super) is_partial: bool,
    pub(super) restates_windows: bool,
}

impl Renderer {
    pub(super) fn render(&self, job: &Job) -> Result<Rendered> {
        let mut notes = Notes::new();
        let composed = match (&job.name, &job.record) {
            (Name::InMarkup, _) => None,
            (Name::Id(id), Record::Spectrum(it, _)) => {
                Some(mzml::compose::spectrum(it, job.position, id, &job.details))
            }
            (Name::Id(id), Record::Chromatogram(it, _)) => {
                Some(mzml::compose::chromatogram(it, job.position, id))
            }
            (Name::ScanNumber(number), Record::Spectrum(it, _)) => {
                Some(mzxml::compose::scan(it, *number, &job.details, &mut notes))
            }
            (_, Record::Spectrum(spectrum, _)) => {
                mgf::compose::note_losses(spectrum, &job.details, &mut notes);
                return Ok(Rendered {
                    text: (mgf::compose::record(spectrum, &job.details) + "\n").into_bytes(),
                    notes,
                    ..Rendered::default()
                });
            }
            _ => {
                return Err(Error::invalid(format!(
                    "{} has no chromatograms",
                    self.format
                )));
            }
        };
        let rendering = Rendering {
            arrays: self.arrays,
            renumber: self.is_partial.then_some(job.position),
            ..Rendering::default()
        };
        let restated = match job.name {
            Name::InMarkup if self.restates_windows => self.with_window(&job.record, &mut notes)?,
            _ => None,
        };
        let markup = composed
            .as_deref()
            .or(restated.as_deref())
            .unwrap_or(job.record.markup());
        let points = job.record.points(if composed.is_some() {
            &Precision::LOSSLESS
        } else {
            &self.precision
        });
        let mut rendered = match self.format {
            Format::MzMl => mzml::restore(markup, &points, &self.header, &rendering),
            Format::MzXml => mzxml::restore(markup, &points, &rendering),
            Format::Mgf => mgf::restore(markup, &points),
        }?;
        rendered.notes.extend(notes);
        Ok(rendered)
    }

    /// The markup of an MS2 spectrum, made to state the spectrum's isolation window.
    fn with_window(&self, record: &Record, notes: &mut Notes) -> Result<Option<Vec<u8>>> {
        let Record::Spectrum(spectrum, markup) = record else {
            return Ok(None);
        };
        let meta = &spectrum.meta;
        if meta.ms_level != 2 || meta.window().is_none_or(|window| window.bounds.is_none()) {
            return Ok(None);
        }
        match self.format {
            Format::MzMl => mzml::restate_window(markup, &meta.precursors[0]).map(Some),
            Format::MzXml => mzxml::restate_window(markup, &meta.precursors[0], notes).map(Some),
            Format::Mgf => {
                notes.push(mgf::compose::NO_WINDOWS);
                Ok(None)
            }
        }
    }
}
