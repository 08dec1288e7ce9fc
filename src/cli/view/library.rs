//! `--library`, which is read while the runs are already on show.

use std::path::PathBuf;

use aird_format::{Error, Result};
use aird_swath::Library;
use aird_view::{Assay, Catalog, Fragment};

/// Checks that the library exists, and returns the job that reads it into the catalog.
pub fn job(path: PathBuf, catalog: &Catalog) -> Result<impl FnOnce() -> Result<()> + use<>> {
    let unreadable = |error| Error::from(error).in_file(path.display());
    if !aird_input::is_url(&path) {
        path.metadata().map_err(unreadable)?;
    }
    let shown = PathBuf::from(aird_input::display_name(&path));
    let pending = catalog.set_library(&shown.file_name().unwrap_or_default().to_string_lossy());
    Ok(move || {
        let library = Library::open(&path);
        let assays = library.map(|library| library.assays().iter().map(for_viewer).collect());
        let outcome = assays.as_ref().map(drop).map_err(Error::clone);
        pending.finish(assays);
        outcome
    })
}

fn for_viewer(source: &aird_swath::Assay) -> Assay {
    let names = [
        &source.modified_sequence,
        &source.sequence,
        &source.compound,
    ];
    let fragments = source.transitions.iter().map(|transition| {
        let annotated = transition.series.and(transition.ordinal);
        let name = annotated.map(|_| transition.label()).unwrap_or_default();
        Fragment::new(name, transition.mz, transition.intensity)
    });
    let mut assay = Assay::default();
    assay.id = source.id.clone();
    assay.name = (names.into_iter().find(|name| !name.is_empty()).cloned()).unwrap_or_default();
    assay.protein = source.proteins.clone();
    assay.precursor_mz = source.mz;
    assay.charge = source.charge.map(i32::from);
    assay.mobility = source.mobility;
    assay.decoy = source.decoy;
    assay.fragments = fragments.collect();
    assay
}
