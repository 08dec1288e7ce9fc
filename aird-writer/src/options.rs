use aird_format::{Codec, Error, Precision, Result, layout::MAX_LAYERS};

/// How a run is stored.
///
/// ```
/// # use aird_format::Precision;
/// # use aird_writer::Options;
/// let archive = Options::default().with_precision(Precision::LOSSLESS).with_json(false);
/// assert!(archive.precision.is_lossless());
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// How far values may differ from the source's.
    pub precision: Precision,
    /// The most spectra in a stack, from 1 to 256. Fewer make single spectra quicker to fetch,
    /// XICs slower and the file larger.
    pub layers: usize,
    /// The compressor for text, metadata and repetitive tiles.
    pub codec: Codec,
    /// Write no copy of the index, `NAME.json`, beside the file.
    pub no_json: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            precision: Precision::default(),
            layers: MAX_LAYERS,
            codec: Codec::default(),
            no_json: false,
        }
    }
}

impl Options {
    aird_format::setters! {
        with_precision sets precision: Precision;
        with_layers sets layers: usize;
        with_codec sets codec: Codec;
    }

    /// The same options, with or without the copy of the index beside the file.
    #[must_use]
    pub fn with_json(mut self, json: bool) -> Self {
        self.no_json = !json;
        self
    }

    pub(crate) fn validate(&self) -> Result<()> {
        if !(1..=MAX_LAYERS).contains(&self.layers) {
            return Err(Error::invalid(format!(
                "layers must be from 1 to {MAX_LAYERS}, not {}",
                self.layers
            )));
        }
        self.precision.validate()
    }
}
