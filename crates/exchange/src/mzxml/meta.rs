//! The attributes of `<scan>` and `<precursorMz>`.

use aird_format::{Polarity, Precursor, Representation, Result, SpectrumMeta};

use super::{Header, boolean};
use crate::{
    details::{Details, PrecursorDetails},
    text::number,
    warnings::{NOT_A_NUMBER, Notes},
    xml::{Cursor, escape::unescape},
};

fn parsed(text: Option<&[u8]>, parse: fn(&[u8]) -> Option<f64>, notes: &mut Notes) -> Option<f64> {
    let value = parse(text.filter(|text| !text.trim_ascii().is_empty())?);
    if value.is_none() {
        notes.push(NOT_A_NUMBER);
    }
    value
}

/// The scan's metadata and its collision energy, which belongs to its precursors.
pub(super) fn scan(
    cursor: &Cursor,
    header: &Header,
    position: usize,
    notes: &mut Notes,
) -> (SpectrumMeta, Option<f64>) {
    let mut meta = SpectrumMeta::default();
    meta.id = match cursor.attribute("num") {
        Some(number) => format!("scan={}", unescape(number.trim_ascii(), header.charset)),
        None => format!("index={position}"),
    };
    meta.rt = parsed(cursor.attribute("retentionTime"), duration, notes);
    let mut value = |name| parsed(cursor.attribute(name), number, notes);
    meta.ms_level = value("msLevel").map_or(1, |level| level as u8);
    meta.tic = value("totIonCurrent");
    meta.base_peak_mz = value("basePeakMz");
    meta.base_peak_intensity = value("basePeakIntensity");
    meta.faims_voltage = value("compensationVoltage");
    meta.polarity = match cursor.attribute("polarity").map(<[u8]>::trim_ascii) {
        Some(b"+") => Some(Polarity::Positive),
        Some(b"-") => Some(Polarity::Negative),
        _ => None,
    };
    let centroided = cursor
        .attribute("centroided")
        .and_then(boolean)
        .or(header.centroided);
    meta.representation = centroided.map(|centroided| {
        if centroided {
            Representation::Centroid
        } else {
            Representation::Profile
        }
    });
    (meta, value("collisionEnergy"))
}

/// A precursor without its m/z, which is the element's text.
pub(super) fn precursor(cursor: &Cursor, header: &Header, notes: &mut Notes) -> Precursor {
    let mut value = |name| parsed(cursor.attribute(name), number, notes);
    let mut precursor = Precursor::default();
    precursor.intensity = value("precursorIntensity");
    precursor.charge = value("precursorCharge").map(|charge| charge as i32);
    precursor.lower_offset = value("windowWideness").map(|width| width / 2.0);
    precursor.upper_offset = precursor.lower_offset;
    let method = cursor
        .attribute("activationMethod")
        .filter(|method| !method.is_empty());
    precursor.activation = method.map(|method| unescape(method, header.charset));
    precursor
}

pub(super) fn precursor_mz(text: &[u8], notes: &mut Notes) -> Option<f64> {
    parsed(Some(text), number, notes).filter(|&mz| mz != 0.0)
}

/// What a scan's markup says beyond the model.
pub(crate) fn details(markup: &[u8]) -> Result<Details> {
    let mut cursor = Cursor::new(markup, 0);
    let mut details = Details::default();
    while let Some(tag) = cursor.next_tag()? {
        if tag.name != b"precursorMz" || !tag.opens() {
            continue;
        }
        let parent = cursor.attribute("precursorScanNum").and_then(number);
        let charges = cursor.attribute("possibleCharges").unwrap_or_default();
        let charges = charges
            .split(|byte| b", ".contains(byte))
            .filter_map(number);
        details.precursors.push(PrecursorDetails {
            parent: parent.map(|scan| format!("scan={scan}")),
            possible_charges: charges
                .map(|charge| charge as i32)
                .filter(|&charge| charge != 0)
                .collect(),
            further_ions: Vec::new(),
        });
    }
    Ok(details)
}

/// An `xs:duration` in seconds. Years and months have no fixed length, so must be zero.
fn duration(text: &[u8]) -> Option<f64> {
    let text = str::from_utf8(text).ok()?.trim().to_ascii_uppercase();
    let (sign, text) = text
        .strip_prefix('-')
        .map_or((1.0, &*text), |rest| (-1.0, rest));
    let Some(fields) = text.strip_prefix('P') else {
        return text.parse().ok().map(|seconds: f64| sign * seconds);
    };
    let (date, time) = fields.split_once('T').unwrap_or((fields, ""));
    let mut seconds = 0.0;
    for (fields, is_time) in [(date, false), (time, true)] {
        for field in fields.split_inclusive(['Y', 'M', 'D', 'H', 'S']) {
            let (amount, unit) = field.split_at_checked(field.len() - 1)?;
            let amount: f64 = amount.parse().ok()?;
            seconds += amount
                * match (unit, is_time) {
                    ("Y" | "M", false) if amount == 0.0 => 0.0,
                    ("D", false) => 86_400.0,
                    ("H", true) => 3600.0,
                    ("M", true) => 60.0,
                    ("S", _) => 1.0,
                    _ => return None,
                };
        }
    }
    Some(sign * seconds)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_take_every_field() {
        for (text, seconds) in [
            ("PT353.43S", Some(353.43)),
            ("PT5M3S", Some(303.0)),
            ("P1DT1H", Some(90_000.0)),
            ("P0Y0M0DT0H2M", Some(120.0)),
            ("-PT1.5e1S", Some(-15.0)),
            ("P1M", None),
            ("PT5", None),
            ("PT5é", None),
        ] {
            assert_eq!(duration(text.as_bytes()), seconds, "{text}");
        }
    }
}
