//! One `<binaryDataArray>`: its values, and what it takes to write its text again.

use aird_format::Result;

use crate::{
    array::{Encoding, Slack, Transform, ValueType},
    base64::{self, Line},
    context::Reading,
    markup::{Edits, Role, Slot, integer},
    mzml::{layout::ArrayLayout, param::Param, terms},
    record::Piece,
    xml::at_byte,
};

pub(super) struct Decoded<'a> {
    /// The term that says what the array holds.
    pub(super) kind: Param<'a>,
    pub(super) length: usize,
    /// Empty for an array of strings.
    pub(super) values: Vec<f64>,
    /// Whether `values` holds all that the source did.
    pub(super) is_exact: bool,
    /// The whole record's text.
    text: &'a [u8],
    layout: &'a ArrayLayout<'a>,
    encoding: Encoding,
    fixed_point: Option<f64>,
    lines: Vec<Line<'a>>,
    /// Whether the base64 is spelled as we would spell it.
    is_regular: bool,
    packed_length: usize,
    /// The bytes that the base64 stands for, where the source's very bytes are wanted.
    packed: Vec<u8>,
}

impl<'a> Decoded<'a> {
    /// `default_length` is what the record states, and only a hint.
    pub(super) fn new(
        piece: &'a Piece,
        layout: &'a ArrayLayout,
        default_length: Option<usize>,
        reading: &mut Reading,
    ) -> Result<Self> {
        let text = &piece.text[..];
        let located = |error| at_byte(error, piece.offset, layout.start);
        let content_offset = piece.offset + layout.content.start as u64;
        let base64 = base64::decode(&text[layout.content.clone()], content_offset)?;
        let encoding = terms::encoding(&layout.params, base64.bytes.is_empty()).map_err(located)?;
        let packed_length = base64.bytes.len();
        let packed = reading
            .streams
            .copy_if_needed(encoding.compression, &base64.bytes);
        let stated = own_length(layout, text).or(default_length).unwrap_or(0);
        let plain = encoding
            .decode(base64.bytes, stated, &mut reading.budget)
            .map_err(located)?;
        Ok(Self {
            kind: terms::kind(&layout.params).unwrap_or_default(),
            length: plain.len(),
            values: plain.value.read(&plain.bytes),
            is_exact: plain.value.reads_exactly(&plain.bytes),
            text,
            layout,
            encoding,
            fixed_point: plain.fixed_point,
            lines: base64.lines,
            is_regular: base64.reproducible,
            packed_length,
            packed,
        })
    }

    /// Where the element starts in the record.
    pub(super) fn start(&self) -> usize {
        self.layout.start
    }

    pub(super) fn has_numbers(&self) -> bool {
        self.values.len() == self.length
    }

    pub(super) fn is_sampled_noise(&self) -> bool {
        terms::SAMPLED_NOISE.contains(&self.kind.term)
    }

    pub(super) fn states_own_length(&self) -> bool {
        own_length(self.layout, self.text) == Some(self.length)
    }

    /// Takes the array's text and its lengths out of the markup.
    pub(super) fn replace_with_slot(&self, role: Role, edits: &mut Edits, reading: &mut Reading) {
        if let Some(span) = &self.layout.own_length {
            edits.remove_length(self.text, span, self.length);
        }
        if let Some(span) = &self.layout.encoded_length {
            edits.remove_length(self.text, span, base64::encoded_length(self.packed_length));
        }
        let content = self.layout.content.clone();
        let mut slot = Slot {
            role,
            fixed_point: self.fixed_point,
            lines: self.lines.clone(),
            verbatim: None,
        };
        if !self.returns_from_values(reading) {
            slot.verbatim = Some(&self.text[content.clone()]);
        }
        edits.replace(content, slot.to_bytes());
    }

    /// Whether the values are enough to write the array again, as faithfully as was asked.
    fn returns_from_values(&self, reading: &mut Reading) -> bool {
        let pack = || {
            self.encoding
                .pack(&self.values, self.fixed_point, Slack::default())
        };
        // Every other encoding holds any values that were read from it.
        let is_doubtful = matches!(self.encoding.transform, Transform::Predicted(_))
            || self.encoding.value == ValueType::F16;
        if !self.is_exact || !self.is_regular || (is_doubtful && pack().is_none()) {
            return false;
        }
        let compression = self.encoding.compression;
        reading
            .streams
            .add(compression, &self.packed, pack, &mut reading.notes)
    }
}

fn own_length(layout: &ArrayLayout, text: &[u8]) -> Option<usize> {
    integer(&text[layout.own_length.clone()?])
}
