//! `aird convert`: one input, or a batch in which a bad file does not stop the rest.

mod args;
mod batch;
mod display;
mod subset;

use std::{fs, path::Path, time::Instant};

use aird_format::Result;
use aird_reader::Run;
use aird_writer::Output;
pub use args::Args;
pub use batch::sources_in;
use batch::{Batch, Job, Totals};
use display::{Bar, say};

use crate::convert::{
    Options, OutputFormat, Report, convert, display_name, index_beside, output_path,
};

/// What became of a job that did not fail.
enum Outcome {
    Converted(Box<Report>),
    Skipped,
}

pub fn run(args: Args) -> Result<()> {
    let options = args.options()?;
    let is_batch = args.inputs.len() > 1 || batch::is_folder_of_runs(&args.inputs[0]);
    let destination = batch::destination(args.output.as_deref(), is_batch)?;
    if !is_batch {
        let input = args.inputs[0].clone();
        return perform(&Job { input, destination }, &args, &options).map(drop);
    }

    let batch = Batch::new(&args, &destination, &options);
    for warning in &batch.warnings {
        say(format_args!("warning: {warning}"));
    }
    let mut totals = Totals::default();
    for job in batch.jobs {
        let name = match &job {
            Ok(job) => display_name(&job.input),
            Err(error) => error.file().unwrap_or_default().to_owned(),
        };
        match job.and_then(|job| perform(&job, &args, &options)) {
            Ok(outcome) => totals.add(outcome),
            Err(error) => {
                say(format_args!("error: {error}"));
                totals.add_failure(name);
            }
        }
    }
    totals.finish(args.quiet)
}

fn perform(job: &Job, args: &Args, options: &Options) -> Result<Outcome> {
    let name = display_name(&job.input);
    if args.skip_existing
        && let Some(output) = output_path(&job.input, &job.destination, options)
        && output.is_file()
    {
        if let Some(doubt) = doubt_about(&output, &job.input, options) {
            say(format_args!("warning: {name}: skipped, but {doubt}"));
        } else if !args.quiet {
            say(format_args!("{}: exists; skipped", output.display()));
        }
        return Ok(Outcome::Skipped);
    }

    if let Some(windows) = &args.windows {
        spare(windows, job, options)?;
    }
    job.make_folder()?;
    let start = Instant::now();
    let bar = Bar::new(&name, args.quiet);
    let report = convert(&job.input, job.destination.clone(), options, |fraction| {
        bar.show(fraction)
    });
    drop(bar);
    let report = report?;
    for warning in &report.warnings {
        say(format_args!("warning: {name}: {warning}"));
    }
    if !args.quiet {
        say(display::summary(&report, start.elapsed()));
    }
    Ok(Outcome::Converted(Box::new(report)))
}

/// Refuses a job that would write to `table`, which is an input too.
fn spare(table: &Path, job: &Job, options: &Options) -> Result<()> {
    let Some(output) = output_path(&job.input, &job.destination, options) else {
        return Ok(());
    };
    if let Some(index) = index_beside(&output, options) {
        Output::ensure_distinct(table, index)?;
    }
    Output::ensure_distinct(table, output)
}

/// Why an existing Aird file may not be the input's, as far as opening it tells. Whoever resumes
/// an archive is about to delete the sources.
fn doubt_about(output: &Path, input: &Path, options: &Options) -> Option<String> {
    if OutputFormat::from_path(output) != Some(OutputFormat::Aird) {
        return None;
    }
    let run = match Run::open(output) {
        Ok(run) => run,
        Err(error) => return Some(format!("its output does not open: {error}")),
    };
    let precision = run.index().precision;
    if (options.lossless || options.original) && !precision.is_lossless() {
        return Some(format!("{} is not lossless: {precision}", output.display()));
    }
    let description = &run.index().description;
    let input_file = fs::metadata(input).ok().filter(|it| it.is_file())?;
    let is_named_source = description.source_name.as_deref()? == input.file_name()?;
    if is_named_source && description.source_bytes? != input_file.len() {
        return Some(format!(
            "it has changed since {} was made",
            output.display()
        ));
    }
    None
}
