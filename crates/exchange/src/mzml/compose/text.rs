use std::fmt::{Display, Write};

use crate::{text::shortest, xml::escape::escape};

/// A unit's accession and name.
pub(super) type Unit<'a> = Option<(&'a str, &'a str)>;

/// Indented mzML under construction. Every line starts with its line break.
pub(super) struct Text {
    text: String,
    margin: usize,
    open: Vec<&'static str>,
}

impl Text {
    pub(super) fn new(margin: usize) -> Self {
        Self {
            text: String::with_capacity(4096),
            margin,
            open: Vec::new(),
        }
    }

    pub(super) fn line(&mut self, line: impl Display) {
        self.text.push('\n');
        self.text
            .extend(std::iter::repeat_n("  ", self.margin + self.open.len()));
        self.append(line);
    }

    pub(super) fn append(&mut self, text: impl Display) {
        let _ = write!(self.text, "{text}");
    }

    pub(super) fn open(&mut self, name: &'static str, attributes: impl Display) {
        self.line(format_args!("<{name}{attributes}>"));
        self.open.push(name);
    }

    pub(super) fn close(&mut self) {
        if let Some(name) = self.open.pop() {
            self.line(format_args!("</{name}>"));
        }
    }

    pub(super) fn term(&mut self, accession: &str, name: &str, value: &str, unit: Unit) {
        let accession = escape(accession);
        let name = escape(name);
        let value = escape(value);
        self.line(format_args!(
            r#"<cvParam cvRef="MS" accession="{accession}" name="{name}" value="{value}""#
        ));
        if let Some((accession, name)) = unit {
            let vocabulary = &accession[..2];
            let accession = escape(accession);
            self.append(format_args!(
                r#" unitCvRef="{vocabulary}" unitAccession="{accession}""#
            ));
            if !name.is_empty() {
                self.append(format_args!(r#" unitName="{name}""#));
            }
        }
        self.append("/>");
    }

    pub(super) fn flag(&mut self, term: u32, name: &str) {
        self.term(&format!("MS:{term}"), name, "", None);
    }

    pub(super) fn number(&mut self, term: u32, name: &str, value: Option<f64>, unit: Unit) {
        if let Some(value) = value {
            self.term(&format!("MS:{term}"), name, &shortest(value), unit);
        }
    }

    pub(super) fn user_number(&mut self, name: &str, value: f64) {
        let value = shortest(value);
        self.line(format_args!(
            r#"<userParam name="{name}" value="{value}" type="xsd:double"/>"#
        ));
    }

    pub(super) fn user_text(&mut self, name: &str, value: &str) {
        let value = escape(value);
        self.line(format_args!(
            r#"<userParam name="{name}" value="{value}"/>"#
        ));
    }

    pub(super) fn into_bytes(self) -> Vec<u8> {
        self.text.into_bytes()
    }
}
