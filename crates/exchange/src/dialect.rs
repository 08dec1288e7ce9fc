//! Reads [`Details`] from the markup of any format.

use aird_format::Result;

use crate::{Format, details::Details, markup::MARK, mgf, mzml, mzxml};

/// A source's header, which says how to read its records' markup.
pub struct Dialect(Header);

enum Header {
    MzMl(Box<mzml::Header>),
    MzXml,
    Mgf(mgf::Header),
    /// There is no markup.
    None,
}

impl Dialect {
    /// `run_markup` is the text outside the records of a source in `format`.
    pub fn new(format: Option<Format>, run_markup: &[u8]) -> Result<Self> {
        let mut pieces = run_markup.split(|&byte| byte == MARK);
        let head = pieces.next().unwrap_or_default();
        Ok(Self(match format.filter(|_| !run_markup.is_empty()) {
            Some(Format::MzMl) => Header::MzMl(Box::new(mzml::Header::parse(head)?)),
            Some(Format::MzXml) => Header::MzXml,
            Some(Format::Mgf) => Header::Mgf(mgf::Header::parse(head)),
            None => Header::None,
        }))
    }

    pub(crate) fn details(&self, markup: &[u8]) -> Result<Details> {
        match &self.0 {
            _ if markup.is_empty() => Ok(Details::default()),
            Header::MzMl(header) => mzml::details(markup, header),
            Header::MzXml => mzxml::details(markup),
            Header::Mgf(header) => Ok(mgf::details(markup, header)),
            Header::None => Ok(Details::default()),
        }
    }

    /// What only a spectrum's markup says of it: the name of each fact, and its value as text.
    pub fn further_facts(&self, markup: &[u8]) -> Result<[(&'static str, String); 3]> {
        let details = self.details(markup)?;
        let mut charges = Vec::new();
        let mut ions = Vec::new();
        for precursor in details.precursors {
            charges.extend(precursor.possible_charges);
            ions.extend(
                precursor
                    .further_ions
                    .iter()
                    .flat_map(|ion| ion.selected_mz),
            );
        }
        Ok([
            ("title", format!("{:?}", details.title.unwrap_or_default())),
            ("list of possible charges", format!("{charges:?}")),
            ("list of further selected ions", format!("{ions:?}")),
        ])
    }
}
