//! The record, in an exported file, of how its spectra differ from the source's.
//!
//! It goes into the header, whether that is restored or composed: a `<dataProcessing>` element in
//! mzML and mzXML, comment lines in MGF. An export that changes nothing gets none.

mod mzml;

use std::fmt::Write;

use aird_format::{Precision, Result};
use memchr::memmem;

use crate::{
    Arrays, Changes, Format, Outline, WriteOptions,
    frame::{Frame, Part},
    markup::Edits,
    text::{self, excerpt, shortest},
    xml::{self, Cursor, Kind, escape::escape_to_ascii},
};

/// The sentence in a run's history that says that its isolation windows are not its source's.
pub const WINDOWS_REPLACED: &str = "isolation windows were replaced by those of a table";

const VERSION: &str = env!("CARGO_PKG_VERSION");
/// The name under which the bounds stand in words. Reading looks for it.
const PRECISION: &str = "aird precision";

/// One thing that was done.
struct Statement {
    name: &'static str,
    value: String,
}

pub(crate) struct History {
    statements: Vec<Statement>,
    drops_zeros: bool,
}

impl History {
    /// What an export must say of itself. `restores` is whether it is the source's own text.
    pub(crate) fn of(outline: &Outline, options: &WriteOptions, restores: bool) -> Option<Self> {
        let precision = &outline.precision;
        let mut history = Self {
            statements: Vec::new(),
            drops_zeros: precision.drop_zeros,
        };
        let is_usual = *precision == Precision::default();
        match options.changes {
            Changes::None => return None,
            Changes::BeyondDefault if is_usual => {}
            _ if precision.is_lossless() => {}
            _ => history.add_bounds(precision),
        }
        if options.arrays == Some(Arrays::Numpress) {
            history.add(
                "aird rounding",
                "m/z, times and intensities went through MS-Numpress",
            );
        }
        for change in &outline.description.history {
            // The source's own text has the source's own windows.
            if change != WINDOWS_REPLACED || !restores || options.restate_windows {
                history.add("aird change", change);
            }
        }
        (!history.statements.is_empty()).then_some(history)
    }

    fn add(&mut self, name: &'static str, value: impl ToString) {
        let value = value.to_string();
        self.statements.push(Statement { name, value });
    }

    fn add_bounds(&mut self, precision: &Precision) {
        self.add(PRECISION, precision);
        for (name, bound) in [
            ("largest absolute m/z error", precision.mz_error),
            ("largest relative m/z error", precision.mz_relative_error),
            (
                "largest absolute intensity error",
                precision.intensity_absolute_error,
            ),
            (
                "largest relative intensity error",
                precision.intensity_relative_error,
            ),
        ] {
            if bound > 0.0 {
                self.add(name, shortest(bound));
            }
        }
    }

    /// Adds the record to the text before the first spectrum.
    pub(crate) fn write_into(&self, frame: &mut Frame, format: Format) -> Result<()> {
        let Some(Part::Text(head)) = frame.parts.first_mut() else {
            return Ok(());
        };
        let edits = match format {
            Format::MzMl => mzml::edits(head, self)?,
            Format::MzXml => self.mzxml_edits(head)?,
            Format::Mgf => self.mgf_edits(head),
        };
        *head = edits.apply(head);
        Ok(())
    }

    fn mzxml_edits(&self, head: &[u8]) -> Result<Edits<'static>> {
        let mut text = format!(
            "\n    <dataProcessing>\n      <software type=\"processing\" name=\"aird\" version=\"{VERSION}\"/>"
        );
        for Statement { name, value } in &self.statements {
            let value = escape_to_ascii(value);
            let _ = write!(
                text,
                "\n      <processingOperation name=\"{name}\" value=\"{value}\"/>"
            );
        }
        text.push_str("\n    </dataProcessing>");

        // It belongs after the last of these that the header has.
        let mut cursor = Cursor::new(head, 0);
        let mut last = None;
        while let Some(tag) = cursor.next_tag()? {
            match (tag.name, tag.kind) {
                (b"msRun", Kind::Start)
                | (b"parentFile" | b"msInstrument" | b"dataProcessing", Kind::End | Kind::Empty) => {
                    last = Some(tag);
                }
                _ => {}
            }
        }
        let mut edits = Edits::default();
        if let Some(tag) = last {
            edits.insert(tag.span.end, fitted(&text, head, tag.prefix()));
        }
        Ok(edits)
    }

    fn mgf_edits(&self, head: &[u8]) -> Edits<'static> {
        let mut text = format!("# processed by aird {VERSION}\n");
        for Statement { name, value } in &self.statements {
            let _ = writeln!(text, "# {name}: {}", value.replace(char::is_control, " "));
        }
        let mut edits = Edits::default();
        let after_bom = head.len() - text::without_bom(head).len();
        edits.insert(after_bom, fitted(&text, head, b""));
        edits
    }
}

/// New text with the line ends and the namespace prefix of the header that it goes into.
fn fitted(text: &str, head: &[u8], prefix: &[u8]) -> Vec<u8> {
    if memmem::find(head, b"\r\n").is_some() {
        return xml::with_prefix(text.replace('\n', "\r\n").as_bytes(), prefix);
    }
    xml::with_prefix(text.as_bytes(), prefix)
}

/// A warning, if a source's header says that it is a lossy export of ours.
pub(crate) fn earlier_rounding(head: &[u8]) -> Option<String> {
    let after_name = &head[memmem::rfind(head, PRECISION.as_bytes())? + PRECISION.len()..];
    let value = (after_name.strip_prefix(b"\" value=\"")).or(after_name.strip_prefix(b": "))?;
    let bounds = excerpt(value.split(|byte| b"\"\r\n".contains(byte)).next()?);
    Some(format!(
        "the source is itself a lossy export ({bounds}); what is stated here comes on top of that"
    ))
}
