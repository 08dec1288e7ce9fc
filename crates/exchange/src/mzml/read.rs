//! One record of mzML, to values and markup.

use aird_format::{Array, Chromatogram, ChromatogramMeta, Error, Result, Spectrum};

use super::{
    Header,
    layout::{ArrayLayout, Layout},
    meta::MetaBuilder,
    param::Param,
    terms,
};
use crate::{
    Record,
    array::{Budget, Slack, Transform, ValueType},
    base64,
    markup::{self, Edits, Role, Slot, integer},
    record::{Piece, RecordKind},
    text::Charset,
    warnings::{Notes, WRONG_LENGTH},
    xml::{at_byte, escape::unescape},
};

struct Decoded<'a> {
    layout: &'a ArrayLayout<'a>,
    kind: Param<'a>,
    length: usize,
    values: Vec<f64>,
    /// Whether `values` holds all that the source did.
    is_numeric: bool,
    encoded_length: usize,
    slot: Slot<'a>,
}

pub(crate) fn read(
    piece: &Piece,
    header: &Header,
    budget: &mut Budget,
    notes: &mut Notes,
) -> Result<Record> {
    let text = &piece.text[..];
    let mut meta = MetaBuilder::default();
    let layout = Layout::parse(text, piece.offset, header, |event| meta.visit(event))?;
    let stated = layout
        .default_length
        .clone()
        .and_then(|span| integer(&text[span]));
    let decode = |array| decode(piece, array, stated.unwrap_or(0), budget);
    let mut arrays = layout
        .arrays
        .iter()
        .map(decode)
        .collect::<Result<Vec<_>>>()?;
    let axes = find_axes(piece.kind, &arrays);
    let x_kind = axes.map(|(x, _)| arrays[x].kind).unwrap_or_default();
    let points = axes.map_or(0, |(x, _)| arrays[x].length);

    let mut edits = Edits::default();
    if axes.is_none() && arrays.iter().any(|array| array.length > 0) {
        notes.push("a record lacks an m/z, time or intensity array; its other arrays are kept for export only");
    } else if let Some(span) = &layout.default_length
        && !edits.remove_length(text, span, points)
    {
        notes.push(WRONG_LENGTH);
    }
    let (mut x, mut y, mut others) = (Vec::new(), Vec::new(), Vec::new());
    let mut needs_positions = false;
    for (position, array) in arrays.iter_mut().enumerate() {
        let Some((x_position, y_position)) = axes else {
            break;
        };
        let is_axis = position == x_position || position == y_position;
        if !is_axis && (array.length != points || terms::SAMPLED_NOISE.contains(&array.kind.term)) {
            if !array.declares_own_length(text) {
                notes.push(
                    "a further array has not one value per point, and is kept for export only",
                );
            }
            continue;
        }
        if array.length != points {
            let (name, length) = (name(&array.kind, header.charset), array.length);
            let first = self::name(&x_kind, header.charset);
            let cause = format!(
                "arrays of unequal length: the {name} has {length} values and the {first} {points}"
            );
            return Err(at_byte(
                Error::corrupt(cause),
                piece.offset,
                array.layout.start,
            ));
        }
        let values = std::mem::take(&mut array.values);
        if position == x_position {
            (x, array.slot.role) = (values, Role::X);
        } else if position == y_position {
            (y, array.slot.role) = (values, Role::Y);
        } else if array.is_numeric {
            others.push(other_array(&array.kind, values, header.charset));
        } else {
            (needs_positions, array.slot.role) = (true, Role::Verbatim);
        }
        if is_axis && !array.is_numeric {
            notes.push("integers beyond 2^53 are rounded, except in lossless export");
        }
        // The many ways to write an empty array stay as they are.
        if points > 0 {
            array.remove_from(text, &mut edits);
        }
    }
    let markup = edits.into_markup(text, piece.offset)?;
    let id = match layout.id.filter(|id| !id.is_empty()) {
        Some(id) => unescape(id, header.charset),
        None => format!("index={}", piece.position),
    };
    let product_mz = meta.product_mz;
    let meta = meta.finish(id, x_kind.term == terms::WAVELENGTH, notes);
    if piece.kind == RecordKind::Spectrum {
        others.extend(
            needs_positions
                .then(|| markup::positions_if_needed(&x, &y))
                .flatten(),
        );
        let mut spectrum = Spectrum::new(meta, x, y);
        spectrum.arrays = others;
        return Ok(Record::Spectrum(spectrum, markup));
    }
    let mut chromatogram = Chromatogram::new(ChromatogramMeta::default(), x, y);
    chromatogram.arrays = others;
    chromatogram.meta.id = meta.id;
    chromatogram.meta.polarity = meta.polarity;
    chromatogram.meta.precursor = meta.precursors.into_iter().next();
    chromatogram.meta.product_mz = product_mz;
    chromatogram.meta.seconds_per_unit = x_kind.seconds_per_unit().unwrap_or_else(|| {
        notes.push("a time array is in an unknown unit, and is read as seconds");
        1.0
    });
    Ok(Record::Chromatogram(chromatogram, markup))
}

fn decode<'a>(
    piece: &'a Piece,
    layout: &'a ArrayLayout,
    stated: usize,
    budget: &mut Budget,
) -> Result<Decoded<'a>> {
    let content = &piece.text[layout.content.clone()];
    let located = |error| at_byte(error, piece.offset, layout.start);
    let text = base64::decode(content, piece.offset + layout.content.start as u64)?;
    let encoding = terms::encoding(&layout.params, text.bytes.is_empty()).map_err(located)?;
    let encoded_length = base64::encoded_length(text.bytes.len());
    let own = layout
        .own_length
        .clone()
        .and_then(|span| integer(&piece.text[span]));
    let plain = encoding
        .decode(text.bytes, own.unwrap_or(stated), budget)
        .map_err(located)?;
    let values = plain.value.read(&plain.bytes);
    let is_numeric = plain.value.reads_exactly(&plain.bytes);
    let may_not_return =
        matches!(encoding.transform, Transform::Predicted(_)) || plain.value == ValueType::F16;
    let returns = !may_not_return || encoding.pack(&values, None, Slack::default()).is_some();
    Ok(Decoded {
        layout,
        kind: terms::kind(&layout.params).unwrap_or_default(),
        length: plain.len(),
        values,
        is_numeric,
        encoded_length,
        slot: Slot {
            role: Role::Other,
            fixed_point: plain.fixed_point,
            lines: text.lines,
            verbatim: (!(is_numeric && returns && text.reproducible)).then_some(content),
        },
    })
}

/// The positions of the arrays that the model keeps apart from the rest.
fn find_axes(kind: RecordKind, arrays: &[Decoded]) -> Option<(usize, usize)> {
    let has_values = |array: &Decoded| array.values.len() == array.length;
    let find = |term| {
        arrays
            .iter()
            .position(|array| array.kind.term == term && has_values(array))
    };
    if kind == RecordKind::Spectrum {
        return find(terms::MZ)
            .or(find(terms::WAVELENGTH))
            .zip(find(terms::INTENSITY));
    }
    // Pressure, flow and temperature traces have no intensity.
    let time = find(terms::TIME)?;
    let signal = |array: &Decoded| {
        array.kind.term != terms::TIME
            && array.values.len() == arrays[time].length
            && has_values(array)
    };
    Some((
        time,
        find(terms::INTENSITY).or_else(|| arrays.iter().position(signal))?,
    ))
}

impl Decoded<'_> {
    fn declares_own_length(&self, text: &[u8]) -> bool {
        let stated = self
            .layout
            .own_length
            .clone()
            .and_then(|span| integer(&text[span]));
        stated == Some(self.length) || terms::SAMPLED_NOISE.contains(&self.kind.term)
    }

    fn remove_from(&self, text: &[u8], edits: &mut Edits) {
        if let Some(span) = &self.layout.own_length {
            edits.remove_length(text, span, self.length);
        }
        if let Some(span) = &self.layout.encoded_length {
            edits.remove_length(text, span, self.encoded_length);
        }
        edits.replace(self.layout.content.clone(), self.slot.to_bytes());
    }
}

fn name(kind: &Param, charset: Charset) -> String {
    let own = if kind.term == terms::NON_STANDARD {
        kind.value
    } else {
        b""
    };
    let name = [own, kind.name, kind.accession]
        .into_iter()
        .find(|name| !name.is_empty());
    unescape(name.unwrap_or(b"unnamed array"), charset)
}

fn other_array(kind: &Param, values: Vec<f64>, charset: Charset) -> Array {
    let filled = |text: &[u8]| (!text.is_empty()).then(|| unescape(text, charset));
    let mut array = Array::new(name(kind, charset), values);
    array.accession = filled(kind.accession);
    array.unit = filled(kind.unit);
    array
}
