//! One spectrum, its neighbours, and ways to find it.

use aird_format::{Error, Result, SpectrumMeta, parse_time};
use serde::Deserialize;
use serde_json::json;

use crate::{
    catalog::Inputs,
    open_run::{OpenRun, agree},
    packet::Packet,
};

#[derive(Deserialize)]
pub(crate) struct SpectrumQuery {
    file: usize,
    index: usize,
}

#[derive(Deserialize)]
pub(crate) struct LocateQuery {
    file: usize,
    by: Key,
    value: String,
    /// Where to look for a time.
    block: usize,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Key {
    Index,
    Scan,
    Id,
    Time,
}

pub(crate) fn spectrum(inputs: &Inputs, query: SpectrumQuery) -> Result<Vec<u8>> {
    let open = inputs.run(query.file)?;
    let spectrum = open.run.spectrum(query.index)?;
    let meta = &spectrum.meta;
    let place = open.place_of(meta);
    let mut before = None;
    let mut after = None;
    if let Some((block, row)) = place {
        let indices = open.block(block)?.indices();
        before = row.checked_sub(1).map(|row| indices[row]);
        after = indices.get(row + 1).copied();
    }
    let mut packet = Packet::default();
    let body = json!({
        "meta": meta,
        "window": meta.window(),
        "profile": aird_plot::is_profile(&spectrum),
        "block": place.map(|(block, _)| block),
        "hasMobility": spectrum.point_mobilities().is_some(),
        "before": before,
        "after": after,
        "survey": survey_of(&open, meta)?,
        "mz": packet.doubles(&spectrum.mz),
        "intensity": packet.doubles(&spectrum.intensity),
    });
    Ok(packet.finish(&body))
}

/// A fragment spectrum's parent, or else the last MS1 spectrum before it at its polarity and voltage.
///
/// Time comes before position, since some vendors write one function after another.
fn survey_of(open: &OpenRun, meta: &SpectrumMeta) -> Result<Option<usize>> {
    if meta.ms_level < 2 {
        return Ok(None);
    }
    if let Some(parent) = meta
        .parent_id
        .as_ref()
        .and_then(|id| open.run.index_of_id(id).ok())
        && open.run.meta(parent)?.ms_level == 1
    {
        return Ok(Some(parent));
    }
    let own = (meta.rt.unwrap_or(0.0), meta.index);
    let mut latest = None;
    for offer in open.offers.iter().filter(|offer| !offer.is_lock_mass) {
        let series = &offer.series;
        let channel = series.channel();
        if channel.ms_level != 1
            || !agree(channel.polarity, meta.polarity)
            || !agree(channel.faims_voltage, meta.faims_voltage)
        {
            continue;
        }
        for (&rt, &index) in series.rt().iter().zip(series.indices()) {
            let timed = meta.rt.is_some() && !rt.is_nan();
            let candidate = (if timed { rt } else { own.0 }, index);
            if candidate < own && Some(candidate) > latest {
                latest = Some(candidate);
            }
        }
    }
    Ok(latest.map(|(_, index)| index))
}

pub(crate) fn locate(inputs: &Inputs, query: LocateQuery) -> Result<Vec<u8>> {
    let open = inputs.run(query.file)?;
    let value = query.value.trim();
    let not = |what| Error::invalid(format!("{value:?} is not {what}"));
    let index = match query.by {
        Key::Id => open.run.index_of_id(value)?,
        Key::Index => {
            let index = value.parse().map_err(|_| not("an index"))?;
            open.run.meta(index)?.index
        }
        Key::Scan => {
            let scan = value.parse().map_err(|_| not("a scan number"))?;
            open.run.index_of_scan(scan)?
        }
        Key::Time if open.is_timed() => {
            let request = &open.offer(query.block)?.request;
            open.run.index_nearest(request, parse_time(value)?)?
        }
        // Indices take the place of times.
        Key::Time => {
            let index: usize = value.parse().map_err(|_| not("an index"))?;
            let indices = open.block(query.block)?.indices().iter().copied();
            indices.min_by_key(|own| own.abs_diff(index)).unwrap_or(0)
        }
    };
    Ok(Packet::of(&json!({ "index": index })))
}
