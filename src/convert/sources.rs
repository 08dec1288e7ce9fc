//! Where records come from. A new input format is a module here, and a line in [`open`].

pub(super) mod bruker;
pub(super) mod part;
mod run;
pub(super) mod salvage;
mod stream;
mod text;

use std::{fs::File, io, path::Path};

use aird_exchange::{Format, Reader};
use aird_format::Result;
use aird_reader::{Run, Salvage};

use self::{
    bruker::BrukerSource, run::RunSource, salvage::SalvageSource, stream::Stream, text::TextSource,
};
use super::{
    options::Options,
    paths::{file_name, has_extension, without_gz},
    pipe::Source,
};

/// Recognises an input by its content or, where that cannot tell, by its name.
pub(super) fn open(input: &Path, options: &Options) -> Result<Box<dyn Source>> {
    if input.is_dir() && aird_bruker::is_vendor_run(input)
        || aird_bruker::run_folder(input).is_some()
    {
        return Ok(Box::new(BrukerSource::open(input, options)?));
    }
    let mut stream = Stream::open(input)?;
    if stream.has_magic && stream.size.is_some() {
        return open_aird(input, options);
    }
    if stream.has_magic {
        // Reading needs random access, which a pipe does not give.
        let mut copy = tempfile::Builder::new().suffix(".aird").tempfile()?;
        io::copy(&mut stream.bytes, &mut copy)?;
        return open_aird(copy.path(), options);
    }
    match TextSource::new(stream, file_name(input), options.fidelity()) {
        Ok(source) => Ok(Box::new(source)),
        Err(_) if options.salvage || is_named_as_aird(input) => open_aird(input, options),
        Err(error) => aird_bruker::refuse_other_vendors(input).and(Err(error)),
    }
}

fn open_aird(input: &Path, options: &Options) -> Result<Box<dyn Source>> {
    if options.salvage {
        return Ok(Box::new(SalvageSource(Salvage::open(input)?)));
    }
    Ok(Box::new(RunSource(Run::open(input)?)))
}

/// Upstream's files have no magic.
fn is_named_as_aird(input: &Path) -> bool {
    let name = file_name(input).unwrap_or_default();
    let mut extensions = ["aird", "json", "index"].into_iter();
    extensions.any(|extension| has_extension(name.as_ref(), extension))
}

/// What a local file holds, as far as its first bytes or else its name tell.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Content {
    Aird,
    Exchange(Format),
}

impl Content {
    pub(crate) fn of(path: &Path) -> Option<Self> {
        Self::by_first_bytes(path).or_else(|| Self::by_name(path))
    }

    fn by_first_bytes(path: &Path) -> Option<Self> {
        let stream = Stream::new(Box::new(File::open(path).ok()?), None).ok()?;
        if stream.has_magic {
            return Some(Self::Aird);
        }
        Some(Self::Exchange(Reader::new(stream.bytes).ok()?.format()))
    }

    fn by_name(path: &Path) -> Option<Self> {
        match Format::from_path(without_gz(path)) {
            Some(format) => Some(Self::Exchange(format)),
            None => has_extension(path, "aird").then_some(Self::Aird),
        }
    }
}
