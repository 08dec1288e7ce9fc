//! Finds the bytes behind a path or URL, and tells our files from upstream's.

use std::{
    io,
    path::{Path, PathBuf},
    sync::Arc,
};

use aird_format::{
    ByteSource, Error, ErrorKind, Index, Result,
    layout::{END_MAGIC, MAGIC, parse_index_json},
};

use crate::{map::map, native::Native, store::Store, upstream::Upstream};

type Source = Arc<dyn ByteSource>;
type LocalOpener = fn(&Path) -> Result<Source>;

/// Upstream's index is `.json`, or from AirdPro 6 on perhaps only `.index`.
const INDEX_EXTENSIONS: [&str; 2] = ["json", "index"];

/// The name for messages, with no credentials in it.
pub fn display_name(path: &Path) -> String {
    aird_format::redact(&path.to_string_lossy())
}

pub fn open(path: &Path) -> Result<Arc<dyn Store>> {
    open_with(path, map)
}

pub fn open_with(path: &Path, open_local: LocalOpener) -> Result<Arc<dyn Store>> {
    let (source, place) = Place::open(path, open_local)?;
    let head = source.read(0..source.size().min(64))?.into_owned();
    if head.starts_with(&MAGIC) {
        return Native::open(source).map(shared);
    }
    let name = PathBuf::from(display_name(path));
    let extension = name.extension().unwrap_or_default().to_ascii_lowercase();
    if INDEX_EXTENSIONS.iter().any(|known| extension == *known) {
        // Our own copy of the index is `run.aird.json`.
        if name
            .with_extension("")
            .extension()
            .is_some_and(|inner| inner.eq_ignore_ascii_case("aird"))
        {
            let missing = || Error::not_found("the Aird file that it describes is missing");
            return Native::open(
                place
                    .sibling("")?
                    .filter(|file| {
                        file.read(0..MAGIC.len() as u64)
                            .is_ok_and(|head| *head == MAGIC)
                    })
                    .ok_or_else(missing)?,
            )
            .map(shared);
        }
        let missing = || {
            Error::new(
                ErrorKind::Io(io::ErrorKind::NotFound),
                format!(
                    "its data file, {}, is missing",
                    name.with_extension("aird").display()
                ),
            )
        };
        return Upstream::open(&*source, place.sibling("aird")?.ok_or_else(missing)?).map(shared);
    }
    if extension == "aird" && !resembles_ours(&head) {
        for extension in INDEX_EXTENSIONS {
            if let Some(index) = place.sibling(extension)? {
                return Upstream::open(&*index, source).map(shared);
            }
        }
    }
    Err(not_aird(
        &head,
        (extension == "aird").then(|| name.with_extension("json")),
    ))
}

/// The bytes of one of our files, if either of its ends still looks like one.
pub fn ours_however_damaged(path: &Path) -> Result<Option<Source>> {
    let (mut source, place) = Place::open(path, map)?;
    if display_name(path).to_lowercase().ends_with(".aird.json") {
        source = place.sibling("")?.unwrap_or(source);
    }
    let size = source.size();
    let is_ours = resembles_ours(&source.read(0..size.min(MAGIC.len() as u64))?)
        || *source.read(size.saturating_sub(END_MAGIC.len() as u64)..size)? == END_MAGIC;
    Ok(is_ours.then_some(source))
}

/// The copy of the index that lies beside one of our files, if there is one that can be read.
pub fn index_beside(path: &Path) -> Option<Index> {
    let (_, place) = Place::open(path, map).ok()?;
    let copy = place.sibling("aird.json").ok()??;
    parse_index_json(&copy.read(0..copy.size()).ok()?).ok()
}

pub fn from_bytes(bytes: Vec<u8>) -> Result<Arc<dyn Store>> {
    if !bytes.starts_with(&MAGIC) {
        return Err(not_aird(&bytes[..bytes.len().min(64)], None));
    }
    Native::open(Arc::new(bytes)).map(shared)
}

fn shared(store: impl Store + 'static) -> Arc<dyn Store> {
    Arc::new(store)
}

fn resembles_ours(head: &[u8]) -> bool {
    head.iter()
        .zip(MAGIC)
        .filter(|&(&byte, magic)| byte == magic)
        .count()
        >= head.len().clamp(1, 5)
}

fn not_aird(head: &[u8], upstream_index: Option<PathBuf>) -> Error {
    let text: Vec<u8> = head
        .iter()
        .copied()
        .filter(|byte| byte.is_ascii_graphic())
        .collect();
    let exchange = head.starts_with(&[0x1f, 0x8b])
        || [&b"<?xml"[..], b"<mz", b"<indexed", b"BEGINIONS"]
            .iter()
            .any(|start| text.starts_with(start));
    Error::corrupt(match upstream_index {
        _ if head.is_empty() => "the file is empty".to_owned(),
        _ if resembles_ours(head) => "its first bytes are damaged or cut short; a transfer in text mode does this; `aird convert --salvage` keeps what is whole".to_owned(),
        _ if exchange => "this is not an Aird file; if it is mzML, mzXML or MGF, `aird convert` makes one from it".to_owned(),
        Some(index) => format!("this is not an Aird file, or it is one from AirdPro whose index, {}, is missing", index.display()),
        None => "this is not an Aird file".to_owned(),
    })
}

/// Where a file was found, so that its companions can be looked for.
enum Place<'a> {
    Local(&'a Path, LocalOpener),
    #[cfg(feature = "remote")]
    Remote(Arc<aird_remote::RemoteFile>),
}

impl<'a> Place<'a> {
    fn open(path: &'a Path, open_local: LocalOpener) -> Result<(Source, Self)> {
        #[cfg(feature = "remote")]
        if let Some(url) = path.to_str().filter(|text| aird_remote::is_url(text)) {
            let file = Arc::new(aird_remote::RemoteFile::open(url)?);
            return Ok((file.clone(), Self::Remote(file)));
        }
        #[cfg(not(feature = "remote"))]
        if path.to_string_lossy().contains("://") {
            return Err(Error::unsupported(
                "this build cannot open URLs; it needs the `remote` feature",
            ));
        }
        Ok((open_local(path)?, Self::Local(path, open_local)))
    }

    fn sibling(&self, extension: &str) -> Result<Option<Source>> {
        match self {
            Self::Local(path, open_local) => {
                let mut spellings = [extension.to_owned(), extension.to_uppercase()]
                    .into_iter()
                    .map(|extension| path.with_extension(extension));
                let open = |path: PathBuf| {
                    open_local(&path).map_err(|error| error.in_file(path.display()))
                };
                spellings.find(|path| path.exists()).map(open).transpose()
            }
            #[cfg(feature = "remote")]
            Self::Remote(file) => match file.open_sibling(extension) {
                Ok(sibling) => Ok(Some(Arc::new(sibling))),
                // Without the right to list a bucket, S3 reports a missing object as forbidden.
                Err(error)
                    if matches!(
                        error.kind(),
                        ErrorKind::Io(io::ErrorKind::NotFound | io::ErrorKind::PermissionDenied)
                    ) =>
                {
                    Ok(None)
                }
                Err(error) => Err(error),
            },
        }
    }
}
