//! What the inputs are, and how far they have loaded.

use aird_format::{Channel, Index, Interval, Result};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::{
    catalog::{Input, Inputs, State},
    label,
    open_run::OpenRun,
    packet::Packet,
};

#[derive(Deserialize)]
pub(crate) struct NoQuery {}

pub(crate) fn summary(inputs: &Inputs, _: NoQuery) -> Result<Vec<u8>> {
    let files: Vec<Value> = inputs.runs.iter().map(|run| status(run, facts)).collect();
    let library = (inputs.library.as_ref())
        .map(|input| status(input, |library| json!({ "assays": library.assays.len() })));
    Ok(Packet::of(&json!({ "files": files, "library": library })))
}

fn status<T: Send + Sync + 'static>(input: &Input<T>, facts: fn(&T) -> Value) -> Value {
    let name = &input.name;
    match &*input.state() {
        State::Loading(progress) => json!({ "name": name, "progress": progress }),
        State::Ready(value) => json!({ "name": name, "facts": facts(value) }),
        State::Failed(error) => json!({ "name": name, "error": error.to_string() }),
    }
}

/// The m/z range of a channel's own stored block, or else that of its whole level.
pub(super) fn mz_range(index: &Index, channel: &Channel) -> Option<Interval> {
    let at_level = index
        .blocks
        .iter()
        .filter(|it| it.channel.ms_level == channel.ms_level);
    let has_own = at_level
        .clone()
        .any(|block| block.channel.key() == channel.key());
    let blocks = at_level.filter(|block| !has_own || block.channel.key() == channel.key());
    let ranges = blocks
        .filter_map(|block| block.mz_range)
        .map(Interval::from);
    ranges.reduce(Interval::hull)
}

fn facts(open: &OpenRun) -> Value {
    let index = open.run.index();
    let blocks = open.offers.iter().map(|offer| {
        let channel = offer.series.channel();
        let window = channel.window.filter(|_| !offer.is_mixed);
        json!({
            "label": label::of_offer(offer),
            "mixed": offer.is_mixed,
            "level": channel.ms_level,
            "window": window.map(|window| window.centre()),
            "spectra": offer.series.len(),
            "mzRange": mz_range(index, channel),
        })
    });
    json!({
        "description": index.description,
        "precision": index.precision.to_string(),
        "bytes": open.run.file_size(),
        "spectra": index.spectra,
        "points": index.points,
        "chromatograms": index.chromatograms,
        "rtRange": index.rt_range,
        "blocks": Vec::from_iter(blocks),
    })
}
