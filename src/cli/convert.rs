mod args;
mod batch;
mod display;

use std::{path::Path, time::Instant};

use aird_format::{Error, Result};
pub use args::Args;
use display::{Bar, say};

use crate::convert::{Destination, Options, Report, convert, display_name};

pub fn run(args: Args) -> Result<()> {
    let options = args.options()?;
    let is_batch = args.inputs.len() > 1 || args.inputs.iter().any(|input| input.is_dir());
    let destination = batch::destination(args.output.as_deref(), is_batch)?;
    if !is_batch {
        return convert_one(&args.inputs[0], &destination, &options, args.quiet).map(drop);
    }
    let mut inputs = batch::expand(&args.inputs, &options);
    batch::refuse_namesakes(&mut inputs, &destination);
    let (mut failures, mut sizes) = (0, (0, 0));

    for input in &inputs {
        let converted = input
            .clone()
            .and_then(|input| convert_one(&input, &destination, &options, args.quiet));
        match converted {
            Ok(report) => sizes = (sizes.0 + report.input_bytes, sizes.1 + report.output_bytes),
            Err(error) => {
                failures += 1;
                say(format_args!("error: {error}"));
            }
        }
    }
    let total = inputs.len();
    if !args.quiet {
        say(format_args!(
            "converted {} of {total} files: {}",
            total - failures,
            display::sizes(sizes.0, sizes.1)
        ));
    }
    match failures {
        0 => Ok(()),
        _ => Err(Error::invalid(format!(
            "{failures} of {total} files failed"
        ))),
    }
}

fn convert_one(
    input: &Path,
    destination: &Destination,
    options: &Options,
    quiet: bool,
) -> Result<Report> {
    let (name, start) = (display_name(input), Instant::now());
    let bar = Bar::new(&name, quiet);
    let report = convert(input, destination.clone(), options, |fraction| {
        bar.show(fraction)
    });
    drop(bar);
    let report = report?;
    for warning in &report.warnings {
        say(format_args!("warning: {name}: {warning}"));
    }
    if !quiet {
        say(display::summary(&report, start.elapsed()));
    }
    Ok(report)
}
