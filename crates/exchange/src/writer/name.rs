//! Unique names for composed records, as the schemas demand, and the references between them.

use std::collections::HashSet;

use aird_format::Result;

use crate::{
    Format, Outline, Record, details::Details, markup::MARK, mgf, mzml, mzxml, record::RecordKind,
};

/// What the output calls a record.
pub(super) enum Name {
    InMarkup,
    Id(String),
    ScanNumber(u64),
    Title,
}

pub(super) struct Namer {
    format: Format,
    /// The format of the markup, if there is any.
    source: Option<Format>,
    source_header: mzml::Header,
    ids: HashSet<(bool, String)>,
    /// The scans that go by their own number in the output, and so can be referred to.
    numbered: HashSet<u64>,
    last_number: u64,
}

impl Namer {
    pub(super) fn new(format: Format, source: Option<Format>, outline: &Outline) -> Result<Self> {
        let mut heads = outline.markup.split(|&byte| byte == MARK);
        let head = heads.next().filter(|_| source == Some(Format::MzMl));
        Ok(Self {
            format,
            source: source.filter(|_| !outline.markup.is_empty()),
            source_header: mzml::Header::parse(head.unwrap_or_default())?,
            ids: HashSet::new(),
            numbered: HashSet::new(),
            last_number: 0,
        })
    }

    pub(super) fn name(&mut self, record: &Record, position: usize) -> Result<(Name, Details)> {
        let mut details = self.details(record)?;
        for parent in &mut details.parents {
            parent.take_if(|scan| !self.numbered.contains(scan));
        }
        let (id, scan) = match record {
            Record::Spectrum(spectrum, _) => (
                &spectrum.meta.id,
                details.scan.or(spectrum.meta.scan_number()),
            ),
            Record::Chromatogram(chromatogram, _) => (&chromatogram.meta.id, None),
        };
        let name = match self.format {
            Format::Mgf => Name::Title,
            Format::MzXml => {
                let own = scan.filter(|&scan| scan > self.last_number && scan < 1 << 31);
                self.numbered.extend(own);
                self.last_number = own.unwrap_or(self.last_number + 1);
                Name::ScanNumber(self.last_number)
            }
            Format::MzMl => {
                let id = self.unique_id(record.kind(), id, position);
                self.numbered
                    .extend(scan.filter(|scan| id == format!("scan={scan}")));
                Name::Id(id)
            }
        };
        Ok((name, details))
    }

    fn details(&self, record: &Record) -> Result<Details> {
        let markup = record.markup();
        match self.source {
            _ if self.format == Format::Mgf || markup.is_empty() => Ok(Details::default()),
            Some(Format::MzMl) => mzml::details(markup, &self.source_header),
            Some(Format::MzXml) => mzxml::details(markup),
            Some(Format::Mgf) => Ok(mgf::details(markup)),
            None => Ok(Details::default()),
        }
    }

    fn unique_id(&mut self, kind: RecordKind, own: &str, position: usize) -> String {
        let is_spectrum = kind == RecordKind::Spectrum;
        let is_allowed = if is_spectrum {
            mzml::compose::is_native_id(own)
        } else {
            !own.is_empty()
        };
        let own = is_allowed.then(|| own.to_owned());
        let copies = (2..).map(|copy| format!("index={position} copy={copy}"));
        let mut candidates = own
            .into_iter()
            .chain([format!("index={position}")])
            .chain(copies);
        let unused = candidates.find(|id| self.ids.insert((is_spectrum, id.clone())));
        unused.unwrap_or_default()
    }
}
