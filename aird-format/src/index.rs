use serde::{Deserialize, Serialize};

use crate::{
    Channel, Codec, Description, Feature, Precision,
    layout::{Part, VERSION},
};

/// The JSON index of an Aird file: what the run is, and where its parts lie.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Index {
    /// `aird`; for a file of upstream's, its generation.
    pub format: String,
    /// The format version; 0 for a file of upstream's.
    pub version: u32,
    /// Features that a reader must know by name in order to read the file.
    pub requires: Vec<String>,
    /// Where the run came from.
    pub description: Description,
    /// How far the values may differ from the source's.
    pub precision: Precision,
    /// The general-purpose compressor that the writer was asked to use.
    pub codec: Codec,
    /// The most spectra in a stack.
    pub layers: usize,
    /// The number of spectra.
    pub spectra: usize,
    /// The number of points in all spectra.
    pub points: u64,
    /// The number of stored chromatograms.
    pub chromatograms: usize,
    /// The earliest and latest scan start time, in seconds.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rt_range: Option<(f64, f64)>,
    /// The groups of spectra that are stored together, by first appearance.
    pub blocks: Vec<Block>,
    /// The binary parts that belong to the whole run.
    pub sections: Vec<Section>,
}

impl Default for Index {
    fn default() -> Self {
        Self {
            format: "aird".to_owned(),
            version: VERSION,
            requires: Vec::new(),
            description: Description::default(),
            precision: Precision::default(),
            codec: Codec::default(),
            layers: 1,
            spectra: 0,
            points: 0,
            chromatograms: 0,
            rt_range: None,
            blocks: Vec::new(),
            sections: Vec::new(),
        }
    }
}

/// Spectra that are stored together: those of one channel, or one-off precursors of one level.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Block {
    /// What the spectra have in common.
    #[serde(flatten)]
    pub channel: Channel,
    /// Whether the spectra are of several channels, as in DDA; their own metadata then says which.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub mixed: bool,
    /// The position of one of the spectra, if all were acquired with the same settings as it was.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub all_like: Option<usize>,
    /// The number of spectra.
    pub spectra: usize,
    /// The number of points in them.
    pub points: u64,
    /// Whole numbers below and above every finite m/z.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mz_range: Option<(f64, f64)>,
    /// The bytes of the block's tiles and directories.
    pub bytes: u64,
    /// The offsets between which those bytes lie, among those of other blocks.
    pub byte_range: (u64, u64),
}

/// A named binary part of the file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Section {
    /// `catalog` or `markup`. Readers skip a section that they do not know.
    pub name: String,
    /// The offset of its first byte.
    pub offset: u64,
    /// Its length in bytes, checksum included.
    pub length: u64,
}

impl Section {
    #[doc(hidden)]
    pub fn new(name: &str, part: Part) -> Self {
        Self {
            name: name.to_owned(),
            offset: part.offset,
            length: part.length,
        }
    }
}

impl Index {
    /// What the index says that cannot be worked out from the other parts.
    #[doc(hidden)]
    pub fn without_records(&self) -> Self {
        Self {
            spectra: 0,
            points: 0,
            chromatograms: 0,
            rt_range: None,
            blocks: Vec::new(),
            sections: Vec::new(),
            ..self.clone()
        }
    }

    /// Where the section of this name is.
    #[doc(hidden)]
    pub fn section(&self, name: &str) -> Option<Part> {
        let section = self.sections.iter().find(|section| section.name == name)?;
        Some(Part {
            offset: section.offset,
            length: section.length,
        })
    }

    /// Names a feature in `requires`, once.
    #[doc(hidden)]
    pub fn require(&mut self, feature: Feature) {
        if !self.requires.iter().any(|name| name == feature.name()) {
            self.requires.push(feature.name().to_owned());
        }
    }

    /// Widens `rt_range` to hold a time.
    #[doc(hidden)]
    pub fn include_rt(&mut self, rt: Option<f64>) {
        if let Some(rt) = rt.filter(|rt| rt.is_finite()) {
            self.rt_range = Some(
                self.rt_range
                    .map_or((rt, rt), |(first, last)| (first.min(rt), last.max(rt))),
            );
        }
    }
}

impl Block {
    /// Widens `mz_range` to hold ascending values that may each be off by `error`.
    #[doc(hidden)]
    pub fn include_mz(&mut self, ascending: &[f64], error: f64) {
        let finite = || ascending.iter().filter(|mz| mz.is_finite());
        if let Some((lowest, highest)) = finite().next().zip(finite().next_back()) {
            // JSON has no infinities, which the error could make of the largest floats.
            let lowest = (lowest - error).floor().max(f64::MIN);
            let highest = (highest + error).ceil().min(f64::MAX);
            self.mz_range = Some(
                self.mz_range
                    .map_or((lowest, highest), |(a, b)| (a.min(lowest), b.max(highest))),
            );
        }
    }
}
