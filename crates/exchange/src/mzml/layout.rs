//! Finds the parts of one record. Import runs this on the source's text, export on the markup.

use std::ops::Range;

use aird_format::{Error, MAX_ARRAYS, Result, SpectrumMeta, layout::MAX_PRECURSORS};

use super::{
    header::{Header, for_each_param},
    param::Param,
};
use crate::{
    limits,
    xml::{Cursor, Kind, Tag},
};

/// The element that a parameter describes. Lists and unknown elements pass on their parent's.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    Record,
    Precursor,
    Product,
    Array,
    ScanWindow,
}

/// What a record says outside its arrays, in the order of the text.
pub(super) enum Event<'a> {
    /// With the id of the spectrum that it was chosen from.
    Precursor(Option<&'a [u8]>),
    /// The start of one of the latest precursor's selected ions.
    SelectedIon,
    Param(Scope, Param<'a>),
    UnknownGroup,
}

#[derive(Default)]
pub(super) struct Layout<'a> {
    pub(super) start: usize,
    pub(super) prefix: &'a [u8],
    pub(super) id: Option<&'a [u8]>,
    /// mzML 1.0 keeps this apart from the id.
    pub(super) native_id: Option<&'a [u8]>,
    pub(super) index: Option<Range<usize>>,
    pub(super) default_length: Option<Range<usize>>,
    pub(super) arrays: Vec<ArrayLayout<'a>>,
}

#[derive(Default)]
pub(super) struct ArrayLayout<'a> {
    pub(super) start: usize,
    /// Where attributes can be added.
    pub(super) after_name: usize,
    pub(super) own_length: Option<Range<usize>>,
    pub(super) encoded_length: Option<Range<usize>>,
    /// With those of its groups.
    pub(super) params: Vec<Param<'a>>,
    /// The text between the start tag and `<binary>`.
    pub(super) terms: Range<usize>,
    /// The text inside `<binary>`.
    pub(super) content: Range<usize>,
}

impl<'a> Layout<'a> {
    pub(super) fn parse(
        text: &'a [u8],
        offset: u64,
        header: &'a Header,
        mut visit: impl FnMut(Event<'a>),
    ) -> Result<Self> {
        let mut cursor = Cursor::new(text, offset);
        let mut layout = match cursor.next_tag()? {
            Some(tag) if tag.opens() => Self::start(&tag, &cursor),
            _ => return Err(cursor.error(0, "a record has no start tag")),
        };
        let mut scopes = vec![Scope::Record];
        let mut precursors = 0;
        let mut expanded = 0;
        while let Some(tag) = cursor.next_tag()? {
            if tag.kind == Kind::End {
                scopes.pop();
                continue;
            }
            let mut scope = scopes.last().copied().unwrap_or(Scope::Record);
            let array = layout.arrays.last_mut().filter(|_| scope == Scope::Array);
            match (tag.name, array) {
                (b"cvParam" | b"userParam", array) => {
                    let param = Param::from_tag(text, &tag, &cursor).unwrap_or_default();
                    match array {
                        Some(array) => array.params.push(param),
                        None => visit(Event::Param(scope, param)),
                    }
                }
                (b"referenceableParamGroupRef", array) => {
                    let group = header.group(cursor.attribute("ref").unwrap_or_default());
                    expanded += group.map_or(0, <[u8]>::len);
                    match (group, array) {
                        _ if expanded > limits::EXPANDED_BYTES => {}
                        (None, _) => visit(Event::UnknownGroup),
                        (Some(group), Some(array)) => {
                            for_each_param(group, |p| array.params.push(p))?
                        }
                        (Some(group), None) => {
                            for_each_param(group, |p| visit(Event::Param(scope, p)))?
                        }
                    }
                }
                (b"binary", Some(array)) if array.content.start == 0 => {
                    array.terms.end = tag.span.start;
                    array.content = cursor.content(&tag)?;
                    continue;
                }
                (b"binary", _) => {
                    return Err(cursor.error(
                        tag.span.start,
                        "a <binary> has no <binaryDataArray> of its own",
                    ));
                }
                (b"binaryDataArray", _) => {
                    scope = Scope::Array;
                    layout.arrays.push(ArrayLayout::start(&tag, &cursor));
                }
                (b"precursor", _) => {
                    scope = Scope::Precursor;
                    precursors += 1;
                    visit(Event::Precursor(cursor.attribute("spectrumRef")));
                }
                (b"selectedIon", _) if scope == Scope::Precursor => visit(Event::SelectedIon),
                (b"product", _) => scope = Scope::Product,
                (b"scanWindow", _) => scope = Scope::ScanWindow,
                _ => {}
            }
            if let Some(excess) = layout.excess(precursors, expanded) {
                let cause = format!("the record has more than the limit of {excess}");
                return Err(cursor.locate(Error::limit(cause), tag.span.start));
            }
            if tag.kind == Kind::Start {
                scopes.push(scope);
            }
        }
        Ok(layout)
    }

    /// The scan number that mzML 1.0 keeps in `nativeID`, alone or as a native id.
    pub(super) fn native_scan(&self) -> Option<u64> {
        let mut named = SpectrumMeta::default();
        named.id = String::from_utf8_lossy(self.native_id?).into_owned();
        named.scan_number()
    }

    fn start(tag: &Tag<'a>, cursor: &Cursor<'a>) -> Self {
        Self {
            start: tag.span.start,
            prefix: tag.prefix(),
            id: cursor.attribute("id"),
            native_id: cursor.attribute("nativeID"),
            index: cursor.attribute_span("index"),
            default_length: cursor.attribute_span("defaultArrayLength"),
            arrays: Vec::new(),
        }
    }

    fn excess(&self, precursors: usize, expanded: usize) -> Option<String> {
        let terms = self.arrays.last().map_or(0, |array| array.params.len());
        [
            (self.arrays.len(), MAX_ARRAYS + 2, "arrays"),
            (precursors, MAX_PRECURSORS, "precursors"),
            (terms, limits::TERMS, "terms in one array"),
            (
                expanded,
                limits::EXPANDED_BYTES,
                "bytes of parameter groups",
            ),
        ]
        .into_iter()
        .find(|(count, limit, _)| count > limit)
        .map(|(_, limit, what)| format!("{limit} {what}"))
    }
}

impl ArrayLayout<'_> {
    fn start(tag: &Tag, cursor: &Cursor) -> Self {
        Self {
            start: tag.span.start,
            after_name: tag.after_name(),
            own_length: cursor.attribute_span("arrayLength"),
            encoded_length: cursor.attribute_span("encodedLength"),
            params: Vec::with_capacity(4),
            terms: tag.span.end..tag.span.end,
            content: 0..0,
        }
    }
}
