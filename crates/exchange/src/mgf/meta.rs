//! The `KEY=value` lines.

use aird_format::{Polarity, Precursor, Representation, SpectrumMeta};

use super::{Line, classify, lines};
use crate::{
    details::Details,
    markup::MARK,
    text::{Charset, number},
    warnings::{NOT_A_NUMBER, Notes},
};

pub(crate) struct Header {
    /// For spectra that state none.
    charge: Option<i32>,
}

impl Header {
    /// Parses the text before the first spectrum.
    pub(crate) fn parse(text: &[u8]) -> Self {
        let charge = lines(text).find_map(|line| match classify(line) {
            Line::Parameter(key, value) if key.eq_ignore_ascii_case(b"CHARGE") => charge(value),
            _ => None,
        });
        Self { charge }
    }
}

pub(crate) fn details(markup: &[u8]) -> Details {
    let mut meta = MetaBuilder::new(&Header { charge: None });
    // Every other segment stands for peak lines.
    for line in markup
        .split(|&byte| byte == MARK)
        .step_by(2)
        .flat_map(lines)
    {
        if let Line::Parameter(key, value) = classify(line) {
            meta.read(key, value, &mut Notes::new());
        }
    }
    Details {
        scan: meta.scan,
        ..Details::default()
    }
}

/// One charge, such as `2+`, `3-` or `-1`. A list of candidates is no charge.
pub(super) fn charge(text: &[u8]) -> Option<i32> {
    match str::from_utf8(text).ok()? {
        text if text.ends_with('-') => text[..text.len() - 1]
            .parse::<u16>()
            .ok()
            .map(|size| -i32::from(size)),
        text => text.strip_suffix('+').unwrap_or(text).parse().ok(),
    }
}

pub(super) struct MetaBuilder {
    meta: SpectrumMeta,
    precursor: Precursor,
    level: Option<u8>,
    scan: Option<u64>,
}

impl MetaBuilder {
    pub(super) fn new(header: &Header) -> Self {
        let mut precursor = Precursor::default();
        precursor.charge = header.charge;
        Self {
            meta: SpectrumMeta::default(),
            precursor,
            level: None,
            scan: None,
        }
    }

    pub(super) fn read(&mut self, key: &[u8], value: &[u8], notes: &mut Notes) {
        let mut words = value
            .split(u8::is_ascii_whitespace)
            .filter(|word| !word.is_empty());
        let mut required = |number: Option<f64>| {
            if number.is_none() && !value.is_empty() && !notes.contains(&NOT_A_NUMBER) {
                notes.push(NOT_A_NUMBER);
            }
            number
        };
        // Summed scans have a range or list, which starts with the first.
        let first = || number(value).or_else(|| number(value.split(|&byte| byte == b'-').next()?));
        match &key.to_ascii_uppercase()[..] {
            b"TITLE" => self.meta.id = Charset::default().decode(value).into_owned(),
            b"PEPMASS" => {
                self.precursor.selected_mz =
                    required(words.next().and_then(number)).filter(|&mz| mz != 0.0);
                self.precursor.intensity = words.next().and_then(number);
                self.precursor.charge = words.next().and_then(charge).or(self.precursor.charge);
            }
            b"CHARGE" => self.precursor.charge = charge(value).filter(|&charge| charge != 0),
            b"RTINSECONDS" => self.meta.rt = required(first()),
            b"RTINMINUTES" => {
                self.meta.rt = self
                    .meta
                    .rt
                    .or(required(first()).map(|minutes| minutes * 60.0))
            }
            b"SCANS" => self.scan = first().map(|scan| scan as u64),
            b"MSLEVEL" => {
                self.level = number(value)
                    .map(|level| level as u8)
                    .filter(|&level| level > 0)
            }
            b"ION_MOBILITY" => self.meta.mobility = words.next_back().and_then(number),
            b"COLLISION_ENERGY" => self.precursor.energy = number(value),
            b"IONMODE" if value.eq_ignore_ascii_case(b"positive") => {
                self.meta.polarity = Some(Polarity::Positive)
            }
            b"IONMODE" if value.eq_ignore_ascii_case(b"negative") => {
                self.meta.polarity = Some(Polarity::Negative)
            }
            _ => {}
        }
    }

    pub(super) fn finish(mut self, position: usize) -> SpectrumMeta {
        let meta = &mut self.meta;
        if meta.id.is_empty() {
            meta.id = self.scan.map_or_else(
                || format!("index={position}"),
                |scan| format!("scan={scan}"),
            );
        }
        if self.precursor.charge.is_some_and(i32::is_negative) {
            meta.polarity.get_or_insert(Polarity::Negative);
        }
        meta.ms_level = self.level.unwrap_or(2);
        meta.representation = Some(Representation::Centroid);
        if self.precursor.selected_mz.is_some() {
            meta.precursors.push(self.precursor);
        }
        self.meta
    }
}
