//! The keys of upstream's index that matter here, across all generations.

mod lists;
mod protobuf;
mod text;

use aird_format::{Error, Result};
use serde::{Deserialize, Serialize};

use crate::MAX_INDEX_BYTES;
use lists::{list, or_default};

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct Index {
    #[serde(deserialize_with = "or_default")]
    pub version: String,
    #[serde(skip_deserializing)]
    pub version_code: u32,
    #[serde(rename = "type", deserialize_with = "or_default")]
    pub kind: String,
    #[serde(deserialize_with = "list")]
    pub compressors: Vec<Compressor>,
    #[serde(skip_serializing)]
    pub scene: Option<String>,
    #[serde(skip_serializing)]
    pub engine: Option<u64>,
    #[serde(deserialize_with = "list")]
    pub instruments: Vec<Instrument>,
    #[serde(skip_deserializing)]
    pub softwares: Vec<Named>,
    #[serde(skip_deserializing)]
    pub parent_files: Vec<Named>,
    #[serde(skip_deserializing)]
    pub range_list: Vec<Window>,
    #[serde(alias = "blockIndexList", deserialize_with = "list")]
    pub index_list: Vec<Block>,
    #[serde(skip_serializing, deserialize_with = "or_default")]
    pub index_start_ptr: u64,
    #[serde(skip_serializing, deserialize_with = "or_default")]
    pub index_end_ptr: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub chromatogram_index: Option<ChromatogramIndex>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mobi_info: Option<MobilityInfo>,
    #[serde(skip_deserializing)]
    pub file_size: u64,
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    pub total_count: Option<usize>,
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    pub total_scan_count: Option<usize>,
    #[serde(deserialize_with = "or_default")]
    pub rt_unit: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub activator: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub energy: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ms_type: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub polarity: Option<String>,
    #[serde(deserialize_with = "or_default")]
    pub ignore_zero_intensity_point: bool,
    #[serde(deserialize_with = "or_default")]
    pub features: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start_time_stamp: Option<String>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Compressor {
    pub target: String,
    #[serde(deserialize_with = "list")]
    pub methods: Vec<String>,
    /// The oldest spelling: one string, with commas.
    #[serde(skip_serializing)]
    pub method: Option<String>,
    pub precision: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub digit: Option<u32>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Instrument {
    pub model: Option<String>,
}

/// A program or a parent file.
#[derive(Debug, Default, Serialize)]
pub(crate) struct Named {
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub version: Option<String>,
}

/// Spectra whose segments follow one another. `mzs`, `tags`, `ints` and `mobilities` are the
/// segments' lengths in bytes, one per spectrum or per stack.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct Block {
    pub level: Option<u8>,
    pub start_ptr: u64,
    pub end_ptr: u64,
    #[serde(skip_deserializing)]
    pub num: usize,
    #[serde(deserialize_with = "list", skip_serializing_if = "Vec::is_empty")]
    pub range_list: Vec<Window>,
    #[serde(deserialize_with = "list")]
    pub nums: Vec<u32>,
    #[serde(deserialize_with = "list")]
    pub rts: Vec<f64>,
    #[serde(deserialize_with = "list", serialize_with = "lists::as_integers")]
    pub tics: Vec<f64>,
    #[serde(deserialize_with = "list", skip_serializing_if = "Vec::is_empty")]
    pub base_peak_intensities: Vec<f64>,
    #[serde(deserialize_with = "list", skip_serializing_if = "Vec::is_empty")]
    pub base_peak_mzs: Vec<f64>,
    #[serde(deserialize_with = "list", skip_serializing_if = "Vec::is_empty")]
    pub activators: Vec<String>,
    #[serde(deserialize_with = "list", skip_serializing_if = "Vec::is_empty")]
    pub energies: Vec<f64>,
    #[serde(deserialize_with = "list", skip_serializing_if = "Vec::is_empty")]
    pub polarities: Vec<String>,
    #[serde(deserialize_with = "list", skip_serializing_if = "Vec::is_empty")]
    pub ms_types: Vec<String>,
    #[serde(deserialize_with = "list")]
    pub mzs: Vec<u64>,
    #[serde(deserialize_with = "list", skip_serializing_if = "Vec::is_empty")]
    pub tags: Vec<u64>,
    #[serde(deserialize_with = "list")]
    pub ints: Vec<u64>,
    #[serde(deserialize_with = "list", skip_serializing_if = "Vec::is_empty")]
    pub mobilities: Vec<u64>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Window {
    pub start: f64,
    pub end: f64,
    pub mz: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub charge: Option<i32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub features: Option<String>,
}

/// `rts` and `ints` are segment lengths in bytes.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct ChromatogramIndex {
    #[serde(skip_deserializing)]
    pub total_count: usize,
    pub start_ptr: u64,
    pub end_ptr: u64,
    #[serde(deserialize_with = "list")]
    pub ids: Vec<String>,
    #[serde(skip_deserializing)]
    pub nums: Vec<usize>,
    #[serde(skip_deserializing)]
    pub compounds: Vec<Option<String>>,
    /// An empty list of terms for each trace, without which the SDK fails.
    #[serde(skip_deserializing)]
    pub cvs: Vec<[(); 0]>,
    #[serde(deserialize_with = "list")]
    pub precursors: Vec<Window>,
    #[serde(deserialize_with = "list")]
    pub products: Vec<Window>,
    #[serde(deserialize_with = "list")]
    pub activators: Vec<String>,
    #[serde(deserialize_with = "list")]
    pub energies: Vec<f64>,
    #[serde(deserialize_with = "list")]
    pub polarities: Vec<String>,
    #[serde(deserialize_with = "list")]
    pub rts: Vec<u64>,
    #[serde(deserialize_with = "list")]
    pub ints: Vec<u64>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct MobilityInfo {
    pub dict_start: u64,
    pub dict_end: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub kind: Option<String>,
}

impl Index {
    /// Parses `X.json` in any encoding, or `X.index`.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        check_size(bytes.len())?;
        if protobuf::is_protobuf(bytes) {
            return protobuf::parse(bytes);
        }
        text::parse(bytes)
    }

    /// Parses the list of blocks that some files keep in `X.aird`.
    pub fn parse_blocks(bytes: &[u8]) -> Result<Vec<Block>> {
        #[derive(Deserialize)]
        struct Blocks(#[serde(deserialize_with = "list")] Vec<Block>);
        text::parse(bytes).map(|Blocks(blocks)| blocks)
    }

    pub fn compressor(&self, target: &str) -> Option<&Compressor> {
        let named = |compressor: &&Compressor| compressor.target.eq_ignore_ascii_case(target);
        self.compressors.iter().find(named)
    }
}

fn check_size(bytes: usize) -> Result<()> {
    if bytes > MAX_INDEX_BYTES {
        return Err(Error::limit(format!(
            "the index has more than {MAX_INDEX_BYTES} bytes"
        )));
    }
    Ok(())
}

/// Looks a key up in text of the form `key:value;key:value;`.
pub(crate) fn feature<'a>(features: &'a str, key: &str) -> Option<&'a str> {
    features
        .split(';')
        .find_map(|item| item.strip_prefix(key)?.strip_prefix(':'))
}
