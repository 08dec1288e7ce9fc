//! A whole archive, against the tree that it was converted from.

use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
};

use aird_format::{Error, Result};
use aird_reader::Run;

use super::report_on;
use crate::cli::{convert::sources_in, destination::tell, folders::runs_at};

/// Fails if any run does, or if any source has no run: whoever asks may delete the sources next.
pub fn verify(archive: &Path, sources: Option<&Path>, quick: bool) -> Result<()> {
    let mut failures = Vec::new();
    let mut unproven = BTreeSet::new();
    if let Some(sources) = sources {
        let found = sources_in(sources);
        for warning in found.warnings {
            tell(format_args!("warning: {warning}"));
        }
        failures = found.failures;
        unproven.extend(found.runs);
    }

    let mut whole = 0;
    for path in runs_at(archive, true)? {
        let verdict = Run::open(&path).and_then(|run| {
            let source = sources.map(|sources| source_of(&run, &path, archive, sources));
            let source = source.transpose()?;
            unproven.retain(|other| Some(other) != source.as_ref());
            report_on(&run, source.as_deref(), quick)
        });
        match verdict {
            Ok(()) => whole += 1,
            Err(error) => failures.push(error),
        }
    }
    for source in unproven {
        let cause = format!("has no Aird file in {}", archive.display());
        failures.push(Error::not_found(cause).in_file(source.display()));
    }

    for failure in &failures {
        tell(format_args!("error: {failure}"));
    }
    let totals = format!("verified {whole} runs; {} failed", failures.len());
    if !failures.is_empty() {
        return Err(Error::corrupt(totals));
    }
    tell(totals);
    Ok(())
}

/// The file of the name that a run records, in the same folder of the other tree.
fn source_of(run: &Run, path: &Path, archive: &Path, sources: &Path) -> Result<PathBuf> {
    let recorded = run.index().description.source_name.as_deref();
    let name = recorded.and_then(|name| Path::new(name).file_name());
    let name =
        name.ok_or_else(|| Error::not_found("does not name its source").in_file(run.name()))?;
    let within = path.strip_prefix(archive).unwrap_or(path);
    Ok(sources.join(within.with_file_name(name)))
}
