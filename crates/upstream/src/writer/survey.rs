//! A first pass over the points, for what ComboComp must know before it writes any.

use std::collections::BTreeSet;

use aird_format::{Array, Result, Spectrum};
use rayon::prelude::*;

use super::{Source, plan::Plan, scale::fixed_point};

pub(super) const MOBILITY_SCALE: u32 = 10_000_000;
const MILLISECOND: &str = "UO:0000028";

#[derive(Default)]
pub(super) struct Survey {
    pub fractional: bool,
    pub mobilities: BTreeSet<i32>,
    pub drift_times: bool,
    /// The SDK reads a mobility for every point or for none.
    pub lacks_mobility: bool,
}

impl Survey {
    pub fn of(run: &dyn Source, plan: &Plan) -> Result<Self> {
        let mut whole = Self::default();
        let spectra: Vec<usize> = plan.spectra().collect();
        for batch in spectra.chunks(64) {
            let look = |&index: &usize| run.spectrum(index).map(|s| Self::of_spectrum(&s));
            for part in batch.par_iter().map(look).collect::<Vec<_>>() {
                let part = part?;
                whole.fractional |= part.fractional;
                whole.mobilities.extend(part.mobilities);
                whole.drift_times |= part.drift_times;
                whole.lacks_mobility |= part.lacks_mobility;
            }
            if whole.fractional && whole.lacks_mobility {
                break;
            }
        }
        Ok(whole)
    }

    fn of_spectrum(spectrum: &Spectrum) -> Self {
        let array = spectrum.arrays.iter().find(|array| array.is_mobility());
        let values = array.iter().flat_map(|array| &array.values);
        let in_milliseconds = |array: &Array| {
            array.unit.as_deref() == Some(MILLISECOND) || array.name.contains("drift time")
        };
        Self {
            fractional: spectrum.intensity.iter().any(|value| value.fract() != 0.0),
            // A value out of range is refused later, with its place.
            mobilities: values
                .filter_map(|&value| fixed_point("mobility", value, MOBILITY_SCALE).ok())
                .collect(),
            drift_times: array.is_some_and(in_milliseconds),
            lacks_mobility: array.is_none() && !spectrum.mz.is_empty(),
        }
    }
}
