//! The markup of mzXML, after a part of the run was cut out.

use aird_format::{Interval, Result};

use super::peaks::Peaks;
use crate::{
    markup::{Edits, MARK, Slot, integer},
    remains::{Census, Sums, narrowed},
    text::{number, shortest},
    xml::{
        Cursor,
        edit::{remove_attribute, set_number},
    },
};

/// Leaves the lengths and the peaks' text for export to work out from the points.
pub(crate) fn keep_points(markup: &[u8]) -> Result<Vec<u8>> {
    let mut cursor = Cursor::new(markup, 0);
    let mut edits = Edits::default();
    while let Some(tag) = cursor.next_tag()? {
        if let Some(span) = cursor.attribute_span("peaksCount") {
            edits.replace(span, &[MARK]);
        }
        if tag.name != b"peaks" || !tag.opens() {
            continue;
        }
        let peaks = Peaks::parse(&tag, &mut cursor)?;
        let Some(mut slot) = Slot::parse(&markup[peaks.content.clone()])? else {
            continue;
        };
        slot.lines.clear();
        slot.verbatim = None;
        edits.replace(peaks.content, slot.to_bytes());
        // Uncompressed peaks mostly state 0, which stays.
        if let Some(span) = peaks.compressed_length
            && markup[span.clone()] != *b"0"
        {
            edits.replace(span, &[MARK]);
        }
    }
    Ok(edits.apply(markup))
}

pub(crate) fn restate_scan(markup: &[u8], sums: &Sums, mz: Interval) -> Result<Vec<u8>> {
    let mut cursor = Cursor::new(markup, 0);
    let mut edits = Edits::default();
    cursor.next_tag()?;
    for (name, value) in [
        ("totIonCurrent", Some(sums.tic)),
        ("basePeakMz", sums.base_peak_mz),
        ("basePeakIntensity", sums.base_peak_intensity),
        ("lowMz", sums.lowest_mz),
        ("highMz", sums.highest_mz),
    ] {
        match value {
            Some(value) => set_number(&mut edits, cursor.attribute_span(name), value),
            None => remove_attribute(&mut edits, markup, &cursor, name),
        }
    }
    let value = |name| number(cursor.attribute(name)?);
    if let Some(stated) = value("startMz").zip(value("endMz"))
        && let Some(part) = narrowed(stated.into(), mz)
    {
        set_number(&mut edits, cursor.attribute_span("startMz"), part.low);
        set_number(&mut edits, cursor.attribute_span("endMz"), part.high);
    }
    Ok(edits.apply(markup))
}

pub(crate) fn drop_references(markup: &[u8], is_kept: &dyn Fn(&str) -> bool) -> Result<Vec<u8>> {
    let mut cursor = Cursor::new(markup, 0);
    let mut edits = Edits::default();
    while cursor.next_tag()?.is_some() {
        if let Some(scan) = cursor.attribute("precursorScanNum").and_then(integer)
            && !is_kept(&format!("scan={scan}"))
        {
            remove_attribute(&mut edits, markup, &cursor, "precursorScanNum");
        }
    }
    Ok(edits.apply(markup))
}

/// Restates when the run starts and ends.
pub(crate) fn restate_run(markup: &[u8], census: &Census) -> Vec<u8> {
    let mut cursor = Cursor::new(markup, 0);
    let mut edits = Edits::default();
    while let Ok(Some(tag)) = cursor.next_tag()
        && let Some(times) = census.times
    {
        if tag.name != b"msRun" {
            continue;
        }
        for (name, time) in [("startTime", times.low), ("endTime", times.high)] {
            let sign = if time < 0.0 { "-" } else { "" };
            if let Some(span) = cursor.attribute_span(name) {
                let duration = format!("{sign}PT{}S", shortest(time.abs()));
                edits.replace(span, duration.into_bytes());
            }
        }
    }
    edits.apply(markup)
}
