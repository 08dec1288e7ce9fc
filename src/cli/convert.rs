mod args;
mod batch;
mod display;

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    time::Instant,
};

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
    let inputs = batch::expand(&args.inputs, &options);
    let (mut failures, mut sizes) = (0, (0, 0));
    let mut stems = HashMap::new();
    for input in &inputs {
        let converted = input.clone().and_then(|input| {
            claim(&mut stems, &input, &destination)?;
            convert_one(&input, &destination, &options, args.quiet)
        });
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

/// Two inputs of one name would share an output, and with `--force` the first would be lost.
fn claim(
    stems: &mut HashMap<PathBuf, String>,
    input: &Path,
    destination: &Destination,
) -> Result<()> {
    let Some(stem) = destination.stem(input) else {
        return Ok(());
    };
    let folder = std::path::absolute(&stem)?
        .parent()
        .and_then(|it| it.canonicalize().ok());
    let stem = folder
        .zip(stem.file_name())
        .map_or(stem.clone(), |(folder, name)| folder.join(name));
    if let Some(earlier) = stems.get(&stem) {
        let cause =
            format!("would get the same output name as {earlier}; convert it apart, with -o");
        return Err(Error::invalid(cause).in_file(display_name(input)));
    }
    stems.insert(stem, display_name(input));
    Ok(())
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
