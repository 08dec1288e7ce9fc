//! The record in an mzML header: a `<software>`, and a `<dataProcessing>` that names it.
//!
//! The new `<dataProcessing>` repeats the methods of the spectra's default one, adds its own, and
//! becomes their default.

use std::{collections::HashSet, fmt::Write, ops::Range};

use aird_format::Result;

use super::{History, Statement, VERSION, fitted};
use crate::{
    markup::{Edits, integer},
    xml::{Cursor, Kind, Tag, escape::escape_to_ascii},
};

/// A `<softwareList>` or `<dataProcessingList>`.
#[derive(Default)]
struct List<'a> {
    start: Option<Tag<'a>>,
    count: Option<Range<usize>>,
    /// Where its last element ends.
    content_end: usize,
}

/// A `<dataProcessing>`.
struct Processing<'a> {
    id: &'a [u8],
    content: Range<usize>,
    next_order: usize,
}

/// What a header has.
#[derive(Default)]
struct Survey<'a> {
    prefix: &'a [u8],
    is_version_1_0: bool,
    /// What the header calls the PSI-MS vocabulary.
    vocabulary: Option<&'a [u8]>,
    ids: HashSet<&'a [u8]>,
    /// Whether this very release is listed as `aird`.
    lists_us: bool,
    software: List<'a>,
    processing: List<'a>,
    processings: Vec<Processing<'a>>,
    default_processing: Option<Range<usize>>,
    /// Where lists that are missing go.
    before_run: Option<usize>,
}

impl<'a> Survey<'a> {
    fn of(head: &'a [u8]) -> Result<Self> {
        let mut survey = Self::default();
        let mut cursor = Cursor::new(head, 0);
        while let Some(tag) = cursor.next_tag()? {
            survey.ids.extend(cursor.attribute("id"));
            survey.visit(&tag, &cursor, head[..tag.span.start].trim_ascii_end().len());
        }
        Ok(survey)
    }

    /// `before` is where the text before the tag ends, space aside.
    fn visit(&mut self, tag: &Tag<'a>, cursor: &Cursor<'a>, before: usize) {
        let id = cursor.attribute("id").unwrap_or_default();
        let version = cursor.attribute("version").unwrap_or_default();
        match (tag.name, tag.kind) {
            (b"softwareList", _) => self.software.visit(tag, cursor, before),
            (b"dataProcessingList", _) => self.processing.visit(tag, cursor, before),
            (b"dataProcessing", Kind::Start) => self.processings.push(Processing {
                id,
                content: tag.span.end..tag.span.end,
                next_order: 0,
            }),
            (b"dataProcessing" | b"processingMethod", _) => {
                if let Some(open) = self.processings.last_mut() {
                    open.visit(tag, cursor, before);
                }
            }
            (_, Kind::End) => {}
            (b"mzML", _) => {
                self.prefix = tag.prefix();
                self.is_version_1_0 = version.starts_with(b"1.0");
            }
            (b"cv", _) if id.ends_with(b"MS") && id != b"IMS" => {
                _ = self.vocabulary.get_or_insert(id)
            }
            (b"software", _) => self.lists_us |= id == b"aird" && version == VERSION.as_bytes(),
            (b"run", _) => self.before_run = Some(before),
            (b"spectrumList", _) => {
                self.default_processing = cursor.attribute_span("defaultDataProcessingRef");
            }
            _ => {}
        }
    }

    fn unused_id(&self, stem: &str) -> String {
        let mut id = stem.to_owned();
        let mut copy = 1;
        while self.ids.contains(id.as_bytes()) {
            copy += 1;
            id = format!("{stem}_{copy}");
        }
        id
    }

    fn term(&self, element: &str, number: u32, name: &str, last_attribute: &str) -> String {
        let vocabulary =
            escape_to_ascii(&String::from_utf8_lossy(self.vocabulary.unwrap_or(b"MS")));
        format!(
            r#"<{element} cvRef="{vocabulary}" accession="MS:{number}" name="{name}" {last_attribute}/>"#
        )
    }

    fn software(&self, id: &str) -> String {
        let number = 1000799;
        let name = "custom unreleased software tool";
        let version = format!("version=\"{VERSION}\"");
        if self.is_version_1_0 {
            let term = self.term("softwareParam", number, name, &version);
            return format!("\n      <software id=\"{id}\">\n        {term}\n      </software>");
        }
        let term = self.term("cvParam", number, name, "value=\"aird\"");
        format!("\n      <software id=\"{id}\" {version}>\n        {term}\n      </software>")
    }

    fn method(&self, history: &History, order: usize, software: &str) -> String {
        let mut params = vec![self.term("cvParam", 1000544, "Conversion to mzML", "value=\"\"")];
        if history.drops_zeros {
            params.push(self.term(
                "cvParam",
                1000594,
                "low intensity data point removal",
                "value=\"\"",
            ));
            // ProteoWizard refuses a whole file over a term newer than itself, as this one often is.
            params.push(
                r#"<userParam name="zero intensity point trimming" value="MS:1003901"/>"#
                    .to_owned(),
            );
        }
        for Statement { name, value } in &history.statements {
            let value = escape_to_ascii(value);
            params.push(format!(r#"<userParam name="{name}" value="{value}"/>"#));
        }
        let mut text = format!("\n        <processingMethod order=\"{order}\"");
        if !self.is_version_1_0 {
            let _ = write!(text, " softwareRef=\"{software}\"");
        }
        let params = params.join("\n          ");
        format!("{text}>\n          {params}\n        </processingMethod>\n      </dataProcessing>")
    }
}

impl<'a> List<'a> {
    fn visit(&mut self, tag: &Tag<'a>, cursor: &Cursor, before: usize) {
        if tag.opens() {
            self.start = Some(tag.clone());
            self.count = cursor.attribute_span("count");
        } else {
            self.content_end = before;
        }
    }

    /// Adds an element to the list, and the list to the header if it is not there or empty.
    fn add(&self, name: &str, element: Vec<u8>, head: &[u8], survey: &Survey, edits: &mut Edits) {
        let span = match (&self.start, survey.before_run) {
            (Some(start), _) if start.kind == Kind::Empty => start.span.clone(),
            (Some(_), _) => {
                if let Some(span) = &self.count
                    && let Some(count) = integer(&head[span.clone()])
                {
                    edits.replace(
                        span.clone(),
                        count.saturating_add(1).to_string().into_bytes(),
                    );
                }
                return edits.insert(self.content_end, element);
            }
            (None, Some(position)) => position..position,
            (None, None) => head.len()..head.len(),
        };
        let start = fitted(&format!("\n    <{name} count=\"1\">"), head, survey.prefix);
        let end = fitted(&format!("\n    </{name}>"), head, survey.prefix);
        edits.replace(span, [start, element, end].concat());
    }
}

impl Processing<'_> {
    fn visit(&mut self, tag: &Tag, cursor: &Cursor, before: usize) {
        if let Some(order) = cursor.attribute("order").and_then(integer) {
            self.next_order = self.next_order.max(order.saturating_add(1));
        }
        if tag.name == b"dataProcessing" && tag.kind == Kind::End {
            self.content.end = before;
        }
    }
}

pub(super) fn edits(head: &[u8], history: &History) -> Result<Edits<'static>> {
    let survey = Survey::of(head)?;
    let mut edits = Edits::default();
    let mut software = "aird".to_owned();
    if !survey.lists_us {
        software = survey.unused_id("aird");
        let element = fitted(&survey.software(&software), head, survey.prefix);
        survey
            .software
            .add("softwareList", element, head, &survey, &mut edits);
    }

    let id = survey.unused_id("aird_processing");
    let mut start = format!("\n      <dataProcessing id=\"{id}\"");
    if survey.is_version_1_0 {
        let _ = write!(start, " softwareRef=\"{software}\"");
    }
    let mut element = fitted(&(start + ">"), head, survey.prefix);
    let mut order = 0;
    if let Some(span) = survey.default_processing.clone() {
        let default = &head[span.clone()];
        if let Some(earlier) = survey.processings.iter().find(|each| each.id == default) {
            element.extend_from_slice(&head[earlier.content.clone()]);
            order = earlier.next_order;
        }
        edits.replace(span, id.into_bytes());
    }
    element.extend(fitted(
        &survey.method(history, order, &software),
        head,
        survey.prefix,
    ));
    survey
        .processing
        .add("dataProcessingList", element, head, &survey, &mut edits);
    Ok(edits)
}
