//! The one list of features that a file may require of its reader.
//!
//! The writer names in the index's `requires` those that it used. A reader refuses any other name
//! on opening, so a release that lacks a coding says so before it has read a single point.

use crate::{Error, Precision, Result};

/// Something that a reader must understand, and that only some files use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    /// The m/z bound grows with m/z, so queries must widen their ranges by more.
    RelativeMzError,
    /// Tiles hold a timsTOF's integers, which a calibration turns into floats.
    TimsIntegers,
}

/// Every feature with its name, as SPEC.md lists them.
const NAMES: &[(Feature, &str)] = &[
    (Feature::RelativeMzError, "relative-mz-error"),
    (Feature::TimsIntegers, "tims-integers"),
];

impl Feature {
    /// Every feature that this release reads.
    pub fn all() -> impl Iterator<Item = Self> {
        NAMES.iter().map(|&(feature, _)| feature)
    }

    /// The name in `requires`.
    pub fn name(self) -> &'static str {
        let listed = NAMES.iter().find(|(feature, _)| *feature == self);
        listed.expect("every feature is in NAMES").1
    }

    /// The features that a file needs in order to state `precision`.
    pub fn of_precision(precision: &Precision) -> Option<Self> {
        (precision.mz_relative_error > 0.0).then_some(Self::RelativeMzError)
    }

    /// Refuses a file that requires a feature which is not on the list.
    pub(crate) fn check(required: &[String]) -> Result<()> {
        let is_known = |name: &str| NAMES.iter().any(|(_, known)| *known == name);
        match required.iter().find(|name| !is_known(name)) {
            Some(name) => Err(Error::unsupported(format!(
                "the file requires the feature {name:?}, which this release lacks; upgrade aird"
            ))),
            None => Ok(()),
        }
    }
}
