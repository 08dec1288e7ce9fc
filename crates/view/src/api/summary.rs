//! What the inputs are, and how far they have loaded.

use aird_format::Result;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::{
    catalog::{Input, Inputs, State},
    open_run::{OpenRun, label},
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

fn facts(open: &OpenRun) -> Value {
    let index = open.run.index();
    let blocks = index.blocks.iter().map(|block| {
        json!({
            "label": label(&block.channel, block.mixed),
        "mixed": block.mixed,
            "level": block.channel.ms_level,
            "window": block.channel.window.map(|window| window.centre()),
            "spectra": block.spectra,
            "mzRange": block.mz_range,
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
