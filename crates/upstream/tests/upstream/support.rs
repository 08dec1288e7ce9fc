use std::{env, fs, path::PathBuf, sync::Arc};

use aird_format::{Result, Spectrum};
use aird_upstream::Reader;
use serde_json::Value;

/// The two files of a run.
#[derive(Clone)]
pub struct Files {
    pub json: Vec<u8>,
    pub data: Vec<u8>,
}

impl Files {
    pub fn open(&self) -> Result<Reader> {
        Reader::new(&self.json, Arc::new(self.data.clone()))
    }

    pub fn index(&self) -> Value {
        serde_json::from_slice(&self.json).unwrap()
    }

    /// The same data with an altered index.
    pub fn edited(&self, edit: impl FnOnce(&mut Value)) -> Self {
        let mut index = self.index();
        edit(&mut index);
        Self {
            json: index.to_string().into_bytes(),
            data: self.data.clone(),
        }
    }

    pub fn spectra(&self) -> Result<Vec<Spectrum>> {
        let reader = self.open()?;
        let indices = 0..reader.metas().len();
        indices.map(|index| reader.spectrum(index)).collect()
    }
}

/// The public samples, which are not part of the project.
pub struct Samples(pub PathBuf);

impl Samples {
    pub fn find() -> Option<Self> {
        let default = concat!(env!("CARGO_MANIFEST_DIR"), "/../../../shared/data");
        let folder = PathBuf::from(env::var_os("AIRD_DATA").unwrap_or(default.into()));
        if !folder.is_dir() {
            eprintln!("skipped: no public data at {}", folder.display());
            return None;
        }
        Some(Self(folder.join("aird-upstream")))
    }

    pub fn read(&self, name: &str, extension: &str) -> Vec<u8> {
        fs::read(self.0.join(format!("{name}.{extension}"))).unwrap()
    }

    pub fn files(&self, name: &str) -> Files {
        Files {
            json: self.read(name, "json"),
            data: self.read(name, "aird"),
        }
    }

    /// The samples that were assembled from upstream's codecs.
    pub fn assembled(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap();
        let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let stem = |name: String| name.strip_suffix(".aird").map(str::to_owned);
        let mut names: Vec<String> = names.filter_map(stem).collect();
        names.sort();
        assert!(names.len() >= 20);
        names
    }
}

/// The samples that AirdPro itself wrote.
pub const REAL: [&str; 2] = ["real/gc_orbi_profile_21scans", "real/DOM_a"];
