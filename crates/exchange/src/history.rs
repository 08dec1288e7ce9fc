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
    text::{self, Charset, shortest},
    xml::{
        self, Cursor, Kind,
        escape::{escape_to_ascii, unescape},
    },
};

/// The sentence in a run's history that says that its isolation windows are not its source's.
pub const WINDOWS_REPLACED: &str = "isolation windows were replaced by those of a table";

const VERSION: &str = env!("CARGO_PKG_VERSION");
/// The name under which the bounds stand in words. Reading looks for it.
const PRECISION: &str = "aird precision";
const ROUNDING: &str = "aird rounding";
const CHANGE: &str = "aird change";
/// What starts the sentences that were taken over from a source's own record.
const INHERITED: &str = "before the source was written: ";
/// A record holds no more than these, unless it was made to waste room.
const MOST_INHERITED: usize = 64;
const MOST_SENTENCE_BYTES: usize = 1024;

/// Whether a sentence of a run's history means that the run is no longer its source's text.
pub fn departs_from_source(sentence: &str) -> bool {
    // Replaced windows are in the model only.
    sentence != WINDOWS_REPLACED && !sentence.starts_with(INHERITED)
}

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
                ROUNDING,
                "m/z, times and intensities went through MS-Numpress",
            );
        }
        for change in &outline.description.history {
            // The source's own text has its own windows, and its own record.
            let restates_windows = options.restate_windows && change == WINDOWS_REPLACED;
            if !restores || departs_from_source(change) || restates_windows {
                history.add(CHANGE, change);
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

/// The history of a source that is itself an export of ours, from the record in its header.
pub(crate) fn inherited(head: &[u8]) -> Vec<String> {
    let mut sentences = Vec::new();
    for start in memmem::find_iter(head, b"aird ") {
        let Some(statement) = statement_at(&head[start..]) else {
            continue;
        };
        let statement = statement.strip_prefix(INHERITED).unwrap_or(&statement);
        let sentence = format!("{INHERITED}{statement}");
        // A later record in mzML repeats the earlier ones.
        if !sentences.contains(&sentence) {
            sentences.push(sentence);
        }
        if sentences.len() == MOST_INHERITED {
            break;
        }
    }
    sentences
}

/// The value of the statement whose name starts `text`, as an attribute or in a comment line.
fn statement_at(text: &[u8]) -> Option<String> {
    let mut names = [PRECISION, ROUNDING, CHANGE].into_iter();
    let rest = names.find_map(|name| text.strip_prefix(name.as_bytes()))?;
    let rest = &rest[..rest.len().min(MOST_SENTENCE_BYTES)];
    let value = if let Some(value) = rest.strip_prefix(b"\" value=\"") {
        unescape(
            value.split(|&byte| byte == b'"').next()?,
            Charset::default(),
        )
    } else {
        let line = rest
            .strip_prefix(b": ")?
            .split(|byte| b"\r\n".contains(byte))
            .next()?;
        Charset::default().decode(line).into_owned()
    };
    Some(value.replace(char::is_control, " "))
}

/// What to tell of a source that has an [`inherited`] history.
pub(crate) fn inheritance_warning(sentences: &[String]) -> Option<String> {
    if sentences.is_empty() {
        return None;
    }
    let changes = sentences.join("; ").replace(INHERITED, "");
    Some(format!(
        "the source is itself a lossy export ({changes}); what is stated here comes on top of that"
    ))
}
