//! Many inputs, and where their outputs go.

use std::{
    fs,
    path::{Path, PathBuf, is_separator},
};

use aird_format::{Error, Result};

use crate::convert::{Content, Destination, Options, Target};

pub fn destination(output: Option<&Path>, is_batch: bool) -> Result<Destination> {
    let Some(path) = output else {
        return Ok(Destination::BesideInput);
    };
    let is_folder = path.is_dir() || path.to_string_lossy().ends_with(is_separator);
    if !is_folder && !is_batch {
        return Ok(path.into());
    }
    if !is_folder && (path == Path::new("-") || Target::from_path(path).is_some()) {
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
            Some(Content::Exchange(format)) if options.to != Some(Target::Exchange(format)) => {
                exchange.push(path)
            }
            _ => {}
        }
    }
    let prefers_aird = options.salvage || matches!(options.to, Some(Target::Exchange(_)));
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
