//! What is done to records on their way. A new step is a module here, and a line in [`asked_for`].

pub(super) mod bruker;
mod cut;
mod windows;

use std::path::Path;

use self::{cut::Cut, windows::Windows};
use super::{
    options::Options,
    pipe::{Source, Step},
    sources::part::PartSource,
};

pub(super) fn asked_for(options: &Options) -> Vec<Box<dyn Step>> {
    let mut steps: Vec<Box<dyn Step>> = Vec::new();
    if !options.windows.is_empty() {
        steps.push(Box::new(Windows::new(&options.windows)));
    }
    steps
}

/// Adds what a subset needs. Scans are chosen by the source, so that the others are never decoded.
pub(super) fn with_subset(
    mut source: Box<dyn Source>,
    mut steps: Vec<Box<dyn Step>>,
    options: &Options,
    output: &Path,
) -> (Box<dyn Source>, Vec<Box<dyn Step>>) {
    let subset = options.subset;
    if subset.is_whole() {
        return (source, steps);
    }
    let cut = Cut::new(subset, source.origin().format);
    let is_plain_run = source.whole_run().is_some() && steps.is_empty();
    if is_plain_run || subset.request().is_some() {
        let earlier = std::mem::take(&mut steps);
        source = Box::new(PartSource::new(source, earlier, subset, output));
    }
    steps.push(Box::new(cut));
    (source, steps)
}
