//! Turns one record into text, on any thread.

use aird_format::{Error, Precision, Result};

use super::name::Name;
use crate::{
    Arrays, Format, Record,
    details::Details,
    mgf, mzml, mzxml,
    record::{Rendered, Rendering},
    warnings::Notes,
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
                mgf::compose::note_losses(spectrum, &mut notes);
                return Ok(Rendered {
                    text: (mgf::mgf_text(spectrum) + "\n").into_bytes(),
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
        };
        let markup = composed.as_deref().unwrap_or(job.record.markup());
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
}
