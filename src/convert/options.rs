use aird_exchange::{Arrays, Fidelity};
use aird_format::{Error, Precision, Result, Tolerance};
use aird_upstream::Layout;
use aird_writer::Codec;

use super::{output_format::OutputFormat, pipe::Origin, subset::Subset};

/// The choices of a conversion, named as the flags of `aird convert` are.
///
/// With no choice of precision, m/z is rounded to six decimals on the way from an exchange format
/// to Aird, and no value changes in any other direction.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The output's format, where its name does not say.
    pub to: Option<OutputFormat>,
    /// Keep every value bit for bit, and the order of points.
    pub lossless: bool,
    /// On export, write the source's very bytes or fail. On the way to Aird, be lossless and make
    /// sure that such an export will work, which is slow for compressed arrays.
    pub original: bool,
    /// Round m/z to so many decimals.
    pub mz_decimals: Option<u8>,
    /// The largest absolute m/z error.
    pub mz_error: Option<f64>,
    /// The largest m/z error in parts per million of the m/z.
    pub mz_error_ppm: Option<f64>,
    /// The largest intensity error, as a fraction of the intensity.
    pub intensity_error: Option<f64>,
    /// Round intensities to so many decimals.
    pub intensity_decimals: Option<u8>,
    /// Leave out points of zero intensity.
    pub drop_zeros: bool,
    /// The spectra in a stack.
    pub layers: Option<usize>,
    /// The general-purpose compressor.
    pub codec: Option<Codec>,
    /// Write no copy of the index, `NAME.json`, beside an Aird file.
    pub no_json: bool,
    /// Write one of upstream Aird's layouts.
    pub compat: Option<Layout>,
    /// The encoding of arrays in mzML and mzXML; the source's by default.
    pub arrays: Option<Arrays>,
    /// Leave the index and checksum out of mzML and mzXML.
    pub no_index: bool,
    /// Isolation windows, as lower and upper m/z, to use in place of the source's.
    pub windows: Vec<(f64, f64)>,
    /// Keep only this part of the run.
    pub subset: Subset,
    /// Keep what can be read of a damaged Aird file.
    pub salvage: bool,
    /// The number of threads, up to 1,024; the current rayon pool by default.
    pub threads: Option<usize>,
    /// Replace an existing output.
    pub force: bool,
}

impl Options {
    aird_format::setters! {
        with_format sets to: OutputFormat;
        with_lossless sets lossless: bool;
        with_original sets original: bool;
        with_mz_decimals sets mz_decimals: u8;
        with_intensity_error sets intensity_error: f64;
        with_intensity_decimals sets intensity_decimals: u8;
        with_drop_zeros sets drop_zeros: bool;
        with_layers sets layers: usize;
        with_codec sets codec: Codec;
        with_compat sets compat: Layout;
        with_arrays sets arrays: Arrays;
        with_windows sets windows: Vec<(f64, f64)>;
        with_subset sets subset: Subset;
        with_salvage sets salvage: bool;
        with_threads sets threads: usize;
        with_force sets force: bool;
    }

    /// The same options, with or without the copy of the index beside an Aird file.
    #[must_use]
    pub fn with_json(mut self, json: bool) -> Self {
        self.no_json = !json;
        self
    }

    /// The same options, with or without the index and checksum of mzML and mzXML.
    #[must_use]
    pub fn with_index(mut self, index: bool) -> Self {
        self.no_index = !index;
        self
    }

    /// Sets the m/z bound from text: a number of Th, or one with a unit such as `1ppm`.
    ///
    /// ```
    /// let options = aird::convert::Options::default().with_mz_error("1ppm")?;
    /// assert_eq!(options.mz_error_ppm, Some(1.0));
    /// # Ok::<(), aird_format::Error>(())
    /// ```
    pub fn with_mz_error(mut self, text: &str) -> Result<Self> {
        self.mz_error = None;
        self.mz_error_ppm = None;
        match text.trim().parse().map(Tolerance::Th).or(text.parse()) {
            Ok(Tolerance::Th(error)) => self.mz_error = Some(error),
            Ok(Tolerance::Ppm(error)) => self.mz_error_ppm = Some(error),
            _ => {
                return Err(Error::invalid(format!(
                    "{text:?} is not an m/z error such as 1e-4 or 1ppm"
                )));
            }
        }
        self.precision(Precision::LOSSLESS).validate()?;
        Ok(self)
    }

    /// Whether any bound on m/z was chosen, other than by decimals.
    fn has_mz_error(&self) -> bool {
        self.mz_error.or(self.mz_error_ppm).is_some()
    }

    pub(super) fn changes_values(&self) -> bool {
        self.mz_decimals.or(self.intensity_decimals).is_some()
            || self.has_mz_error()
            || self.intensity_error.is_some()
            || self.drop_zeros
    }

    /// How much of a source in mzML, mzXML or MGF must be kept.
    pub(super) fn fidelity(&self) -> Fidelity {
        if self.original {
            Fidelity::ProvenBytes
        } else if self.lossless {
            Fidelity::Bytes
        } else {
            Fidelity::Text
        }
    }

    /// Refuses `--original` where it could not give the source's bytes.
    fn validate_original(&self, target: OutputFormat, origin: &Origin) -> Result<()> {
        let changes_text = self.arrays.is_some() || self.no_index || !self.windows.is_empty();
        let cause = match (origin.format, target) {
            _ if !self.subset.is_whole() => "--original allows no subset".to_owned(),
            _ if self.changes_values() || changes_text || self.compat.is_some() => {
                "--original allows no flag that changes values or text".to_owned()
            }
            (None, _) => "--original is for runs that came from mzML, mzXML or MGF".to_owned(),
            (Some(_), OutputFormat::Aird) if !origin.is_aird => return Ok(()),
            (Some(source), _) if target == OutputFormat::Exchange(source) => return Ok(()),
            (Some(source), _) => format!("the source was {source}, so --original writes only that"),
        };
        Err(Error::invalid(cause))
    }

    /// The precision asked for, with `base` supplying what was not.
    #[doc(hidden)]
    pub fn precision(&self, base: Precision) -> Precision {
        let mut precision = if self.lossless || self.original {
            Precision::LOSSLESS
        } else {
            base
        };
        let mz_error = self
            .mz_error
            .or(self.mz_decimals.map(Precision::error_of_decimals));
        if let Some(ppm) = self.mz_error_ppm {
            precision.mz_error = 0.0;
            precision.mz_relative_error = ppm / 1e6;
        }
        precision.mz_error = mz_error.unwrap_or(precision.mz_error);
        precision.intensity_relative_error = self.intensity_error.unwrap_or(0.0);
        precision.intensity_absolute_error = self
            .intensity_decimals
            .map_or(0.0, Precision::error_of_decimals);
        precision.drop_zeros = self.drop_zeros;
        precision.keep_order &= !self.changes_values();
        precision
    }

    /// Refuses choices that contradict each other or would have no effect.
    pub(super) fn validate(&self, target: OutputFormat, origin: &Origin) -> Result<()> {
        self.subset.validate()?;
        if self.original {
            self.validate_original(target, origin)?;
        }
        let to_aird = target == OutputFormat::Aird;
        let compat = self.compat.is_some();
        let bounds = self.has_mz_error() || self.intensity_error.is_some();
        let is_window =
            |&(lower, upper): &(f64, f64)| 0.0 <= lower && lower < upper && upper.is_finite();
        let conflicts = [
            (
                self.lossless && self.changes_values(),
                "--lossless allows no other precision flag",
            ),
            (
                self.lossless && self.arrays == Some(Arrays::Numpress),
                "--arrays numpress is not lossless",
            ),
            (
                self.mz_decimals.is_some() && self.has_mz_error(),
                "give --mz-decimals or --mz-error, not both",
            ),
            (
                to_aird && (self.arrays.is_some() || self.no_index),
                "--arrays and --no-index are for mzML and mzXML output",
            ),
            (
                !to_aird && (compat || self.layers.is_some() || self.codec.is_some()),
                "--compat, --layers and --codec are for Aird output",
            ),
            (
                compat && (self.lossless || bounds || self.codec.is_some()),
                "--compat stores fixed decimals with its own codecs; use --mz-decimals and --intensity-decimals",
            ),
            (
                !compat && self.layers.is_some_and(|layers| layers > 256),
                "--layers above 256 is only for --compat stack-zdpd",
            ),
            (
                self.no_json && (!to_aird || compat),
                "--no-json is for Aird output without --compat, whose JSON file is its index",
            ),
            (
                self.salvage && !origin.is_aird && !origin.is_tdf,
                "--salvage is for Aird files and Bruker folders",
            ),
            (
                !self.windows.iter().all(is_window),
                "each window needs a lower m/z below its upper m/z",
            ),
        ];
        match conflicts.into_iter().find(|(applies, _)| *applies) {
            Some((_, cause)) => Err(Error::invalid(cause)),
            None => self.precision(Precision::LOSSLESS).validate(),
        }
    }
}
