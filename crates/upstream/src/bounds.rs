//! How far a file's values may be from the first source.
//!
//! The codecs tell what upstream's own rounding cost. What they cannot tell, we write into the
//! index's `features`, which the SDKs ignore: the decimals of float intensities, and whatever the
//! values had lost before they came here.

use std::fmt::Write;

use aird_format::Precision;

use crate::{
    index::{Index, feature},
    scheme::{Intensities, Scheme},
};

/// An integer's logarithm has five decimals, which keep it within this fraction of its value.
const LOGARITHM_ERROR: f64 = 3.5e-6;
/// Narrowing to a 32-bit float moves a value by less than this fraction of it.
const FLOAT_ERROR: f64 = 1.2e-7;
/// Up to here a 32-bit float holds every whole number.
const EXACT_FLOATS: f64 = (1 << 24) as f64;
/// A float logarithm has three decimals, and is then narrowed.
const FLOAT_LOGARITHM_ERROR: f64 = 0.0005 + 4e-6;
/// AirdPro rounds float intensities to one decimal.
const USUAL_FLOAT_SCALE: u32 = 10;

const FLOAT_SCALE: &str = "intensityScale";
const EARLIER_MZ: &str = "earlierMzError";
const EARLIER_MZ_SHARE: &str = "earlierMzRelativeError";
const EARLIER_INTENSITY: &str = "earlierIntensityError";
const EARLIER_INTENSITY_SHARE: &str = "earlierIntensityRelativeError";
/// Present if zeros were dropped, with the highest intensity that may have gone with them.
const EARLIER_DROPPED: &str = "earlierDroppedIntensity";
/// Present if the run was salvaged with parts missing.
const EARLIER_INCOMPLETE: &str = "earlierIncomplete";
const EARLIER_HISTORY: &str = "earlierHistory";
const BETWEEN_SENTENCES: &str = "|";

/// What upstream's layouts keep of a chromatogram's intensities.
pub const CHROMATOGRAM_PRECISION: Precision = {
    let mut precision = Precision::LOSSLESS;
    precision.intensity_absolute_error = 0.5;
    precision.intensity_relative_error = LOGARITHM_ERROR;
    precision
};

/// The features that state what the codecs do not. `float_scale` is absent for integers.
pub(crate) fn features(earlier: &Precision, float_scale: Option<u32>) -> String {
    let mut features = String::new();
    if let Some(scale) = float_scale.filter(|&scale| scale != USUAL_FLOAT_SCALE) {
        let _ = write!(features, "{FLOAT_SCALE}:{scale};");
    }
    for (key, bound) in [
        (EARLIER_MZ, earlier.mz_error),
        (EARLIER_MZ_SHARE, earlier.mz_relative_error),
        (EARLIER_INTENSITY, earlier.intensity_absolute_error),
        (EARLIER_INTENSITY_SHARE, earlier.intensity_relative_error),
    ] {
        if bound > 0.0 {
            let _ = write!(features, "{key}:{bound};");
        }
    }
    if earlier.drop_zeros {
        let _ = write!(features, "{EARLIER_DROPPED}:{};", earlier.dropped_intensity);
    }
    if earlier.incomplete {
        let _ = write!(features, "{EARLIER_INCOMPLETE}:1;");
    }
    features
}

/// The feature that holds a run's history, if it has any.
pub(crate) fn history_feature(history: &[String]) -> String {
    if history.is_empty() {
        return String::new();
    }
    // Features have no way to escape their separators.
    let sentences = history.join(BETWEEN_SENTENCES).replace([';', ':'], ",");
    format!("{EARLIER_HISTORY}:{sentences};")
}

/// The sentences that [`history_feature`] wrote.
pub(crate) fn history(index: &Index) -> impl Iterator<Item = &str> {
    let sentences = feature(&index.features, EARLIER_HISTORY).into_iter();
    sentences.flat_map(|sentences| sentences.split(BETWEEN_SENTENCES))
}

/// What is known of a file's rounding before its points are read.
#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    scheme: Scheme,
    drop_zeros: bool,
    float_scale: f64,
    earlier: Precision,
}

impl Bounds {
    pub fn new(index: &Index, scheme: Scheme) -> Self {
        let stated = |key| {
            let number: f64 = feature(&index.features, key)?.parse().ok()?;
            Some(number).filter(|number| (0.0..1e300).contains(number))
        };
        let mut earlier = Precision::LOSSLESS;
        earlier.mz_error = stated(EARLIER_MZ).unwrap_or(0.0);
        earlier.mz_relative_error = stated(EARLIER_MZ_SHARE).unwrap_or(0.0);
        earlier.intensity_absolute_error = stated(EARLIER_INTENSITY).unwrap_or(0.0);
        earlier.intensity_relative_error = stated(EARLIER_INTENSITY_SHARE).unwrap_or(0.0);
        earlier.drop_zeros = stated(EARLIER_DROPPED).is_some();
        earlier.dropped_intensity = stated(EARLIER_DROPPED).unwrap_or(0.0);
        earlier.incomplete = stated(EARLIER_INCOMPLETE).is_some();
        Self {
            scheme,
            drop_zeros: index.ignore_zero_intensity_point,
            float_scale: stated(FLOAT_SCALE)
                .unwrap_or(USUAL_FLOAT_SCALE.into())
                .max(1.0),
            earlier,
        }
    }

    /// The bounds of a file in which no intensity is above `highest`.
    pub fn precision(&self, highest: f64) -> Precision {
        let mut own = Precision::default();
        own.mz_error = 0.5 / self.scheme.mz.scale;
        own.drop_zeros = self.drop_zeros;
        match self.scheme.intensities {
            Intensities::Integers(scaled) => {
                own.intensity_absolute_error = 0.5 / scaled.scale;
                if highest * scaled.scale * (1.0 + LOGARITHM_ERROR) > f64::from(i32::MAX) {
                    own.intensity_relative_error = LOGARITHM_ERROR;
                }
            }
            Intensities::Floats { base: None, .. } => {
                own.intensity_absolute_error = 0.5 / self.float_scale;
                if self.float_scale > 1.0 || highest >= EXACT_FLOATS {
                    own.intensity_relative_error = FLOAT_ERROR;
                }
            }
            Intensities::Floats {
                base: Some(base), ..
            } => {
                own.intensity_relative_error = base.powf(FLOAT_LOGARITHM_ERROR) - 1.0;
            }
        }
        own.after(self.earlier)
    }
}
