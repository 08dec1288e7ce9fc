//! What the name of an input or an output says.

use std::path::{Path, PathBuf};

pub(super) fn as_url(input: &Path) -> Option<&str> {
    #[cfg(feature = "remote")]
    return input.to_str().filter(|text| aird_remote::is_url(text));
    #[cfg(not(feature = "remote"))]
    input.to_str().filter(|text| text.contains("://"))
}

/// The input as messages name it. A URL may hold a password or a signature, which stay out.
pub(crate) fn display_name(input: &Path) -> String {
    match as_url(input) {
        #[cfg(feature = "remote")]
        Some(url) => aird_remote::redact(url),
        #[cfg(not(feature = "remote"))]
        Some(_) => "the URL".to_owned(),
        None if input == Path::new("-") => "standard input".to_owned(),
        None => input.display().to_string(),
    }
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
