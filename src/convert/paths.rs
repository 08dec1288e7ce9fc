//! What the name of an input or an output says.

use std::path::{Path, PathBuf};

pub(super) fn as_url(input: &Path) -> Option<&str> {
    input.to_str().filter(|text| aird_format::is_url(text))
}

/// The input as messages name it. A URL may hold a password or a signature, which stay out.
pub(crate) fn display_name(input: &Path) -> String {
    if input == Path::new("-") {
        return "standard input".to_owned();
    }
    aird_input::display_name(input)
}

pub(super) fn file_name(input: &Path) -> Option<String> {
    let shown = (input != Path::new("-")).then(|| display_name(input))?;
    Some(
        Path::new(&shown)
            .file_name()?
            .to_string_lossy()
            .into_owned(),
    )
}

pub(super) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension()
        .is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

pub(super) fn without_gz(path: &Path) -> PathBuf {
    if has_extension(path, "gz") {
        path.with_extension("")
    } else {
        path.to_owned()
    }
}
