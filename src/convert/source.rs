//! Any input, as a stream of records.

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
};

use aird_exchange::{Format, Outline, Reader, Record};
use aird_format::{Error, Result};
use aird_reader::Run;

use super::{Progress, salvage};

type Stream = Box<dyn Read + Send>;

pub(super) enum Source {
    Text {
        reader: Box<Reader<'static>>,
        name: Option<String>,
        size: Option<u64>,
        bytes_read: Arc<AtomicU64>,
    },
    Aird(Run),
}

/// What is known of a source once it is read.
pub(super) struct Finished {
    pub(super) outline: Outline,
    pub(super) bytes: u64,
    pub(super) warnings: Vec<String>,
}

/// What a local file holds, as far as its first bytes or else its name tell.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Content {
    Aird,
    Exchange(Format),
}

impl Content {
    pub(crate) fn of(path: &Path) -> Option<Self> {
        let (start, stream) = File::open(path)
            .ok()
            .and_then(|file| peek(Box::new(file)).ok())
            .unzip();
        if start.is_some_and(|start| has_magic(&start)) {
            return Some(Self::Aird);
        }
        let format = stream.and_then(|stream| Some(Reader::new(stream).ok()?.format()));
        match format.or_else(|| Format::from_path(super::destination::without_gz(path))) {
            Some(format) => Some(Self::Exchange(format)),
            None => has_extension(path, "aird").then_some(Self::Aird),
        }
    }
}

impl Source {
    pub(super) fn open(input: &Path) -> Result<Self> {
        let (stream, size) = open_stream(input)?;
        let (start, mut stream) = peek(stream)?;
        if has_magic(&start) {
            if size.is_some() {
                return Run::open(input).map(Self::Aird);
            }
            // Reading needs random access, which a pipe does not give.
            let mut copy = tempfile::Builder::new().suffix(".aird").tempfile()?;
            io::copy(&mut stream, &mut copy)?;
            return Run::open(copy.path()).map(Self::Aird);
        }
        let (name, bytes_read) = (file_name(input), Arc::new(AtomicU64::new(0)));
        // Upstream's files have no magic.
        let is_named_aird = |name: &String| {
            ["aird", "json", "index"]
                .iter()
                .any(|it| has_extension(name.as_ref(), it))
        };
        match Reader::new(Counted(stream, bytes_read.clone())) {
            Ok(reader) => Ok(Self::Text {
                reader: Box::new(reader),
                name,
                size,
                bytes_read,
            }),
            Err(_) if name.as_ref().is_some_and(is_named_aird) => Run::open(input).map(Self::Aird),
            Err(error) => Err(error),
        }
    }

    pub(super) fn run(&self) -> Option<&Run> {
        match self {
            Self::Aird(run) => Some(run),
            Self::Text { .. } => None,
        }
    }

    /// The format of the markup.
    pub(super) fn format(&self) -> Option<Format> {
        match self {
            Self::Aird(run) => Format::from_name(run.index().description.source_format.as_deref()?),
            Self::Text { reader, .. } => Some(reader.format()),
        }
    }

    pub(super) fn for_each(
        self,
        salvage: bool,
        progress: &mut Progress,
        mut consume: impl FnMut(Record) -> Result<()> + Send,
    ) -> Result<Finished> {
        match self {
            Self::Aird(run) if salvage => salvage::for_each(&run, progress, consume),
            Self::Aird(run) => {
                for (done, record) in spectra(&run).chain(chromatograms(&run)).enumerate() {
                    progress.report(Some(done as f64 / run.len().max(1) as f64))?;
                    consume(record?)?;
                }
                Ok(Finished {
                    outline: outline(&run, run.run_markup()?),
                    bytes: run.file_size(),
                    warnings: run.warnings(),
                })
            }
            Self::Text {
                reader,
                name,
                size,
                bytes_read,
            } => {
                let summary = reader.for_each(|record| {
                    progress
                        .report(size.map(|size| bytes_read.load(Relaxed) as f64 / size as f64))?;
                    consume(record)
                })?;
                let (mut outline, bytes) = (summary.outline, bytes_read.load(Relaxed));
                outline.description.source_name = name;
                outline.description.source_bytes = Some(bytes);
                Ok(Finished {
                    outline,
                    bytes,
                    warnings: summary.warnings,
                })
            }
        }
    }
}

pub(super) fn spectra(run: &Run) -> impl Iterator<Item = Result<Record>> + Send {
    let records = run.records();
    records.map(|record| record.map(|(spectrum, markup)| Record::Spectrum(spectrum, markup)))
}

pub(super) fn chromatograms(run: &Run) -> impl Iterator<Item = Result<Record>> + Send {
    let records = run.chromatogram_records();
    records.map(|record| record.map(|(trace, markup)| Record::Chromatogram(trace, markup)))
}

pub(super) fn outline(run: &Run, markup: Vec<u8>) -> Outline {
    let index = run.index();
    let mut outline = Outline::new(
        index.description.clone(),
        index.spectra,
        index.chromatograms,
    );
    let others = index
        .blocks
        .iter()
        .filter(|block| block.channel.ms_level == 0);
    outline.other_spectra = others.map(|block| block.spectra).sum();
    outline.precision = index.precision;
    outline.markup = markup;
    outline
}

/// The input's bytes, and their number unless it is a pipe.
fn open_stream(input: &Path) -> Result<(Stream, Option<u64>)> {
    if input == Path::new("-") {
        return Ok((Box::new(io::stdin()), None));
    }
    #[cfg(feature = "remote")]
    if let Some(url) = as_url(input) {
        let file = aird_remote::RemoteFile::open(url)?;
        let size = aird_format::ByteSource::size(&file);
        return Ok((Box::new(file.into_reader()), Some(size)));
    }
    if input.is_dir() {
        return Err(Error::invalid("is a folder; name a file in it"));
    }
    let file = File::open(input).map_err(|error| match as_url(input) {
        Some(_) => Error::unsupported("this build reads no URLs; it lacks the `remote` feature"),
        None => error.into(),
    })?;
    let metadata = file.metadata()?;
    Ok((Box::new(file), metadata.is_file().then_some(metadata.len())))
}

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

fn has_magic(start: &[u8]) -> bool {
    start.starts_with(&aird_format::layout::MAGIC)
}

fn peek(mut stream: Stream) -> Result<(Vec<u8>, Stream)> {
    let mut start = Vec::new();
    stream.by_ref().take(16).read_to_end(&mut start)?;
    Ok((
        start.clone(),
        Box::new(io::Cursor::new(start).chain(stream)),
    ))
}

struct Counted(Stream, Arc<AtomicU64>);

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1.fetch_add(count as u64, Relaxed);
        Ok(count)
    }
}
