//! Unique names for composed records, as the schemas demand, and the references between them.

use std::collections::{HashMap, HashSet};

use aird_format::{Result, SpectrumMeta};

use crate::{
    Dialect, Format, Outline, Record,
    details::{Details, PrecursorDetails},
    mzml,
    record::RecordKind,
};

/// Readers of mzXML keep scan numbers in 32-bit integers.
const SCAN_NUMBERS: std::ops::Range<u64> = 1..1 << 31;

/// What the output calls a record.
pub(super) enum Name {
    InMarkup,
    Id(String),
    ScanNumber(u64),
    Title,
}

pub(super) struct Namer {
    format: Format,
    source: Dialect,
    /// The ids given so far, each with whether it is a spectrum's.
    ids: HashSet<(bool, String)>,
    numbers: HashSet<u64>,
    highest_number: u64,
    /// What the output calls each spectrum so far, by its id in the source.
    names: HashMap<String, String>,
}

impl Namer {
    pub(super) fn new(format: Format, source: Option<Format>, outline: &Outline) -> Result<Self> {
        Ok(Self {
            format,
            source: Dialect::new(source, &outline.markup)?,
            ids: HashSet::new(),
            numbers: HashSet::new(),
            highest_number: 0,
            names: HashMap::new(),
        })
    }

    /// Records must come in the output's order, where `position` counts those of their kind.
    pub(super) fn name(&mut self, record: &Record, position: usize) -> Result<(Name, Details)> {
        let meta = match record {
            Record::Spectrum(spectrum, _) => &spectrum.meta,
            Record::Chromatogram(chromatogram, _) => {
                let id = self.unique_id(record.kind(), &chromatogram.meta.id, position);
                return Ok((Name::Id(id), Details::default()));
            }
        };
        let mut details = self.source.details(record.markup())?;
        details.scan = meta.scan.or(details.scan).or(meta.scan_number());
        self.rename_parents(meta, &mut details);
        let name = match self.format {
            Format::Mgf => Name::Title,
            Format::MzXml => {
                let number = self.unique_number(details.scan);
                self.names.insert(meta.id.clone(), number.to_string());
                Name::ScanNumber(number)
            }
            Format::MzMl => {
                let id = self.unique_id(record.kind(), &meta.id, position);
                self.names.insert(meta.id.clone(), id.clone());
                Name::Id(id)
            }
        };
        Ok((name, details))
    }

    /// A parent that is not in the output cannot be referred to.
    fn rename_parents(&self, meta: &SpectrumMeta, details: &mut Details) {
        if details.precursors.is_empty() {
            details.precursors.push(PrecursorDetails {
                parent: meta.parent_id.clone(),
                ..PrecursorDetails::default()
            });
        }
        for precursor in &mut details.precursors {
            let id = precursor.parent.take();
            precursor.parent = id.and_then(|id| self.names.get(&id).cloned());
        }
    }

    /// The scan's own number, in whatever order it comes, unless that is taken.
    fn unique_number(&mut self, own: Option<u64>) -> u64 {
        let number = match own {
            Some(own) if SCAN_NUMBERS.contains(&own) && !self.numbers.contains(&own) => own,
            _ => self.highest_number + 1,
        };
        self.numbers.insert(number);
        self.highest_number = self.highest_number.max(number);
        number
    }

    fn unique_id(&mut self, kind: RecordKind, own: &str, position: usize) -> String {
        let is_spectrum = kind == RecordKind::Spectrum;
        let is_allowed = match kind {
            RecordKind::Spectrum => mzml::compose::is_native_id(own),
            RecordKind::Chromatogram => !own.is_empty(),
        };
        if is_allowed && self.ids.insert((is_spectrum, own.to_owned())) {
            return own.to_owned();
        }
        let mut id = format!("index={position}");
        let mut copy = 1;
        while !self.ids.insert((is_spectrum, id.clone())) {
            copy += 1;
            id = format!("index={position} copy={copy}");
        }
        id
    }
}
