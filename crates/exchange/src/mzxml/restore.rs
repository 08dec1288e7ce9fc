//! One scan of mzXML, from values and markup.

use std::ops::Range;

use aird_format::Result;

use super::peaks::{Content, Peaks};
use crate::{
    Arrays,
    array::{Compression, Slack, ValueType},
    base64,
    context::Rendering,
    markup::{Edits, Role, Slot, damaged},
    original::Deflater,
    record::{Points, Rendered},
    warnings::WIDENED,
    xml::{Cursor, Kind},
};

pub(crate) fn restore(markup: &[u8], points: &Points, rendering: &Rendering) -> Result<Rendered> {
    let mut cursor = Cursor::new(markup, 0);
    let scan = cursor.next_tag()?.ok_or_else(damaged)?;
    let number = cursor.attribute("num").unwrap_or_default();
    let mut rendered = Rendered {
        start: scan.span.start,
        index_attributes: [b" id=\"", number, b"\""].concat(),
        ..Rendered::default()
    };
    let mut edits = Edits::default();
    edits.restore_length(
        markup,
        &cursor.attribute_span("peaksCount"),
        points.x.len(),
        points.exact,
    );
    let mut deflater = Deflater::new(rendering.models);
    let mut others = points.others.iter().map(|array| &array.values[..]);
    // With scans lost, the nesting no longer adds up, so each scan is closed by itself.
    let flatten = rendering.renumber.is_some();
    while let Some(tag) = cursor.next_tag()? {
        if flatten && tag.kind == Kind::End && tag.name == b"scan" {
            edits.replace(tag.span, &[]);
        } else if tag.name == b"peaks" && tag.opens() {
            let peaks = Peaks::parse(&tag, &mut cursor)?;
            let Some(slot) = Slot::parse(&markup[peaks.content.clone()])? else {
                continue;
            };
            let columns = match slot.role {
                Role::Pairs => vec![(points.x, points.x_slack), (points.y, points.y_slack)],
                Role::X => vec![(points.x, points.x_slack)],
                Role::Y => vec![(points.y, points.y_slack)],
                _ if points.x.is_empty() => Vec::new(),
                _ => vec![(others.next().ok_or_else(damaged)?, Slack::default())],
            };
            let untouched = points.exact && rendering.arrays.is_none();
            if let Some(text) = slot.verbatim.filter(|_| untouched) {
                let length = base64::decode(text, 0)?.bytes.len();
                edits.restore_length(markup, &peaks.compressed_length, length, true);
                edits.replace(peaks.content, text);
                continue;
            }
            let pack = |value| Some((value, interleave(&columns, value)?));
            let (value, mut bytes) = pack(peaks.value)
                .or_else(|| pack(ValueType::F64))
                .ok_or_else(damaged)?;
            if value != peaks.value {
                rendered.notes.push(WIDENED);
            }
            peaks.swap_bytes(&mut bytes, value);
            let compression = rendering
                .arrays
                .map_or(peaks.compression, Arrays::compression);
            let packed = deflater.compress(compression, bytes)?;
            restate(
                &mut edits,
                markup,
                &peaks,
                (value, compression),
                packed.len(),
                deflater.is_faithful(compression),
            );
            edits.replace(peaks.content, base64::encode(&packed, &slot.lines));
        }
    }
    if flatten && scan.kind == Kind::Start {
        edits.insert(markup.len(), [b"</", scan.qualified_name, b">"].concat());
    }
    rendered.checks = deflater.checks;
    rendered.text = edits.apply(markup);
    Ok(rendered)
}

/// The little-endian bytes of one column, or of two in turn; `None` if the type would add an error.
fn interleave(columns: &[(&[f64], Slack)], value: ValueType) -> Option<Vec<u8>> {
    let columns = columns
        .iter()
        .map(|(values, slack)| value.write(values, *slack));
    let mut columns = columns.collect::<Option<Vec<_>>>()?;
    let [x, y] = &columns[..] else {
        return Some(columns.pop().unwrap_or_default());
    };
    fn zip<const N: usize>(x: &[u8], y: &[u8]) -> Vec<u8> {
        let pairs = x.as_chunks::<N>().0.iter().zip(y.as_chunks::<N>().0);
        pairs
            .map(|(x, y)| [*x, *y])
            .collect::<Vec<_>>()
            .into_flattened()
            .into_flattened()
    }
    Some(if value == ValueType::F32 {
        zip::<4>(x, y)
    } else {
        zip::<8>(x, y)
    })
}

/// Makes the attributes describe what was written.
fn restate(
    edits: &mut Edits,
    markup: &[u8],
    peaks: &Peaks,
    (value, compression): (ValueType, Compression),
    length: usize,
    keep_stated: bool,
) {
    let mut set = |name: &str, span: &Option<Range<usize>>, text: &str| match span {
        Some(span) => edits.replace(span.clone(), text.as_bytes().to_vec()),
        None => edits.insert(peaks.after_name, format!(" {name}=\"{text}\"").into_bytes()),
    };
    if value != peaks.value {
        set("precision", &peaks.precision_span, "64");
    }
    if peaks.kind == Content::Ruler {
        set("contentType", &peaks.kind_span, "m/z-int");
    }
    let is_plain = compression == Compression::None;
    if compression == peaks.compression {
        edits.restore_length(markup, &peaks.compressed_length, length, keep_stated);
    } else {
        set(
            "compressionType",
            &peaks.compression_span,
            if is_plain { "none" } else { "zlib" },
        );
        set(
            "compressedLen",
            &peaks.compressed_length,
            &if is_plain { 0 } else { length }.to_string(),
        );
    }
}
