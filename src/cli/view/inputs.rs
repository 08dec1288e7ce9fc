//! Gets the command's arguments into the viewer's catalog.

use std::{
    fs,
    io::{self, Write},
    ops::ControlFlow,
    path::{Path, PathBuf},
};

use aird_format::{Error, Result};
use aird_reader::Run;
use aird_view::{Catalog, Pending};
use aird_writer::Output;
use indicatif::{ProgressBar, ProgressStyle};
use tempfile::TempDir;

use crate::convert::{Content, Options, convert, display_name};

const PROGRESS_STEPS: u64 = 1000;

/// The inputs that are not Aird files, to be converted while the page shows their progress.
pub struct Conversions {
    queue: Vec<(PathBuf, Pending<Run>)>,
    /// Whether any input is on show, so that one that fails need not end the viewer.
    any_shown: bool,
}

/// Where conversions go. Dropping it removes them, finished or not.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Result<Self> {
        let folder = tempfile::Builder::new().prefix("aird-view-").tempdir();
        let failed = |error| Error::from(error).at("cannot make a temporary folder; set TMPDIR");
        folder.map(Self).map_err(failed)
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        Output::discard_unfinished();
        // A conversion may be adding a file right now, so the folder's own removal is a second try.
        let _ = fs::remove_dir_all(self.path());
    }
}

impl Conversions {
    /// Opens the Aird files, which is instant, and queues the rest.
    pub fn open_or_queue(paths: &[PathBuf], catalog: &Catalog) -> Result<Self> {
        let mut queue = Vec::new();
        for (path, name) in paths.iter().zip(short_names(paths)) {
            let pending = catalog.add_run(&name);
            if is_aird(path)? {
                let run = Run::open(path)?;
                run.warnings().iter().for_each(|text| warn(&name, text));
                pending.finish(Ok(run));
            } else {
                queue.push((path.clone(), pending));
            }
        }
        let any_shown = queue.len() < paths.len();
        Ok(Self { queue, any_shown })
    }

    pub fn is_empty(&self) -> bool {
        self.queue.is_empty()
    }

    /// Converts one input after another, and fails only if that leaves nothing to show.
    pub fn run(mut self, folder: &Path) -> Result<()> {
        let count = self.queue.len();
        for (number, (path, pending)) in (1..).zip(self.queue) {
            let outcome = convert_and_open(&path, &folder.join(number.to_string()), &pending);
            let failure = outcome.as_ref().err().cloned();
            pending.finish(outcome);
            match failure {
                None => self.any_shown = true,
                Some(error) if number == count && !self.any_shown => return Err(error),
                Some(error) => drop(writeln!(io::stderr(), "error: {error}")),
            }
        }
        Ok(())
    }
}

fn is_aird(path: &Path) -> Result<bool> {
    let shown = display_name(path);
    let extension = Path::new(&shown).extension().unwrap_or_default();
    let named_so = ["aird", "json"].map(|own| extension.eq_ignore_ascii_case(own));
    if path == Path::new("-") || path.to_string_lossy().contains("://") {
        return Ok(named_so.contains(&true));
    }
    let metadata = fs::metadata(path).map_err(|error| Error::from(error).in_file(&shown))?;
    // Looking into a pipe would use up its first bytes.
    Ok(metadata.is_file() && Content::of(path).map_or(named_so[1], |it| it == Content::Aird))
}

/// Each file's own name, or its whole path where two share a name.
fn short_names(paths: &[PathBuf]) -> Vec<String> {
    let whole: Vec<String> = paths.iter().map(|path| display_name(path)).collect();
    let name_of = |path: &String| match Path::new(path).file_name() {
        Some(name) => name.to_string_lossy().into_owned(),
        None => path.clone(),
    };
    let shortest = |path: &String| {
        let shared = |other: &String| other != path && name_of(other) == name_of(path);
        if whole.iter().any(shared) {
            path.clone()
        } else {
            name_of(path)
        }
    };
    whole.iter().map(shortest).collect()
}

fn convert_and_open(input: &Path, folder: &Path, pending: &Pending<Run>) -> Result<Run> {
    let name = display_name(input);
    let style = ProgressStyle::with_template("Converting {msg} {wide_bar} {percent}%");
    let bar = ProgressBar::new(PROGRESS_STEPS)
        .with_style(style.map_err(Error::invalid)?)
        .with_message(name.clone());
    fs::create_dir(folder)?;
    let output = folder.join("run.aird");
    let converted = convert(input, output.as_path(), &Options::default(), |done| {
        if let Some(done) = done {
            pending.set_progress(done);
            bar.set_position((done * PROGRESS_STEPS as f64) as u64);
        }
        ControlFlow::Continue(())
    });
    bar.finish_and_clear();
    let run = converted.and_then(|report| {
        report.warnings.iter().for_each(|text| warn(&name, text));
        Run::open(&output)
    });
    // An open file outlives its name, so from here even a killed viewer leaves no data behind.
    let _ = fs::remove_dir_all(folder);
    run
}

fn warn(name: &str, text: &str) {
    let _ = writeln!(io::stderr(), "warning: {name}: {text}");
}
