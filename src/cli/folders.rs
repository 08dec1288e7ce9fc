//! The Aird files that a folder stands for.

use std::{
    fs,
    path::{Path, PathBuf},
};

use aird_format::{Error, Result};

use super::destination::warn_of;

/// The run at a path, or the Aird files in a folder, in the order of their paths.
///
/// They are known by their names, so that a damaged one fails and does not vanish.
pub fn runs_at(path: &Path, recursive: bool) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let mut runs = Vec::new();
    let mut deeper = Vec::new();
    let mut waiting = vec![path.to_owned()];
    while let Some(folder) = waiting.pop() {
        let is_wanted = recursive || folder == path;
        let entries = match visible_entries(&folder) {
            Err(_) if !is_wanted => continue,
            entries => entries.map_err(|error| error.in_file(folder.display()))?,
        };
        for entry in entries {
            if entry.is_dir() && !entry.is_symlink() {
                waiting.push(entry);
            } else if entry
                .extension()
                .is_some_and(|it| it.eq_ignore_ascii_case("aird"))
            {
                if is_wanted { &mut runs } else { &mut deeper }.push(entry);
            }
        }
        // One is enough to warn of, and a tree may be vast.
        if !deeper.is_empty() {
            break;
        }
    }
    const ADVICE: &str = "its folders hold runs, which only --recursive takes";
    match (runs.is_empty(), deeper.is_empty()) {
        (true, true) => return Err(no_runs(path, "`aird convert` makes them")),
        (true, false) => return Err(no_runs(path, ADVICE)),
        (false, false) => warn_of(path, &[ADVICE.to_owned()]),
        (false, true) => {}
    }
    runs.sort();
    Ok(runs)
}

fn no_runs(folder: &Path, advice: &str) -> Error {
    Error::not_found(format!("holds no .aird files; {advice}")).in_file(folder.display())
}

/// Hidden entries are the system's own, such as macOS's `._run.mzML` or a share's `.snapshot`.
pub fn visible_entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if !entry.file_name().as_encoded_bytes().starts_with(b".") {
            paths.push(entry.path());
        }
    }
    paths.sort();
    Ok(paths)
}
