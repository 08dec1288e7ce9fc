//! Searching the library, and an assay's fragment traces.

use aird_format::{Error, Interval, Polarity, Result, Tolerance};
use aird_reader::Request;
use serde::Deserialize;
use serde_json::json;

use super::{
    MAX_LISTED, MAX_TRACES,
    overlay::{Bundle, overlay},
};
use crate::{catalog::Inputs, label, library::Assay, open_run::OpenRun, packet::Packet};

#[derive(Deserialize)]
pub(crate) struct SearchQuery {
    #[serde(default)]
    text: String,
}

#[derive(Deserialize)]
pub(crate) struct FragmentQuery {
    assay: usize,
    tolerance: String,
    /// The block on show settles the polarity and FAIMS voltage where a run has several.
    file: usize,
    block: usize,
}

pub(crate) fn search(inputs: &Inputs, query: SearchQuery) -> Result<Vec<u8>> {
    let library = inputs.library()?;
    let found = library.search(&query.text);
    let rows = found.iter().take(MAX_LISTED).map(|&position| {
        let assay = &library.assays[position];
        json!({ "value": position, "label": name_of(assay), "detail": assay.protein })
    });
    let body = json!({ "total": found.len(), "rows": Vec::from_iter(rows) });
    Ok(Packet::of(&body))
}

fn name_of(assay: &Assay) -> String {
    let name = if assay.name.is_empty() {
        &assay.id
    } else {
        &assay.name
    };
    let charge = assay.charge.map_or(String::new(), |charge| {
        let sign = if charge < 0 { '−' } else { '+' };
        format!(" {}{sign}", charge.unsigned_abs())
    });
    let decoy = if assay.decoy { " (decoy)" } else { "" };
    format!("{name}{charge}{decoy}, m/z {:.4}", assay.precursor_mz)
}

pub(crate) fn fragments(inputs: &Inputs, query: FragmentQuery) -> Result<Vec<u8>> {
    let library = inputs.library()?;
    let missing = || Error::not_found(format!("the library has no assay {}", query.assay));
    let assay = library.assays.get(query.assay).ok_or_else(missing)?;
    let tolerance: Tolerance = query.tolerance.parse()?;
    let named = strongest_fragments(assay);

    let chosen = inputs.run(query.file)?;
    let on_show = chosen.block(query.block)?.channel();
    let polarity = match assay.charge {
        Some(..0) => Some(Polarity::Negative),
        _ => on_show.polarity,
    };
    let mut request = Request::default().with_precursor(assay.precursor_mz);
    request.mobility = assay.mobility.map(|value| Interval::new(value, value));
    let request_to =
        |open: &OpenRun| open.with_ions_of(request.clone(), polarity, on_show.faims_voltage);

    let mut caption = name_of(assay);
    if let Ok(series) = chosen.run.trace_scans(&request_to(&chosen)) {
        caption += &format!(", in {}", label::of_channel(series.channel(), false));
    }
    if assay.fragments.len() > named.len() {
        let all = assay.fragments.len();
        caption += &format!(": the {MAX_TRACES} strongest of {all} fragments");
    }
    overlay(inputs, vec![caption], |_, open| {
        Bundle::extract(open, &request_to(open), tolerance, &named)
    })
}

/// Names and m/z values, the strongest first so that they get the clearest colours.
fn strongest_fragments(assay: &Assay) -> Vec<(String, f64)> {
    let mut fragments = Vec::from_iter(&assay.fragments);
    fragments.sort_by(|a, b| b.intensity.total_cmp(&a.intensity));
    let strongest = fragments.into_iter().take(MAX_TRACES);
    strongest
        .map(|fragment| {
            let name = format!("{} {:.4}", fragment.name, fragment.mz);
            (name.trim().to_owned(), fragment.mz)
        })
        .collect()
}
