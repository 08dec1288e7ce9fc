//! Turns records into text: names are given in order, and the rest is done in parallel.

use std::collections::HashSet;

use aird_format::{Error, Precision, Result};

use crate::{
    Arrays, Format, Record, mgf, mzml, mzxml,
    record::{RecordKind, Rendered, Rendering},
    warnings::Notes,
};

pub(super) struct Job {
    pub(super) record: Record,
    /// Among the records of its kind.
    pub(super) position: usize,
    pub(super) name: Name,
}

/// What the output calls a record.
pub(super) enum Name {
    InMarkup,
    Id(String),
    ScanNumber(u64),
    Title,
}

/// Gives composed records the unique names that the schemas demand.
#[derive(Default)]
pub(super) struct Namer {
    ids: HashSet<(bool, String)>,
    last_number: u64,
}

impl Namer {
    pub(super) fn name(&mut self, format: Format, record: &Record, position: usize) -> Name {
        let (id, scan) = match record {
            Record::Spectrum(spectrum, _) => (&spectrum.meta.id, spectrum.meta.scan_number()),
            Record::Chromatogram(chromatogram, _) => (&chromatogram.meta.id, None),
        };
        match format {
            Format::Mgf => Name::Title,
            Format::MzXml => {
                let own = scan.filter(|&scan| scan > self.last_number && scan < 1 << 31);
                self.last_number = own.unwrap_or(self.last_number + 1);
                Name::ScanNumber(self.last_number)
            }
            Format::MzMl => {
                let is_spectrum = record.kind() == RecordKind::Spectrum;
                let is_allowed = if is_spectrum {
                    mzml::compose::is_native_id(id)
                } else {
                    !id.is_empty()
                };
                let own = is_allowed.then(|| id.clone());
                let numbered = std::iter::once(format!("index={position}"));
                let copies = (2..).map(|copy| format!("index={position} copy={copy}"));
                let mut candidates = own.into_iter().chain(numbered).chain(copies);
                Name::Id(
                    candidates
                        .find(|id| self.ids.insert((is_spectrum, id.clone())))
                        .unwrap_or_default(),
                )
            }
        }
    }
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
                Some(mzml::compose::spectrum(it, job.position, id))
            }
            (Name::Id(id), Record::Chromatogram(it, _)) => {
                Some(mzml::compose::chromatogram(it, job.position, id))
            }
            (Name::ScanNumber(number), Record::Spectrum(it, _)) => {
                Some(mzxml::compose::scan(it, *number, &mut notes))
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
