use crate::xml::{Cursor, Tag};

/// A `cvParam` or `userParam`, its text as written.
#[derive(Clone, Copy, Default)]
pub(super) struct Param<'a> {
    /// The number of a PSI-MS accession; 0 for any other.
    pub(super) term: u32,
    pub(super) is_user: bool,
    pub(super) vocabulary: &'a [u8],
    pub(super) accession: &'a [u8],
    pub(super) name: &'a [u8],
    pub(super) value: &'a [u8],
    pub(super) unit: &'a [u8],
    pub(super) unit_name: &'a [u8],
    /// The whole start tag.
    pub(super) tag: &'a [u8],
}

impl<'a> Param<'a> {
    /// The parameter that the cursor's latest tag starts, if it starts one.
    pub(super) fn from_tag(text: &'a [u8], tag: &Tag, cursor: &Cursor<'a>) -> Option<Self> {
        if !tag.opens() || !matches!(tag.name, b"cvParam" | b"userParam") {
            return None;
        }
        let mut param = Self {
            is_user: tag.name == b"userParam",
            tag: &text[tag.span.clone()],
            ..Self::default()
        };
        for attribute in cursor.attributes() {
            match attribute.name {
                b"cvRef" => param.vocabulary = attribute.value,
                b"accession" => param.accession = attribute.value.trim_ascii(),
                b"name" => param.name = attribute.value,
                b"value" => param.value = attribute.value,
                b"unitAccession" => param.unit = attribute.value.trim_ascii(),
                b"unitName" => param.unit_name = attribute.value,
                _ => {}
            }
        }
        if let [b'M' | b'm', b'S' | b's', b':' | b'_', digits @ ..] = param.accession
            && digits.len() == 7
            && digits.iter().all(u8::is_ascii_digit)
        {
            param.term = digits
                .iter()
                .fold(0, |sum, digit| sum * 10 + u32::from(digit - b'0'));
        }
        Some(param)
    }

    /// The length of a time's unit; `None` for a unit that we do not know.
    pub(super) fn seconds_per_unit(&self) -> Option<f64> {
        match (self.unit, &self.unit_name.to_ascii_lowercase()[..]) {
            (b"UO:0000010" | b"MS:1000039", _) => Some(1.0),
            (b"UO:0000031" | b"MS:1000038", _) => Some(60.0),
            (b"UO:0000028", _) => Some(1e-3),
            (b"UO:0000029", _) => Some(1e-6),
            (b"UO:0000032", _) => Some(3600.0),
            (b"", b"") | (_, b"second" | b"seconds" | b"s") => Some(1.0),
            (_, b"minute" | b"minutes" | b"min") => Some(60.0),
            (_, b"millisecond" | b"milliseconds" | b"ms") => Some(1e-3),
            _ => None,
        }
    }
}
