//! Converts a run, as `aird convert IN -o OUT` does.
//!
//! `cargo run --example convert [IN OUT]`; with no files it converts a synthetic run in a
//! temporary folder.

use std::{env, error::Error, ops::ControlFlow, path::Path};

use aird::{
    Output,
    convert::{Options, convert},
};
use aird_synthetic::Synthetic;

fn main() -> Result<(), Box<dyn Error>> {
    match &env::args_os().skip(1).collect::<Vec<_>>()[..] {
        [input, output] => convert_and_report(input.as_ref(), output.as_ref()),
        [] => {
            let folder = tempfile::tempdir()?;
            let input = folder.path().join("synthetic.mzML");
            let mut file = Output::create(&input, false)?;
            Synthetic::new(aird_synthetic::Options::default())?.write_mzml(&mut file)?;
            file.commit()?;
            convert_and_report(&input, &input.with_extension("aird"))
        }
        _ => Err("give an input and an output, or neither".into()),
    }
}

fn convert_and_report(input: &Path, output: &Path) -> Result<(), Box<dyn Error>> {
    // The callback is told the fraction done, and may stop the work by returning `Break`.
    let report = convert(input, output, &Options::default(), |_| {
        ControlFlow::Continue(())
    })?;
    for warning in &report.warnings {
        eprintln!("warning: {warning}");
    }
    println!(
        "{} spectra: {} bytes became {}",
        report.spectra, report.input_bytes, report.output_bytes
    );
    Ok(())
}
