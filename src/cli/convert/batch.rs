//! Many inputs, and where their outputs go.
//!
//! All jobs are listed before the first is done, so that none can take another's output for an
//! input, or replace it.

mod search;
mod totals;

pub use search::sources_in;
use std::{
    collections::HashMap,
    fs,
    path::{Path, PathBuf, is_separator},
};

use aird_format::{Error, Result};
use search::Search;
pub use search::is_folder_of_runs;
pub use totals::Totals;

use super::Args;
use crate::convert::{Destination, Options, OutputFormat, display_name};

/// One input, and where its output goes.
pub struct Job {
    pub input: PathBuf,
    pub destination: Destination,
}

/// What the command's inputs stand for.
#[derive(Default)]
pub struct Batch {
    /// An error stands for an input that is known to fail.
    pub jobs: Vec<Result<Job>>,
    /// What looks like a run in a folder, but is not among the jobs.
    pub warnings: Vec<String>,
}

/// Reads `-o`, and makes the folder if it names one.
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
    make_folder(path)?;
    Ok(Destination::Folder(path.to_owned()))
}

impl Job {
    /// Makes the part of the output's tree that this job needs.
    pub fn make_folder(&self) -> Result<()> {
        match &self.destination {
            Destination::Folder(folder) => make_folder(folder),
            _ => Ok(()),
        }
    }

    /// The output's path without extension, the same for jobs whose outputs could be one file.
    ///
    /// Letter case does not count, as on Windows, macOS and most shares.
    fn output_key(&self) -> Option<PathBuf> {
        let stem = std::path::absolute(self.destination.stem(&self.input)?).ok()?;
        let folder = stem.parent()?;
        let folder = folder.canonicalize().unwrap_or_else(|_| lowercase(folder));
        Some(folder.join(lowercase(stem.file_name()?.as_ref())))
    }
}

impl Batch {
    /// The inputs, with each folder replaced by the runs in it.
    pub fn new(args: &Args, destination: &Destination, options: &Options) -> Self {
        let mut batch = Self::default();
        for input in &args.inputs {
            if is_folder_of_runs(input) {
                let search = Search::new(input, args.recursive, destination);
                batch.add_folder(input, search, destination, options);
            } else {
                batch.jobs.push(Ok(Job {
                    input: input.clone(),
                    destination: destination.clone(),
                }));
            }
        }
        batch.refuse_namesakes();
        batch
    }

    fn add_folder(
        &mut self,
        root: &Path,
        search: Search,
        destination: &Destination,
        options: &Options,
    ) {
        let found = search.finish(options);
        self.warnings.extend(found.warnings);
        self.jobs.extend(found.failures.into_iter().map(Err));
        for input in found.runs {
            let branch = input.parent().and_then(|it| it.strip_prefix(root).ok());
            let destination = match (destination, branch) {
                (Destination::Folder(folder), Some(branch)) => {
                    Destination::Folder(folder.join(branch))
                }
                _ => destination.clone(),
            };
            self.jobs.push(Ok(Job { input, destination }));
        }
    }

    /// Inputs of one name would replace each other or each other's output, so none is converted.
    fn refuse_namesakes(&mut self) {
        let mut positions = HashMap::<PathBuf, Vec<usize>>::new();
        for (position, job) in self.jobs.iter().enumerate() {
            if let Some(key) = job.as_ref().ok().and_then(Job::output_key) {
                positions.entry(key).or_default().push(position);
            }
        }
        let shared = positions.into_values().filter(|sharing| sharing.len() > 1);
        for position in shared.flatten() {
            if let Ok(job) = &self.jobs[position] {
                let cause = "would get the same output name as another input, letter case aside; \
                    convert it apart, with -o";
                self.jobs[position] = Err(Error::invalid(cause).in_file(display_name(&job.input)));
            }
        }
    }
}

fn make_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(|error| Error::from(error).in_file(path.display()))
}

fn lowercase(path: &Path) -> PathBuf {
    match path.to_str() {
        Some(text) => text.to_lowercase().into(),
        None => path.as_os_str().to_ascii_lowercase().into(),
    }
}
