//! The chromatograms that a file stores, such as SRM transitions.

use aird_format::{ChromatogramMeta, Error, Result};
use serde::Deserialize;
use serde_json::json;

use super::{
    MAX_LISTED, MAX_TRACES,
    overlay::{Bundle, overlay},
    parse_list,
};
use crate::{catalog::Inputs, open_run::OpenRun, packet::Packet};

#[derive(Deserialize)]
pub(crate) struct ListQuery {
    file: usize,
    #[serde(default)]
    text: String,
}

#[derive(Deserialize)]
pub(crate) struct TracesQuery {
    file: usize,
    indices: String,
    /// Whether to add the other transitions of the same precursors.
    #[serde(default)]
    siblings: bool,
}

pub(crate) fn list(inputs: &Inputs, query: ListQuery) -> Result<Vec<u8>> {
    let open = inputs.run(query.file)?;
    let text = query.text.to_lowercase();
    let matches = |meta: &&ChromatogramMeta| {
        let key = format!("{} {}", meta.id.to_lowercase(), transition(meta));
        text.split_whitespace().all(|word| key.contains(word))
    };
    let found: Vec<_> = open.chromatograms()?.iter().filter(matches).collect();
    let rows = (found.iter().take(MAX_LISTED))
        .map(|meta| json!({ "value": meta.index, "label": meta.id, "detail": transition(meta) }));
    let body = json!({ "total": found.len(), "rows": Vec::from_iter(rows) });
    Ok(Packet::of(&body))
}

fn precursor_mz(meta: &ChromatogramMeta) -> Option<f64> {
    Some(meta.precursor.as_ref()?.window()?.target)
}

fn transition(meta: &ChromatogramMeta) -> String {
    let short = |mz: f64| (mz * 1e4).round() / 1e4;
    match (precursor_mz(meta), meta.product_mz) {
        (Some(precursor), Some(product)) => format!("{} → {}", short(precursor), short(product)),
        _ => String::new(),
    }
}

pub(crate) fn traces(inputs: &Inputs, query: TracesQuery) -> Result<Vec<u8>> {
    let chosen = inputs.run(query.file)?;
    let metas = chosen.chromatograms()?;
    let mut wanted = Vec::new();
    for index in parse_list::<usize>(&query.indices, "a chromatogram's index", |_| true)? {
        let missing = || Error::not_found(format!("the run has no chromatogram {index}"));
        wanted.push(metas.get(index).ok_or_else(missing)?);
    }
    let mut notes = Vec::new();
    if query.siblings {
        wanted.extend(siblings(metas, &wanted));
        if wanted.len() > MAX_TRACES {
            let all = wanted.len();
            notes.push(format!("The first {MAX_TRACES} of {all} transitions"));
            wanted.truncate(MAX_TRACES);
        }
    }
    overlay(inputs, notes, |file, open| {
        let mut bundles = Vec::new();
        for meta in &wanted {
            let index = if file == query.file {
                Some(meta.index)
            } else {
                counterpart(open.chromatograms()?, meta)
            };
            bundles.extend(index.map(|i| read(open, i, &meta.id)).transpose()?);
        }
        if bundles.is_empty() {
            Err(Error::not_found("has no such chromatogram"))
        } else {
            Ok(bundles)
        }
    })
}

fn siblings<'a>(
    metas: &'a [ChromatogramMeta],
    of: &[&ChromatogramMeta],
) -> Vec<&'a ChromatogramMeta> {
    let is_sibling = |meta: &&ChromatogramMeta| {
        let same_ion = |other: &&ChromatogramMeta| {
            precursor_mz(other) == precursor_mz(meta) && other.polarity == meta.polarity
        };
        precursor_mz(meta).is_some()
            && of.iter().any(same_ion)
            && of.iter().all(|other| other.index != meta.index)
    };
    metas.iter().filter(is_sibling).collect()
}

/// Ids often hold a sample number, so the transition itself is the second guess.
fn counterpart(metas: &[ChromatogramMeta], wanted: &ChromatogramMeta) -> Option<usize> {
    let key =
        |meta: &ChromatogramMeta| Some((precursor_mz(meta)?, meta.product_mz?, meta.polarity));
    let by_id = metas.iter().position(|meta| meta.id == wanted.id);
    by_id.or_else(|| {
        let wanted = key(wanted)?;
        metas.iter().position(|meta| key(meta) == Some(wanted))
    })
}

fn read(open: &OpenRun, index: usize, name: &str) -> Result<Bundle> {
    let chromatogram = open.run.chromatogram(index)?;
    Ok(Bundle {
        marked: None,
        times: chromatogram.rt(),
        spectra: None,
        traces: vec![(name.to_owned(), chromatogram.intensity)],
    })
}
