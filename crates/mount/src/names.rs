//! Which files are runs, and what their mzML is called.

use std::{ffi::OsString, path::Path};

/// `x.mzML` for a path that ends in `x.aird`, in any letter case.
pub(crate) fn mzml_name(run: &Path) -> Option<OsString> {
    if !run.extension()?.eq_ignore_ascii_case("aird") {
        return None;
    }
    Some(run.with_extension("mzML").file_name()?.to_owned())
}
