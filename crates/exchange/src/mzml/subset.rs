//! The markup of mzML, after a part of the run was cut out.
//!
//! A stream's header reaches the cut only after its records, so parameter groups are not looked
//! into here. They hold what many records share, which sums and references are not.

use std::ops::Range;

use aird_format::{Error, Interval, Result};

use super::{
    Header,
    layout::{ArrayLayout, Layout},
    param::Param,
    terms,
};
use crate::{
    array::{Budget, ValueType},
    base64,
    markup::{Edits, MARK, Role, Slot, damaged},
    remains::{Census, Sums, narrowed},
    text::{Charset, number},
    xml::{
        Cursor, Kind, Tag,
        edit::{remove_attribute, remove_element, set_number},
        escape::unescape,
    },
};

const TIC: u32 = 1000285;
const BASE_PEAK_MZ: u32 = 1000504;
const BASE_PEAK_INTENSITY: u32 = 1000505;
const LOWEST_MZ: u32 = 1000528;
const HIGHEST_MZ: u32 = 1000527;
const SCAN_WINDOW_LOW: u32 = 1000501;
const SCAN_WINDOW_HIGH: u32 = 1000500;
const MS1_SPECTRUM: u32 = 1000579;
const MSN_SPECTRUM: u32 = 1000580;

/// Whether the markup holds the text of any array.
pub(crate) fn follows_points(markup: &[u8]) -> bool {
    let holds_text = |array: &ArrayLayout| {
        let content = &markup[array.content.clone()];
        match Slot::parse(content) {
            Ok(Some(slot)) => slot.verbatim.is_some(),
            _ => !content.trim_ascii().is_empty(),
        }
    };
    let parsed = Header::parse(b"").and_then(|header| {
        let layout = Layout::parse(markup, 0, &header, |_| {})?;
        Ok(layout.arrays.iter().any(holds_text))
    });
    parsed.unwrap_or(true)
}

/// `kept` are the ascending positions in the source of the points that are left, out of `count`.
pub(crate) fn keep_points(markup: &[u8], kept: &[usize], count: usize) -> Result<Vec<u8>> {
    let header = Header::parse(b"")?;
    let layout = Layout::parse(markup, 0, &header, |_| {})?;
    let mut edits = Edits::default();
    let mut has_slots = false;
    for array in &layout.arrays {
        let content = &markup[array.content.clone()];
        let Some(slot) = Slot::parse(content)? else {
            // An array that is kept whole can no longer go by the record's length.
            if array.own_length.is_none() && count > 0 && !content.trim_ascii().is_empty() {
                let length = text_length(array, content).unwrap_or(count);
                let attribute = format!(" arrayLength=\"{length}\"");
                edits.insert(array.terms.start - 1, attribute.into_bytes());
            }
            continue;
        };
        has_slots = true;
        forget_length(&mut edits, &array.own_length);
        forget_length(&mut edits, &array.encoded_length);
        let text = match slot.verbatim {
            Some(text) => cut_text(array, slot.role, text, kept)?,
            None => None,
        };
        let slot = Slot {
            lines: Vec::new(),
            verbatim: text.as_deref(),
            ..slot
        };
        edits.replace(array.content.clone(), slot.to_bytes());
    }
    if has_slots {
        forget_length(&mut edits, &layout.default_length);
    }
    Ok(edits.apply(markup))
}

/// Leaves a length for export to work out.
fn forget_length(edits: &mut Edits, span: &Option<Range<usize>>) {
    if let Some(span) = span {
        edits.replace(span.clone(), &[MARK]);
    }
}

fn text_length(array: &ArrayLayout, text: &[u8]) -> Result<usize> {
    let encoding = terms::encoding(&array.params, false)?;
    let packed = base64::decode(text, 0)?.bytes;
    Ok(encoding.decode(packed, 0, &mut { Budget::FULL })?.len())
}

/// An array's own text for the points that are left; `None` where the stored values will do.
fn cut_text(
    array: &ArrayLayout,
    role: Role,
    text: &[u8],
    kept: &[usize],
) -> Result<Option<Vec<u8>>> {
    let encoding = match terms::encoding(&array.params, false) {
        Ok(encoding) if role == Role::Verbatim || encoding.value == ValueType::I64 => encoding,
        Err(_) if role == Role::Verbatim => {
            let cause = "an array of strings or huge integers whose encoding stands in a \
                         parameter group cannot be cut";
            return Err(Error::unsupported(cause));
        }
        _ => return Ok(None),
    };
    let plain = encoding.decode(base64::decode(text, 0)?.bytes, 0, &mut { Budget::FULL })?;
    let items: Vec<&[u8]> = plain.items().collect();
    let mut bytes = Vec::new();
    for &position in kept {
        bytes.extend_from_slice(items.get(position).ok_or_else(damaged)?);
    }
    let transformed = encoding.apply_transform(bytes).ok_or_else(damaged)?;
    let packed = encoding.compression.compress(transformed)?;
    Ok(Some(base64::encode(&packed, &[])))
}

pub(crate) fn restate_spectrum(markup: &[u8], sums: &Sums, mz: Interval) -> Result<Vec<u8>> {
    let mut cursor = Cursor::new(markup, 0);
    let mut edits = Edits::default();
    let mut window = ScanWindow::default();
    while let Some(tag) = cursor.next_tag()? {
        if tag.name == b"scanWindow" && tag.kind == Kind::End {
            std::mem::take(&mut window).narrow(&mut edits, markup, mz);
        }
        let Some(param) = Param::from_tag(markup, &tag, &cursor) else {
            continue;
        };
        let span = cursor.attribute_span("value");
        let value = match param.term {
            TIC => Some(sums.tic),
            BASE_PEAK_MZ => sums.base_peak_mz,
            BASE_PEAK_INTENSITY => sums.base_peak_intensity,
            LOWEST_MZ => sums.lowest_mz,
            HIGHEST_MZ => sums.highest_mz,
            term => {
                window.note(term, span);
                continue;
            }
        };
        match value {
            Some(value) => set_number(&mut edits, span, value),
            None => remove_element(&mut edits, markup, whole_element(&tag, &mut cursor)?),
        }
    }
    Ok(edits.apply(markup))
}

/// The span of the element that `start` begins, which has no children.
fn whole_element(start: &Tag, cursor: &mut Cursor) -> Result<Range<usize>> {
    let mut span = start.span.clone();
    if start.kind == Kind::Start {
        span.end = cursor.next_tag()?.ok_or_else(damaged)?.span.end;
    }
    Ok(span)
}

/// Where a scan window's limits stand.
#[derive(Default)]
struct ScanWindow {
    low: Option<Range<usize>>,
    high: Option<Range<usize>>,
}

impl ScanWindow {
    fn note(&mut self, term: u32, value: Option<Range<usize>>) {
        match term {
            SCAN_WINDOW_LOW => self.low = value,
            SCAN_WINDOW_HIGH => self.high = value,
            _ => {}
        }
    }

    fn narrow(self, edits: &mut Edits, markup: &[u8], mz: Interval) {
        let value = |span: &Option<Range<usize>>| number(&markup[span.clone()?]);
        if let Some(stated) = value(&self.low).zip(value(&self.high))
            && let Some(part) = narrowed(stated.into(), mz)
        {
            set_number(edits, self.low, part.low);
            set_number(edits, self.high, part.high);
        }
    }
}

pub(crate) fn drop_references(markup: &[u8], is_kept: &dyn Fn(&str) -> bool) -> Result<Vec<u8>> {
    let mut cursor = Cursor::new(markup, 0);
    let mut edits = Edits::default();
    while cursor.next_tag()?.is_some() {
        if let Some(id) = cursor.attribute("spectrumRef")
            && !is_kept(&unescape(id, Charset::default()))
        {
            remove_attribute(&mut edits, markup, &cursor, "spectrumRef");
        }
    }
    Ok(edits.apply(markup))
}

/// Takes out a list of no chromatograms, which the schema forbids, and claims to kinds of spectrum
/// that are gone. Markup that does not parse is left for export to complain of.
pub(crate) fn restate_run(markup: &[u8], census: &Census) -> Vec<u8> {
    let mut cursor = Cursor::new(markup, 0);
    let mut edits = Edits::default();
    let mut contents = Vec::new();
    let mut list_start = 0;
    while let Ok(Some(tag)) = cursor.next_tag() {
        match (tag.name, tag.kind) {
            (b"chromatogramList", Kind::Start) => list_start = tag.span.start,
            (b"chromatogramList", Kind::End) if census.chromatograms() == 0 => {
                remove_element(&mut edits, markup, list_start..tag.span.end);
            }
            (b"fileContent", Kind::Start) => contents.clear(),
            (b"fileContent", Kind::End) => drop_claims(&mut edits, markup, &contents, census),
            (b"cvParam", Kind::Empty) => {
                let param = Param::from_tag(markup, &tag, &cursor).unwrap_or_default();
                contents.push((param.term, tag.span));
            }
            _ => {}
        }
    }
    edits.apply(markup)
}

/// A file must claim some content, so one kind goes only where the other stays.
fn drop_claims(edits: &mut Edits, markup: &[u8], claims: &[(u32, Range<usize>)], census: &Census) {
    let (gone, left) = match (census.has_ms1(), census.has_fragments()) {
        (true, false) => (MSN_SPECTRUM, MS1_SPECTRUM),
        (false, true) => (MS1_SPECTRUM, MSN_SPECTRUM),
        _ => return,
    };
    let find = |wanted| claims.iter().find(|(term, _)| *term == wanted);
    if let (Some((_, span)), Some(_)) = (find(gone), find(left)) {
        remove_element(edits, markup, span.clone());
    }
}
