//! The table of scans, and the places of the fragment scans for markers.

use aird_format::{Result, SpectrumMeta};
use aird_reader::{Method, Request};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::{catalog::Inputs, open_run::OpenRun, packet::Packet};

const ROWS_PER_PAGE: usize = 100;

/// An empty filter is none.
#[derive(Deserialize)]
pub(crate) struct TableQuery {
    file: usize,
    page: usize,
    ms_level: String,
    rt: String,
    precursor: String,
    polarity: String,
}

#[derive(Deserialize)]
pub(crate) struct MarkerQuery {
    file: usize,
}

pub(crate) fn table(inputs: &Inputs, query: TableQuery) -> Result<Vec<u8>> {
    let open = inputs.run(query.file)?;
    let mut request = Request::default();
    for (name, text) in [
        ("ms_level", &query.ms_level),
        ("rt", &query.rt),
        ("precursor", &query.precursor),
        ("polarity", &query.polarity),
    ] {
        if !text.trim().is_empty() {
            request.set(name, text)?;
        }
    }
    let scans = open.run.scans(&request)?;
    let pages = scans.len().div_ceil(ROWS_PER_PAGE).max(1);
    let page = query.page.min(pages - 1);
    let shown = scans.slice(page * ROWS_PER_PAGE..(page + 1) * ROWS_PER_PAGE);
    let mut rows = Vec::new();
    for (&index, &points) in shown.indices().iter().zip(shown.point_counts()) {
        let meta = open.run.meta(index)?;
        rows.push(json!({ "scan": meta.scan_number(), "points": points, "meta": meta }));
    }
    let note = request.rt.and_then(|rt| open.run.time_warning(rt));
    let body =
        json!({ "total": scans.len(), "page": page, "pages": pages, "rows": rows, "note": note });
    Ok(Packet::of(&body))
}

/// The time, precursor and index of every MS2 scan.
pub(crate) fn markers(inputs: &Inputs, query: MarkerQuery) -> Result<Vec<u8>> {
    let open = inputs.run(query.file)?;
    let mut packet = Packet::default();
    let body = markers_of(&open, &Request::default().with_ms_level(2), &mut packet)?;
    Ok(packet.finish(&body))
}

/// Nothing for DIA and all-ion runs, where every ion is fragmented in every cycle.
pub(super) fn markers_of(open: &OpenRun, request: &Request, packet: &mut Packet) -> Result<Value> {
    if !matches!(open.run.method()?, Method::Dda | Method::Prm) {
        return Ok(Value::Null);
    }
    let scans = open.run.scans(request)?;
    let mut mz = Vec::new();
    for &index in scans.indices() {
        mz.push(precursor_mz(&open.run.meta(index)?).unwrap_or(f64::NAN));
    }
    let spectra: Vec<f64> = scans.indices().iter().map(|&index| index as f64).collect();
    Ok(json!({
        "x": packet.doubles(&open.times(&scans)),
        "mz": packet.doubles(&mz),
        "spectra": packet.doubles(&spectra),
    }))
}

fn precursor_mz(meta: &SpectrumMeta) -> Option<f64> {
    let first = meta.precursors.first()?;
    first.selected_mz.or(first.target_mz)
}
