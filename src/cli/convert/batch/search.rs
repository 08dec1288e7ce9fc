//! Finds the runs in a folder, or in a whole tree.
//!
//! An archive often holds runs in both forms. One direction is chosen for all of it, so that a
//! branch that was converted earlier is not converted back.

use std::{
    collections::HashSet,
    path::{Path, PathBuf},
};

use aird_format::Error;

use crate::{
    cli::folders::visible_entries,
    convert::{Content, Destination, Options, OutputFormat},
};

/// Vendors' runs that no conversion reads. Whoever archives a folder must hear of them.
const VENDOR_EXTENSIONS: [&str; 5] = ["d", "lcd", "raw", "wiff", "wiff2"];

/// Whether `path` is a folder to look for runs in, and not itself a run.
pub fn is_folder_of_runs(path: &Path) -> bool {
    path.is_dir() && !aird_bruker::is_vendor_run(path)
}

/// What `aird convert --recursive` would take from a tree of sources.
pub fn sources_in(tree: &Path) -> Found {
    Search::new(tree, true, &Destination::BesideInput).finish(&Options::default())
}

/// The runs to convert, in the order of their paths.
#[derive(Default)]
pub struct Found {
    pub runs: Vec<PathBuf>,
    pub failures: Vec<Error>,
    pub warnings: Vec<String>,
}

/// All that a folder holds, by kind.
#[derive(Default)]
pub struct Search {
    root: PathBuf,
    aird: Vec<PathBuf>,
    exchange: Vec<(PathBuf, OutputFormat)>,
    bruker: Vec<PathBuf>,
    other_vendors: Vec<PathBuf>,
    /// Without `--recursive`, the folders that were not entered.
    unentered: usize,
    found: Found,
}

impl Search {
    /// Looks through `root`, and if `recursive` through all below it but the outputs' folder.
    pub fn new(root: &Path, recursive: bool, destination: &Destination) -> Self {
        let outputs = match destination {
            Destination::Folder(folder) => folder.canonicalize().ok(),
            _ => None,
        };
        let mut search = Self {
            root: root.to_owned(),
            ..Self::default()
        };
        let mut waiting = vec![root.to_owned()];
        while let Some(folder) = waiting.pop() {
            for below in search.look_in(&folder) {
                if !recursive {
                    search.unentered += 1;
                } else if below.is_symlink() {
                    let warning =
                        format!("{}: a link to a folder is not followed", below.display());
                    search.found.warnings.push(warning);
                } else if outputs.is_none() || below.canonicalize().ok() != outputs {
                    waiting.push(below);
                }
            }
        }
        search
    }

    /// Notes the runs directly in `folder`, and returns the folders in it.
    fn look_in(&mut self, folder: &Path) -> Vec<PathBuf> {
        let paths = visible_entries(folder).unwrap_or_else(|error| {
            let failure = error.in_file(folder.display());
            self.found.failures.push(failure);
            Vec::new()
        });
        let mut folders = Vec::new();
        for path in paths {
            if is_folder_of_runs(&path) {
                if has_vendor_extension(&path) {
                    self.other_vendors.push(path.clone());
                }
                folders.push(path);
            } else if path.is_dir() && aird_bruker::run_folder(&path).is_some() {
                self.bruker.push(path);
            } else if path.is_dir() {
                self.other_vendors.push(path);
            } else if path.is_file() || !path.exists() {
                // A broken link with a run's name must fail, not vanish.
                self.note_file(path);
            }
        }
        folders
    }

    fn note_file(&mut self, path: PathBuf) {
        match Content::of(&path) {
            Some(Content::Aird) => self.aird.push(path),
            Some(Content::Exchange(format)) => {
                self.exchange.push((path, OutputFormat::Exchange(format)));
            }
            _ if has_vendor_extension(&path) => self.other_vendors.push(path),
            _ => {}
        }
    }

    /// Takes the runs on one side of the conversion.
    pub fn finish(mut self, options: &Options) -> Found {
        self.exchange
            .retain(|(_, format)| Some(*format) != options.to);
        let has_sources = !self.exchange.is_empty() || !self.bruker.is_empty();
        let prefers_aird = options.salvage || options.to.is_some_and(|to| to != OutputFormat::Aird);
        if !has_sources || prefers_aird && !self.aird.is_empty() {
            self.found.runs = std::mem::take(&mut self.aird);
        } else {
            self.take_sources();
        }
        self.found.runs.sort();
        self.warn_of_other_vendors();
        if self.found.runs.is_empty() && self.found.failures.is_empty() {
            let failure = self.nothing_found();
            self.found.failures.push(failure);
        }
        self.found
    }

    /// An mzML beside the vendor's folder of its name was most likely made from it, and both
    /// would get one output.
    fn take_sources(&mut self) {
        let runs = &mut self.found.runs;
        runs.extend(self.exchange.drain(..).map(|(path, _)| path));
        let stems: HashSet<_> = runs.iter().filter_map(|run| stem(run)).collect();
        for folder in self.bruker.drain(..) {
            if stems.contains(&folder.with_extension("")) {
                let name = folder.display();
                self.found.warnings.push(format!(
                    "{name}: left out for the file of the same name; convert it apart, with -o"
                ));
            } else {
                runs.push(folder);
            }
        }
    }

    /// Those that lie beside a converted form of theirs need no mention.
    fn warn_of_other_vendors(&mut self) {
        let stems: HashSet<_> = self.found.runs.iter().filter_map(|run| stem(run)).collect();
        self.other_vendors
            .retain(|path| !stems.contains(&path.with_extension("")));
        if let Some(first) = self.other_vendors.iter().min() {
            self.found.warnings.push(format!(
                "{}: runs in a vendor's format are left out ({}, such as {}); \
                convert them to mzML first",
                self.root.display(),
                self.other_vendors.len(),
                first.display()
            ));
        }
    }

    fn nothing_found(&self) -> Error {
        let mut cause = "the folder holds no mzML, mzXML, MGF or Aird file to convert".to_owned();
        if self.unentered > 0 {
            cause += "; --recursive looks in its folders too";
        }
        Error::not_found(cause).in_file(self.root.display())
    }
}

fn stem(run: &Path) -> Option<PathBuf> {
    Destination::BesideInput.stem(run)
}

fn has_vendor_extension(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    VENDOR_EXTENSIONS
        .iter()
        .any(|known| extension.eq_ignore_ascii_case(known))
}
