//! The facts that mzXML states as attributes.

use super::{
    Header, analyser,
    tags::{Tag, Tags},
};
use crate::{Interval, SpectrumMeta};

pub fn read_header(markup: &[u8], header: &mut Header) {
    let mut instrument: &[u8] = b"";
    for tag in Tags::new(markup) {
        match tag.name {
            b"msInstrument" => {
                let ids = ["msInstrumentID", "ID", "id"].map(|name| tag.attribute(name));
                instrument = ids.into_iter().flatten().next().unwrap_or_default();
            }
            b"msMassAnalyzer" => {
                let description = tag.text("value").unwrap_or_default();
                if let Some(name) = analyser::of_description(&description) {
                    header
                        .analysers
                        .insert(instrument.to_vec(), name.to_owned());
                }
            }
            _ => {}
        }
    }
}

/// Returns the id of the scan's instrument, if it names one.
pub fn read_scan<'a>(markup: &'a [u8], meta: &mut SpectrumMeta) -> Option<&'a [u8]> {
    let mut instrument = None;
    for tag in Tags::new(markup).filter(|tag| !tag.is_end) {
        match tag.name {
            b"scan" => {
                read_attributes(&tag, meta);
                instrument = tag.attribute("msInstrumentID");
            }
            b"precursorMz" if meta.parent_id.is_none() => {
                let parent = tag.number("precursorScanNum");
                meta.parent_id = parent.map(|scan| format!("scan={scan}"));
            }
            // Our own exports state so what the schema has no attribute for.
            b"nameValue" => match tag.attribute("name") {
                Some(b"injectionTime") => meta.injection_time = tag.number("value"),
                Some(b"lockMass") => meta.lock_mass = tag.number("value") == Some(1.0),
                Some(b"massAnalyser") => meta.analyser = tag.text("value"),
                Some(b"scanFunction") => meta.function = tag.number("value").map(|it| it as u32),
                _ => {}
            },
            _ => {}
        }
    }
    instrument
}

fn read_attributes(scan: &Tag, meta: &mut SpectrumMeta) {
    meta.filter_string = scan.text("filterLine");
    meta.injection_time = scan.number("injectionTime");
    // `lowMz` and `highMz` are the outermost peaks, and say nothing of what was measured.
    if let Some(low) = scan.number("startMz")
        && let Some(high) = scan.number("endMz")
    {
        meta.scan_ranges = vec![Interval::new(low, high)];
    }
    if let Some(scan_type) = scan.text("scanType") {
        meta.lock_mass = scan_type.eq_ignore_ascii_case("calibration");
        meta.scan_type = scan_type.parse().ok();
    }
    if meta.precursors.is_empty() {
        meta.source_energy = scan.number("collisionEnergy");
    }
}
