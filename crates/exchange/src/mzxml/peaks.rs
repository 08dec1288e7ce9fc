//! The `<peaks>` element.

use std::ops::Range;

use aird_format::{Error, MAX_POINTS, Result};

use crate::{
    array::{Budget, Compression, ValueType},
    text::excerpt,
    xml::{Cursor, Tag},
};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Content<'a> {
    Pairs,
    Mz,
    Intensity,
    /// Intensities on evenly spaced m/z.
    Ruler,
    Other(&'a [u8]),
}

pub(super) struct Peaks<'a> {
    pub(super) start: usize,
    /// Where attributes can be added.
    pub(super) after_name: usize,
    pub(super) kind: Content<'a>,
    pub(super) value: ValueType,
    pub(super) compression: Compression,
    big_endian: bool,
    pub(super) kind_span: Option<Range<usize>>,
    pub(super) precision_span: Option<Range<usize>>,
    pub(super) compression_span: Option<Range<usize>>,
    pub(super) compressed_length: Option<Range<usize>>,
    pub(super) content: Range<usize>,
}

impl<'a> Peaks<'a> {
    /// Reads the element that the cursor has just entered.
    pub(super) fn parse(tag: &Tag, cursor: &mut Cursor<'a>) -> Result<Self> {
        let unknown = |name: &str| {
            let value = excerpt(cursor.attribute(name).unwrap_or_default());
            let error = Error::unsupported(format!("peaks with {name}=\"{value}\" cannot be read"));
            Err(cursor.locate(error, tag.span.start))
        };
        let lower = |name| {
            cursor
                .attribute(name)
                .unwrap_or_default()
                .trim_ascii()
                .to_ascii_lowercase()
        };
        let value = match &lower("precision")[..] {
            b"" | b"32" => ValueType::F32,
            b"64" => ValueType::F64,
            _ => return unknown("precision"),
        };
        let compression = match &lower("compressionType")[..] {
            b"" | b"none" => Compression::None,
            b"zlib" => Compression::Zlib,
            _ => return unknown("compressionType"),
        };
        let big_endian = match &lower("byteOrder")[..] {
            b"" | b"network" | b"big" => true,
            b"little" => false,
            _ => return unknown("byteOrder"),
        };
        let kind_name = if cursor.attribute("contentType").is_some() {
            "contentType"
        } else {
            "pairOrder"
        };
        let kind = match &lower(kind_name)[..] {
            b"" | b"m/z-int" => Content::Pairs,
            b"m/z" => Content::Mz,
            b"intensity" => Content::Intensity,
            b"m/z ruler" => Content::Ruler,
            b"s/n" | b"charge" | b"tof" => {
                Content::Other(cursor.attribute(kind_name).unwrap_or_default())
            }
            _ => return unknown(kind_name),
        };
        Ok(Self {
            start: tag.span.start,
            after_name: tag.after_name(),
            kind,
            value,
            compression,
            big_endian,
            kind_span: cursor.attribute_span(kind_name),
            precision_span: cursor.attribute_span("precision"),
            compression_span: cursor.attribute_span("compressionType"),
            compressed_length: cursor.attribute_span("compressedLen"),
            content: cursor.content(tag)?,
        })
    }

    /// The element's numbers, of which `points` points are said to consist.
    pub(super) fn decode(
        &self,
        packed: Vec<u8>,
        points: usize,
        budget: &mut Budget,
    ) -> Result<Vec<f64>> {
        let per_point = if self.kind == Content::Pairs { 2 } else { 1 };
        let width = self.value.width();
        let limit = budget.0.min(per_point * MAX_POINTS) * width;
        let expanded =
            self.compression
                .expand(packed, points.saturating_mul(per_point * width), limit)?;
        let mut bytes = expanded.ok_or_else(Budget::exceeded)?;
        self.value.check_length(&bytes)?;
        budget.spend(bytes.len() / width)?;
        self.swap_bytes(&mut bytes, self.value);
        Ok(self.value.read(&bytes))
    }

    /// Changes between the element's byte order and little-endian.
    pub(super) fn swap_bytes(&self, bytes: &mut [u8], value: ValueType) {
        match value {
            _ if !self.big_endian => {}
            ValueType::F32 => bytes
                .as_chunks_mut::<4>()
                .0
                .iter_mut()
                .for_each(|chunk| chunk.reverse()),
            _ => bytes
                .as_chunks_mut::<8>()
                .0
                .iter_mut()
                .for_each(|chunk| chunk.reverse()),
        }
    }
}

pub(super) fn split_pairs(values: &[f64]) -> Result<(Vec<f64>, Vec<f64>)> {
    match values.as_chunks() {
        (pairs, []) => Ok(pairs.iter().map(|&[mz, intensity]| (mz, intensity)).unzip()),
        _ => Err(Error::corrupt(
            "arrays of unequal length: the last m/z has no intensity",
        )),
    }
}

/// In a ruler, -1 announces a first m/z and a step for the intensities that follow.
pub(super) fn unroll_ruler(mut values: &[f64]) -> Result<(Vec<f64>, Vec<f64>)> {
    let mut mz = Vec::new();
    let mut intensity = Vec::new();
    while !values.is_empty() {
        let [-1.0, first, step, rest @ ..] = values else {
            return Err(Error::corrupt("an m/z ruler lacks its start and step"));
        };
        let count = rest.iter().take_while(|&&value| value != -1.0).count();
        mz.extend((0..count).map(|k| first + k as f64 * step));
        intensity.extend_from_slice(&rest[..count]);
        values = &rest[count..];
    }
    Ok((mz, intensity))
}
