//! Where records go. A new output format is a module here, and a line in [`create`].

mod aird;
pub(super) mod compare;
mod compat;
mod export;
mod peaks;
pub(super) mod records;
pub(super) mod stage;

use std::path::Path;

use aird_format::Result;

use self::{aird::AirdSink, compat::CompatSink, export::ExportSink, peaks::PeaksSink};
use super::{
    options::Options,
    output_format::OutputFormat,
    pipe::{Origin, Sink},
    report::Report,
};

pub(super) fn create(
    origin: &Origin,
    output: &Path,
    format: OutputFormat,
    options: &Options,
) -> Result<Box<dyn Sink<Outcome = Report>>> {
    Ok(match (format, options.compat) {
        (OutputFormat::Aird, None) => Box::new(AirdSink::create(origin, output, options)?),
        (OutputFormat::Aird, Some(layout)) => {
            Box::new(CompatSink::create(output, layout, options)?)
        }
        (OutputFormat::Table(format), _) => Box::new(PeaksSink::create(output, format, options)?),
        (OutputFormat::Exchange(format), _) => {
            Box::new(ExportSink::create(output, format, options)?)
        }
    })
}
