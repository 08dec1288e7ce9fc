mod tree;

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
};

use aird_format::{Error, Precision, Result};
use aird_reader::Run;

use crate::convert::{Comparison, Restoration, compare, ranges, restoration};

/// Check every checksum and, given the source, every value
#[derive(clap::Args)]
#[command(after_help = "Examples:
  aird verify run.aird
  aird verify run.aird --source run.mzML
  aird verify archive/ --source runs/")]
pub struct Args {
    /// The Aird file, or a tree of them
    file: PathBuf,
    /// Compare every value with this file or tree, against the recorded bounds
    #[arg(long, value_name = "FILE")]
    source: Option<PathBuf>,
    /// Do not restore a lossless file's source to check its SHA-256, which is slow for zlib arrays
    #[arg(long)]
    quick: bool,
}

pub fn run(args: Args) -> Result<()> {
    if args.file.is_dir() {
        return tree::verify(&args.file, args.source.as_deref(), args.quick);
    }
    report_on(&Run::open(&args.file)?, args.source.as_deref(), args.quick)
}

fn report_on(run: &Run, source: Option<&Path>, quick: bool) -> Result<()> {
    // The verdict is the exit status, so a closed pipe must not replace it.
    let mut lines = Vec::new();
    let verdict = verify(run, source, quick, &mut lines);
    verdict.and(io::stdout().write_all(&lines).map_err(Error::from))
}

fn verify(run: &Run, source: Option<&Path>, quick: bool, out: &mut impl Write) -> Result<()> {
    let damage = run.verify()?;
    for part in &damage {
        writeln!(out, "damaged: {part}")?;
    }
    if !damage.is_empty() {
        let mut spectra: Vec<_> = damage
            .iter()
            .flat_map(|part| part.spectra.clone())
            .collect();
        spectra.sort_unstable();
        spectra.dedup();
        if !spectra.is_empty() {
            writeln!(out, "spectra affected: {}", ranges(&spectra))?;
        }
        return Err(Error::corrupt(format!(
            "is damaged, in {} of {} spectra; `aird convert --salvage` keeps what is whole",
            spectra.len(),
            run.len()
        ))
        .in_file(run.name()));
    }
    for warning in run.warnings() {
        let _ = writeln!(io::stderr(), "warning: {}: {warning}", run.name());
    }
    let index = run.index();
    let checked = match &*index.format {
        "aird" => "every checksum holds",
        _ => "everything decodes (upstream Aird has no checksums)",
    };
    let spectra = index.spectra;
    let chromatograms = index.chromatograms;
    writeln!(
        out,
        "{}: {checked}; {spectra} spectra, {chromatograms} chromatograms",
        run.name()
    )?;
    let mut comparison = None;
    if let Some(source) = source {
        let found = comparison.insert(compare(run, source)?);
        describe(found, &index.precision, out)?;
    }
    if !quick && comparison.as_ref().is_none_or(|found| found.same_markup) {
        let is_other_file = comparison.is_some_and(|found| found.same_file == Some(false));
        describe_export(&restoration(run)?, is_other_file, out)?;
    }
    Ok(())
}

/// `is_other_file` says that the source that was compared is not the file that was converted.
fn describe_export(
    restoration: &Restoration,
    is_other_file: bool,
    out: &mut impl Write,
) -> io::Result<()> {
    match restoration {
        Restoration::Less => Ok(()),
        _ if is_other_file => writeln!(
            out,
            "export: same values and text; the file that was converted had another SHA-256"
        ),
        Restoration::SameBytes {
            sha256,
            was_gzipped,
        } => {
            let state = if *was_gzipped { " once gunzipped" } else { "" };
            writeln!(
                out,
                "export: same bytes as the source{state}, with --original (SHA-256 {sha256})"
            )
        }
        Restoration::SameValuesAndText { reason } => {
            writeln!(out, "export: same values and text; {reason}")
        }
    }
}

fn describe(found: &Comparison, bounds: &Precision, out: &mut impl Write) -> io::Result<()> {
    let number = |value: f64| {
        if value == 0.0 {
            "0".to_owned()
        } else {
            format!("{value:e}")
        }
    };
    writeln!(
        out,
        "matches the source in all {} points: {bounds}",
        found.points
    )?;
    writeln!(out, "largest m/z error: {}", number(found.mz_error))?;
    let errors = [
        found.intensity_absolute_error,
        found.intensity_relative_error,
    ];
    let [absolute, relative] = errors.map(number);
    writeln!(
        out,
        "largest intensity error: {absolute} absolute, {relative} relative"
    )?;
    if found.changed_windows > 0 {
        writeln!(
            out,
            "isolation windows: not the source's in {} spectra",
            found.changed_windows
        )?;
    }
    if found.outdated_spectra > 0 {
        writeln!(
            out,
            "metadata: this release reads the text of {} spectra otherwise; convert the source again to update it",
            found.outdated_spectra
        )?;
    }
    if !found.not_compared.is_empty() {
        writeln!(
            out,
            "not compared, as the formats differ: {}",
            found.not_compared.join(", ")
        )?;
    }
    if found.same_markup {
        writeln!(out, "markup: the source's")
    } else {
        writeln!(
            out,
            "markup: not this source's, so export will not return its text"
        )
    }
}
