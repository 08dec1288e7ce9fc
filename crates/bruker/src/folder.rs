//! Finds a run's two files, and recognises the vendors' formats that cannot be read.

use std::{
    fs::{self, File},
    io::Read,
    path::{Path, PathBuf},
};

use aird_format::{Error, Result};

pub const DATABASE_NAME: &str = "analysis.tdf";
pub const POINTS_NAME: &str = "analysis.tdf_bin";

/// An entry that gives a folder away, and what the folder then is.
const FOREIGN_FOLDERS: [(&str, &str); 7] = [
    (
        "analysis.tsf",
        "a Bruker TSF run (timsTOF without mobility)",
    ),
    ("analysis.baf", "a Bruker BAF run"),
    ("analysis.yep", "a Bruker YEP run"),
    ("AcqData", "an Agilent MassHunter run"),
    ("_FUNC001.DAT", "a Waters run"),
    ("_HEADER.TXT", "a Waters run"),
    ("_extern.inf", "a Waters run"),
];
const THERMO: &str = "a Thermo RAW file";
/// 0xA101, then "Finnigan" in UTF-16.
const THERMO_MAGIC: &[u8] = b"\x01\xa1F\0i\0n\0n\0i\0g\0a\0n\0";
const FOREIGN_EXTENSIONS: [(&str, &str); 6] = [
    ("raw", THERMO),
    ("wiff", "a SCIEX WIFF file"),
    ("wiff2", "a SCIEX WIFF2 file"),
    ("lcd", "a Shimadzu LCD file"),
    ("baf", "a Bruker BAF file"),
    ("tsf", "a Bruker TSF file"),
];

/// The files of a TDF run.
pub struct Folder {
    pub path: PathBuf,
    pub database: PathBuf,
    pub points: PathBuf,
}

impl Folder {
    /// `path` is the folder or one of its two files.
    pub fn find(path: &Path) -> Result<Self> {
        fs::metadata(path)?;
        let Some(folder) = run_folder(path) else {
            refuse_other_vendors(path)?;
            return Err(Error::invalid(format!("holds no {DATABASE_NAME}")));
        };
        let required = |name| {
            entry(&folder, name).ok_or_else(|| {
                Error::corrupt(format!("{name} is missing; copy the whole folder again"))
            })
        };
        Ok(Self {
            database: required(DATABASE_NAME)?,
            points: required(POINTS_NAME)?,
            path: fs::canonicalize(&folder)?,
        })
    }

    /// The name of a journal that holds changes which never reached the database.
    pub fn stale_journal(&self) -> Option<String> {
        let names = ["wal", "journal"].map(|suffix| format!("{DATABASE_NAME}-{suffix}"));
        names.into_iter().find(|name| {
            let metadata = entry(&self.path, name).and_then(|path| path.metadata().ok());
            metadata.is_some_and(|metadata| metadata.len() > 0)
        })
    }
}

/// The entry of a folder that has this name in any letter case.
fn entry(folder: &Path, name: &str) -> Option<PathBuf> {
    let exact = folder.join(name);
    if exact.exists() {
        return Some(exact);
    }
    let mut entries = fs::read_dir(folder).ok()?.flatten();
    let found = entries.find(|entry| entry.file_name().eq_ignore_ascii_case(name))?;
    Some(found.path())
}

/// The TDF folder that `path` is, or that holds it as one of its two files.
pub fn run_folder(path: &Path) -> Option<PathBuf> {
    let names = [DATABASE_NAME, POINTS_NAME];
    if path.is_dir() {
        let has_either = names.iter().any(|name| entry(path, name).is_some());
        return has_either.then(|| path.to_owned());
    }
    let own = path.file_name()?;
    if !path.is_file() || !names.iter().any(|name| own.eq_ignore_ascii_case(name)) {
        return None;
    }
    Some(std::path::absolute(path).ok()?.parent()?.to_owned())
}

/// The two files of a TDF run; none for anything else.
pub fn run_files(path: &Path) -> Vec<PathBuf> {
    match Folder::find(path) {
        Ok(folder) => vec![folder.database, folder.points],
        Err(_) => Vec::new(),
    }
}

fn is_run(path: &Path) -> bool {
    run_folder(path).is_some()
}

/// Whether `path` is one run in any vendor's format, rather than, say, a folder of runs.
pub fn is_vendor_run(path: &Path) -> bool {
    is_run(path) || foreign_kind(path).is_some()
}

/// Fails for a vendor's format that is not TDF, with the command that would convert it.
pub fn refuse_other_vendors(path: &Path) -> Result<()> {
    let Some(kind) = foreign_kind(path) else {
        return Ok(());
    };
    Err(Error::unsupported(format!(
        "is {kind}, which only its vendor's library reads; \
         make an mzML file first, with: msconvert {} --mzML --zlib",
        shell_word(&path.to_string_lossy())
    )))
}

fn foreign_kind(path: &Path) -> Option<&'static str> {
    if path.is_dir() {
        let mut kinds = FOREIGN_FOLDERS.iter();
        let &(_, kind) = kinds.find(|(name, _)| entry(path, name).is_some())?;
        return (!is_run(path)).then_some(kind);
    }
    // Reading from a pipe would take the bytes from whoever reads it next.
    if !path.is_file() {
        return None;
    }
    let mut start = Vec::new();
    let file = File::open(path).ok()?;
    file.take(64).read_to_end(&mut start).ok()?;
    if start.starts_with(THERMO_MAGIC) {
        return Some(THERMO);
    }
    let extension = path.extension()?;
    let mut kinds = FOREIGN_EXTENSIONS.iter();
    let &(_, kind) = kinds.find(|(known, _)| extension.eq_ignore_ascii_case(known))?;
    Some(kind)
}

/// Quotes text so that a shell takes it as one word, and runs nothing in it.
fn shell_word(text: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "_-./:+".contains(c);
    if text.chars().all(is_plain) {
        text.to_owned()
    } else if cfg!(windows) {
        format!("\"{text}\"")
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}
