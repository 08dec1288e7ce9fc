//! What is done to records on their way. A new step is a module here, and a line in [`asked_for`].

pub(super) mod bruker;
mod windows;

use self::windows::Windows;
use super::{options::Options, pipe::Step};

pub(super) fn asked_for(options: &Options) -> Vec<Box<dyn Step>> {
    let mut steps: Vec<Box<dyn Step>> = Vec::new();
    if !options.windows.is_empty() {
        steps.push(Box::new(Windows::new(&options.windows)));
    }
    steps
}
