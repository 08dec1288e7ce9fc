//! Where an output goes, and in which format.

use std::path::{Path, PathBuf};

use aird_exchange::Format;
use aird_format::{Error, Result};

use super::{
    options::Options,
    output_format::OutputFormat,
    paths::{as_url, file_name, has_extension, without_gz},
    pipe::Origin,
};

/// Where an output goes. Any path converts into [`Destination::File`].
///
/// Where the output takes the input's name, an exchange format goes to Aird, and Aird back to its
/// source's format, unless [`Options::to`] says otherwise.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Destination {
    /// This file, in the format of its extension, gzipped if that is followed by `.gz`.
    /// `-` is standard output.
    File(PathBuf),
    /// A file in this folder, named after the input.
    Folder(PathBuf),
    /// A file beside the input and named after it; for a URL, in the current folder.
    BesideInput,
}

impl<P: AsRef<Path>> From<P> for Destination {
    fn from(path: P) -> Self {
        Self::File(path.as_ref().to_owned())
    }
}

impl Destination {
    pub(super) fn resolve(
        &self,
        input: &Path,
        origin: &Origin,
        options: &Options,
    ) -> Result<(PathBuf, OutputFormat)> {
        let back = OutputFormat::Exchange(origin.format.unwrap_or(Format::MzMl));
        let to_aird = !origin.is_aird || options.compat.is_some();
        let usual = options
            .to
            .unwrap_or(if to_aird { OutputFormat::Aird } else { back });
        let Self::File(path) = self else {
            let unnamed = || Error::invalid("has no name to give the output; name one with -o");
            let stem = self.stem(input).ok_or_else(unnamed)?;
            return Ok((stem.with_added_extension(usual.extension()), usual));
        };
        let is_stdout = path == Path::new("-");
        let target = match (OutputFormat::from_path(path), options.to) {
            (Some(named), Some(asked)) if named != asked => {
                Err("has an extension that contradicts --to")
            }
            (Some(target), _) | (_, Some(target)) => Ok(target),
            _ if is_stdout => Ok(usual),
            _ => Err(
                "names no format; end it in .aird, .mzML, .mzXML, .mgf or .parquet, or give --to",
            ),
        };
        let checked = target.and_then(|target| match target {
            OutputFormat::Aird if is_stdout => {
                Err("Aird needs a file; standard output takes --to mzML, mzXML or MGF")
            }
            OutputFormat::Aird if has_extension(path, "gz") => {
                Err("Aird is compressed already, and cannot be read gzipped")
            }
            _ => Ok((path.clone(), target)),
        });
        checked.map_err(|cause| Error::invalid(cause).in_file(path.display()))
    }

    /// The output's path without its extension, where it is named after the input.
    pub(crate) fn stem(&self, input: &Path) -> Option<PathBuf> {
        let folder = super::sources::bruker::stem(input);
        let input = folder.as_deref().unwrap_or(input);
        let name = PathBuf::from(file_name(input)?);
        let input = if as_url(input).is_some() {
            &name
        } else {
            input
        };
        let mut stem = without_gz(input);
        for suffix in ["json", "index", "xml", "aird", "mzML", "mzXML", "mgf"] {
            if has_extension(&stem, suffix) {
                stem.set_extension("");
            }
        }
        match self {
            Self::File(_) => None,
            Self::Folder(folder) => Some(folder.join(stem.file_name()?)),
            Self::BesideInput => Some(stem),
        }
    }
}
