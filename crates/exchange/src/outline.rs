use aird_format::{Description, Index, Precision};

/// What must be known of a run before its first record is written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outline {
    /// Where the run came from. Its `source_format` is the format of all the markup.
    pub description: Description,
    /// The number of spectra.
    pub spectra: usize,
    /// How many of those are not mass spectra, which mzXML leaves out of its count.
    pub other_spectra: usize,
    /// The number of chromatograms.
    pub chromatograms: usize,
    /// How far the spectra are from the source that the markup describes.
    pub precision: Precision,
    /// The source's text outside its records; empty if there is none.
    pub markup: Vec<u8>,
}

impl Outline {
    /// That of a stored run, given its index and its markup.
    pub fn of_index(index: &Index, markup: Vec<u8>) -> Self {
        let others = index.blocks.iter().filter(|it| it.channel.ms_level == 0);
        Self {
            other_spectra: others.map(|block| block.spectra).sum(),
            precision: index.precision,
            markup,
            ..Self::new(
                index.description.clone(),
                index.spectra,
                index.chromatograms,
            )
        }
    }

    /// A run of exact values with no markup.
    pub fn new(description: Description, spectra: usize, chromatograms: usize) -> Self {
        Self {
            description,
            spectra,
            other_spectra: 0,
            chromatograms,
            precision: Precision::LOSSLESS,
            markup: Vec::new(),
        }
    }
}
