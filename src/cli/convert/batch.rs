//! Many inputs, and where their outputs go.

use std::{
    collections::HashMap,
    fs,
    path::{Path, PathBuf, is_separator},
};

use aird_format::{Error, Result};

use crate::convert::{Content, Destination, Options, OutputFormat, display_name};

pub fn destination(output: Option<&Path>, is_batch: bool) -> Result<Destination> {
    let Some(path) = output else {
        return Ok(Destination::BesideInput);
    };
    let is_folder = path.is_dir() || path.to_string_lossy().ends_with(is_separator);
    if !is_folder && !is_batch {
        return Ok(path.into());
    }
    if !is_folder && (path == Path::new("-") || OutputFormat::from_path(path).is_some()) {
        let cause = "several inputs need a folder as their output; choose the format with --to";
        return Err(Error::invalid(cause).in_file(path.display()));
    }
    fs::create_dir_all(path).map_err(|error| Error::from(error).in_file(path.display()))?;
    Ok(Destination::Folder(path.to_owned()))
}

/// The inputs, with each folder replaced by the runs in it.
pub fn expand(inputs: &[PathBuf], options: &Options) -> Vec<Result<PathBuf>> {
    let expand = |input: &PathBuf| match input.is_dir().then(|| runs_in(input, options)) {
        None => vec![Ok(input.clone())],
        Some(Ok(runs)) => runs.into_iter().map(Ok).collect(),
        Some(Err(error)) => vec![Err(error.in_file(input.display()))],
    };
    inputs.iter().flat_map(expand).collect()
}

/// Inputs of one name would replace each other or each other's output, so none is converted.
pub fn refuse_namesakes(inputs: &mut [Result<PathBuf>], destination: &Destination) {
    let stem = |input: &Result<PathBuf>| {
        let stem = std::path::absolute(destination.stem(input.as_ref().ok()?)?).ok()?;
        Some(stem.parent()?.canonicalize().ok()?.join(stem.file_name()?))
    };
    let stems: Vec<_> = inputs.iter().map(stem).collect();
    let mut counts = HashMap::<_, usize>::new();
    for stem in stems.iter().flatten() {
        *counts.entry(stem).or_default() += 1;
    }
    for (input, stem) in inputs.iter_mut().zip(&stems) {
        if let (Ok(path), Some(2..)) = (&*input, stem.as_ref().map(|stem| counts[stem])) {
            let cause =
                "would get the same output name as another input; convert it apart, with -o";
            *input = Err(Error::invalid(cause).in_file(display_name(path)));
        }
    }
}

/// A folder often holds runs in both forms; only those on one side of the conversion are taken.
fn runs_in(folder: &Path, options: &Options) -> Result<Vec<PathBuf>> {
    let (mut aird, mut exchange) = (Vec::new(), Vec::new());
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let path = entry.path();
        if !path.is_file() || entry.file_name().as_encoded_bytes().starts_with(b".") {
            continue;
        }
        match Content::of(&path) {
            Some(Content::Aird) => aird.push(path),
            Some(Content::Exchange(format))
                if options.to != Some(OutputFormat::Exchange(format)) =>
            {
                exchange.push(path)
            }
            _ => {}
        }
    }
    let prefers_aird = options.salvage || matches!(options.to, Some(OutputFormat::Exchange(_)));
    let mut runs = if exchange.is_empty() || prefers_aird && !aird.is_empty() {
        aird
    } else {
        exchange
    };
    if runs.is_empty() {
        return Err(Error::not_found(
            "the folder holds no mzML, mzXML, MGF or Aird file to convert",
        ));
    }
    runs.sort();
    Ok(runs)
}
