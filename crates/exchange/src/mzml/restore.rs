//! One record of mzML, from values and markup.

pub(super) mod plain;

use std::borrow::Cow;

use aird_format::Result;

use super::{
    Header,
    layout::{ArrayLayout, Layout},
    terms,
};
use crate::{
    Arrays,
    array::{Budget, Compression, Encoding, Plain, Slack, Transform, ValueType},
    base64,
    context::Rendering,
    markup::{self, Edits, Role, Slot, damaged},
    numpress,
    original::Deflater,
    record::{Points, Rendered},
    warnings::{Notes, WIDENED},
};

pub(crate) fn restore(
    markup: &[u8],
    points: &Points,
    header: &Header,
    rendering: &Rendering,
) -> Result<Rendered> {
    let layout = Layout::parse(markup, 0, header, |_| {})?;
    let is_slot = |array: &ArrayLayout| markup[array.content.clone()].starts_with(&[markup::MARK]);
    let has_slots = layout.arrays.iter().any(is_slot);
    let mut restorer = Restorer {
        has_slots,
        markup,
        prefix: layout.prefix,
        points,
        others: points.others.iter(),
        arrays: rendering.arrays,
        deflater: Deflater::new(rendering.models),
        edits: Edits::default(),
        notes: Notes::new(),
    };
    for array in &layout.arrays {
        restorer.restore(array)?;
    }
    let Restorer {
        mut edits,
        notes,
        deflater,
        ..
    } = restorer;
    let keep_stated = points.exact || !has_slots;
    edits.restore_length(markup, &layout.default_length, points.x.len(), keep_stated);
    edits.restore_length(
        markup,
        &layout.index,
        rendering.renumber.unwrap_or(0),
        rendering.renumber.is_none(),
    );
    Ok(Rendered {
        text: edits.apply(markup),
        start: layout.start,
        index_attributes: index_attributes(&layout),
        notes,
        checks: deflater.checks,
    })
}

fn index_attributes(layout: &Layout) -> Vec<u8> {
    let attribute = |name: &str, value: &[u8]| {
        let quote = if value.contains(&b'"') { b"'" } else { b"\"" };
        [b" ", name.as_bytes(), b"=", quote, value, quote].concat()
    };
    let mut index_attributes = attribute("idRef", layout.id.unwrap_or_default());
    index_attributes.extend(
        layout
            .native_id
            .map(|id| attribute("nativeID", id))
            .unwrap_or_default(),
    );
    index_attributes
}

struct Restorer<'a> {
    /// Whether any of the record's arrays went into the model.
    has_slots: bool,
    markup: &'a [u8],
    prefix: &'a [u8],
    points: &'a Points<'a>,
    others: std::slice::Iter<'a, aird_format::Array>,
    arrays: Option<Arrays>,
    deflater: Deflater<'a>,
    edits: Edits<'a>,
    notes: Notes,
}

impl<'a> Restorer<'a> {
    fn restore(&mut self, array: &ArrayLayout) -> Result<()> {
        let content = &self.markup[array.content.clone()];
        let source = terms::encoding(&array.params, content.trim_ascii().is_empty())?;
        let Some(slot) = Slot::parse(content)? else {
            return self.keep_whole(array, source);
        };
        let points = self.points;
        let count = self.points.x.len();
        self.edits
            .restore_length(self.markup, &array.own_length, count, points.exact);
        let (values, slack) = match slot.role {
            Role::X => (points.x, points.x_slack),
            Role::Y => (points.y, points.y_slack),
            Role::Other if count > 0 => (
                &self.others.next().ok_or_else(damaged)?.values[..],
                Slack::default(),
            ),
            _ => (&[][..], Slack::default()),
        };
        match slot.verbatim {
            Some(text) if points.exact && self.arrays.is_none() => {
                let length = base64::encoded_length(base64::decode(text, 0)?.bytes.len());
                self.edits
                    .restore_length(self.markup, &array.encoded_length, length, true);
                self.edits.replace(array.content.clone(), text.to_vec());
                Ok(())
            }
            Some(text)
                if slot.role == Role::Verbatim
                    || points.exact && source.value == ValueType::I64 =>
            {
                let plain = decode(text, source)?;
                self.write_plain(array, source, plain.value, gather(&plain, points)?)
            }
            _ => {
                let (encoding, bytes) = self.pack(array, source, &slot, values, slack)?;
                let unchanged = points.exact
                    && encoding == source
                    && self.deflater.is_faithful(source.compression);
                self.write(array, (source, encoding), bytes, &slot.lines, unchanged)
            }
        }
    }

    /// Writes an array that stayed in the markup.
    fn keep_whole(&mut self, array: &ArrayLayout, source: Encoding) -> Result<()> {
        // It may have leant on the record's default length, which is about to change.
        let may_need_length = self.points.may_be_fewer && array.own_length.is_none();
        if !may_need_length && self.arrays.is_none() {
            return Ok(());
        }
        let plain = decode(&self.markup[array.content.clone()], source)?;
        if may_need_length && self.has_slots && plain.len() != self.points.x.len() {
            let attribute = format!(" arrayLength=\"{}\"", plain.len());
            self.edits.insert(array.after_name, attribute.into_bytes());
        }
        if self.arrays.is_some() {
            self.write_plain(array, source, plain.value, plain.bytes)?;
        }
        Ok(())
    }

    /// The values in the encoding asked for or, where that would alter them, in one that does not.
    fn pack(
        &mut self,
        array: &ArrayLayout,
        source: Encoding,
        slot: &Slot,
        values: &[f64],
        slack: Slack,
    ) -> Result<(Encoding, Vec<u8>)> {
        if self.arrays == Some(Arrays::Numpress) {
            if source.transform.is_numpress()
                && let Some(bytes) = source.pack(values, slot.fixed_point, slack)
            {
                return Ok((source, bytes));
            }
            if let Some(packed) = pack_lossy(
                terms::kind(&array.params).map_or(0, |kind| kind.term),
                values,
            ) {
                self.notes.push("Numpress rounds: m/z and times by about 1e-9 of the largest, intensities by about 1e-4 of each");
                return Ok(packed);
            }
        }
        let compression = self.arrays.map_or(source.compression, Arrays::compression);
        let plain = Encoding::plain(source.value, compression);
        let wanted = if self.arrays.is_some() { plain } else { source };
        let widest = Encoding::plain(ValueType::F64, compression);
        let pack =
            |encoding: Encoding| Some((encoding, encoding.pack(values, slot.fixed_point, slack)?));
        let packed = [wanted, plain, widest]
            .into_iter()
            .find_map(pack)
            .ok_or_else(damaged)?;
        if packed.0 != wanted {
            self.notes.push(WIDENED);
        }
        Ok(packed)
    }

    /// Writes an array that the model does not hold.
    fn write_plain(
        &mut self,
        array: &ArrayLayout,
        source: Encoding,
        value: ValueType,
        bytes: Vec<u8>,
    ) -> Result<()> {
        let encoding = Encoding::plain(
            value,
            self.arrays.map_or(source.compression, Arrays::compression),
        );
        self.write(array, (source, encoding), bytes, &[], false)
    }

    fn write(
        &mut self,
        array: &ArrayLayout,
        (source, encoding): (Encoding, Encoding),
        bytes: Vec<u8>,
        lines: &[base64::Line],
        unchanged: bool,
    ) -> Result<()> {
        let is_unstated = self.arrays.is_some() && !terms::states_compression(&array.params);
        if (encoding != source || is_unstated) && !array.terms.is_empty() {
            self.edits.replace(
                array.terms.clone(),
                restated_terms(self.markup, self.prefix, array, encoding),
            );
        }
        let packed = self.deflater.compress(encoding.compression, bytes)?;
        let length = base64::encoded_length(packed.len());
        self.edits
            .restore_length(self.markup, &array.encoded_length, length, unchanged);
        self.edits
            .replace(array.content.clone(), base64::encode(&packed, lines));
        Ok(())
    }
}

/// The array's parameters with a new encoding. Groups are spelled out, as they may state the old.
fn restated_terms(
    markup: &[u8],
    prefix: &[u8],
    array: &ArrayLayout,
    encoding: Encoding,
) -> Vec<u8> {
    let old = &markup[array.terms.clone()];
    let indent = &old[..old.len() - old.trim_ascii_start().len()];
    let vocabulary = array.params.iter().find(|param| param.term != 0);
    let vocabulary = String::from_utf8_lossy(vocabulary.map_or(b"MS", |param| param.vocabulary));
    let prefix = String::from_utf8_lossy(prefix);
    let stated = terms::stating(encoding).map(|(term, name)| {
            let tag = format!(r#"<{prefix}cvParam cvRef="{vocabulary}" accession="MS:{term}" name="{name}" value=""/>"#);
            Cow::Owned(tag.into_bytes())
        });
    let mut kept: Vec<_> = array
        .params
        .iter()
        .filter(|param| !terms::describes_encoding(param))
        .collect();
    kept.sort_by_key(|param| param.is_user);
    let kept = kept.iter().map(|param| match param.tag {
        [.., b'/', b'>'] => Cow::Borrowed(param.tag),
        open => Cow::Owned([&open[..open.len() - 1], b"/>"].concat()),
    });
    let mut text = indent.to_vec();
    for tag in stated.chain(kept) {
        text.extend_from_slice(&tag);
        text.extend_from_slice(indent);
    }
    text
}

fn decode(text: &[u8], encoding: Encoding) -> Result<Plain> {
    encoding.decode(base64::decode(text, 0)?.bytes, 0, &mut { Budget::FULL })
}

/// The values that belong to the stored points, in their order.
fn gather(plain: &Plain, points: &Points) -> Result<Vec<u8>> {
    let items: Vec<&[u8]> = plain.items().collect();
    let mut bytes = Vec::with_capacity(plain.bytes.len());
    for position in markup::source_positions(points) {
        let item = items
            .get(position)
            .filter(|_| bytes.len() <= plain.bytes.len());
        bytes.extend_from_slice(item.ok_or_else(damaged)?);
        if plain.value == ValueType::Text && bytes.last() != Some(&0) {
            bytes.push(0);
        }
    }
    Ok(bytes)
}

/// Numpress for the kinds of array that it was made for, where it can hold the values.
fn pack_lossy(kind: u32, values: &[f64]) -> Option<(Encoding, Vec<u8>)> {
    let (transform, fixed_point) = match kind {
        _ if values.is_empty() => return None,
        terms::MZ | terms::TIME => (
            Transform::Linear,
            numpress::optimal_linear_fixed_point(values),
        ),
        terms::INTENSITY => (Transform::Slof, numpress::optimal_slof_fixed_point(values)),
        _ => return None,
    };
    let encoding = Encoding {
        value: ValueType::F64,
        transform,
        compression: Compression::Zlib,
    };
    Some((
        encoding,
        transform.numpress_bytes(values, fixed_point).ok()?,
    ))
}
