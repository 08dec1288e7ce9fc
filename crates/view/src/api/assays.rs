//! Searching the library, and an assay's fragment traces.

use aird_format::{Error, Polarity, Result, Tolerance};
use aird_reader::{Selector, Target};
use serde::Deserialize;
use serde_json::json;

use super::{
    MAX_LISTED, MAX_TRACES,
    overlay::{Bundle, overlay},
};
use crate::{catalog::Inputs, library::Assay, open_run::label, packet::Packet};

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
    let targets = targets_of(assay, query.tolerance.parse()?);

    let mut plain = Selector::default();
    plain.precursor_mz = Some(assay.precursor_mz);
    let chosen = inputs.run(query.file)?;
    let on_show = chosen.block(query.block)?.channel();
    let mut narrow = plain;
    narrow.mobility = assay.mobility;
    narrow.faims_voltage = on_show.faims_voltage;
    narrow.polarity = match assay.charge {
        Some(..0) => Some(Polarity::Negative),
        _ => on_show.polarity,
    };
    let select = |run: &aird_reader::Run| run.select(&narrow).or_else(|_| run.select(&plain));

    let mut caption = name_of(assay);
    if let Ok(series) = select(&chosen.run) {
        caption += &format!(", in {}", label(series.channel(), false));
    }
    if assay.fragments.len() > targets.len() {
        let all = assay.fragments.len();
        caption += &format!(": the {MAX_TRACES} strongest of {all} fragments");
    }
    overlay(inputs, vec![caption], |_, open| {
        Ok(vec![Bundle::extract(open, &select(&open.run)?, &targets)?])
    })
}

/// The strongest fragments first, so that they get the clearest colours.
fn targets_of(assay: &Assay, tolerance: Tolerance) -> Vec<(String, Target)> {
    let mut fragments = Vec::from_iter(&assay.fragments);
    fragments.sort_by(|a, b| b.intensity.total_cmp(&a.intensity));
    let strongest = fragments.into_iter().take(MAX_TRACES);
    strongest
        .map(|fragment| {
            let name = format!("{} {:.4}", fragment.name, fragment.mz);
            (name.trim().to_owned(), Target::new(fragment.mz, tolerance))
        })
        .collect()
}
