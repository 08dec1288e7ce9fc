use std::path::PathBuf;

use aird_format::{Index, Precision};

/// What a conversion did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The file written.
    pub output: PathBuf,
    /// The spectra read.
    pub spectra: usize,
    /// Their points.
    pub points: u64,
    /// The chromatograms read.
    pub chromatograms: usize,
    /// The input's length.
    pub input_bytes: u64,
    /// The output's length.
    pub output_bytes: u64,
    /// How far the output may be from the original source; `None` where the warnings say it.
    pub precision: Option<Precision>,
    /// Whether the output has the values and main facts only, being in another format than the source.
    pub is_composed: bool,
    /// What has been left out of the run or changed in it, by this conversion or an earlier one.
    pub history: Vec<String>,
    /// Oddities of the input, and what the output could not hold.
    pub warnings: Vec<String>,
}

impl Report {
    /// Takes the counts and the history from the index of what was written.
    pub(super) fn count(&mut self, index: &Index) {
        self.spectra = index.spectra;
        self.points = index.points;
        self.chromatograms = index.chromatograms;
        self.history.clone_from(&index.description.history);
    }
}
