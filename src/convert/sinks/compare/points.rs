//! The points of a stored record against its source's, within the file's bounds.

use aird_format::{Array, Chromatogram, Error, Precision, Result, Spectrum};

use super::{Comparison, Sides, difference};

/// A decimal such as 55625.2 is itself no float, so a value that was rounded rightly can miss its
/// bound by a few units in the last place.
const FLOAT_ROUNDING: f64 = 4.0 * f64::EPSILON;
/// What upstream's layouts keep of the values that our own keeps exactly.
const UPSTREAM_SECONDS: f64 = 60.0 * 0.5e-5;
const UPSTREAM_MOBILITY: f64 = 1e-7;

pub(super) struct Points<'a> {
    pub precision: Precision,
    pub sides: &'a mut Sides,
    pub result: &'a mut Comparison,
}

/// The largest errors in one array.
#[derive(Default)]
struct Errors {
    absolute: f64,
    relative: f64,
}

impl Points<'_> {
    pub fn of_spectra(self, mut stored: Spectrum, mut original: Spectrum) -> Result<()> {
        let precision = match original.meta.ms_level {
            0 => Precision::LOSSLESS,
            _ => self.precision,
        };
        if !self.precision.keep_order || !self.sides.are_alike {
            stored.sort_by_mz();
            original.sort_by_mz();
        }
        if precision.drop_zeros {
            original.gather(&kept_points(&stored, &original, &precision));
        }
        // Upstream's stacks stand in for an empty spectrum with one point.
        let is_stand_in = stored.mz == [0.0] && stored.intensity == [0.0];
        if is_stand_in && original.mz.is_empty() && self.sides.passed_upstream() {
            return Ok(());
        }
        let mz = within("m/z", &stored.mz, &original.mz, |mz| precision.mz_bound(mz))?;
        let intensity = within(
            "intensity",
            &stored.intensity,
            &original.intensity,
            |value| precision.intensity_bound(value),
        )?;
        aird_bruker::compare_integers(&stored, &original)?;
        let result = &mut *self.result;
        result.points += original.mz.len() as u64;
        result.mz_error = result.mz_error.max(mz.absolute);
        result.intensity_absolute_error = result.intensity_absolute_error.max(intensity.absolute);
        result.intensity_relative_error = result.intensity_relative_error.max(intensity.relative);
        self.arrays(&stored.arrays, &original.arrays)
    }

    pub fn of_chromatograms(self, stored: &Chromatogram, original: &Chromatogram) -> Result<()> {
        let mut seconds = 0.0;
        let mut precision = Precision::LOSSLESS;
        if self.sides.passed_upstream() {
            seconds = UPSTREAM_SECONDS;
            precision = aird_upstream::CHROMATOGRAM_PRECISION;
        }
        within("time", &stored.rt(), &original.rt(), |_| seconds)?;
        within(
            "intensity",
            &stored.intensity,
            &original.intensity,
            |value| precision.intensity_bound(value),
        )?;
        self.result.points += original.time.len() as u64;
        self.arrays(&stored.arrays, &original.arrays)
    }

    fn arrays(self, stored: &[Array], original: &[Array]) -> Result<()> {
        let is_data = |array: &&Array| !array.values.is_empty() && !array.is_source_position();
        let mut unmatched: Vec<&Array> = stored.iter().filter(is_data).collect();
        let bound = if self.sides.passed_upstream() {
            UPSTREAM_MOBILITY
        } else {
            0.0
        };
        let mut missing = Vec::new();
        for own in original.iter().filter(is_data) {
            // Upstream has one name for every kind of mobility.
            let is_twin = |array: &&Array| {
                array.name == own.name
                    || (!self.sides.are_alike && array.is_mobility() && own.is_mobility())
            };
            match unmatched.iter().position(is_twin) {
                Some(at) => {
                    _ = within(&own.name, &unmatched.remove(at).values, &own.values, |_| {
                        bound
                    })?
                }
                None => missing.push(own),
            }
        }
        for array in missing.into_iter().chain(unmatched) {
            if self.sides.are_alike {
                return Err(Error::corrupt(format!(
                    "only one of the two has the further array {:?}",
                    array.name
                )));
            }
            self.sides.skip(&array.name);
        }
        Ok(())
    }
}

/// The source's points that a file which drops zeros must have, or has. Both ascend in m/z.
fn kept_points(stored: &Spectrum, original: &Spectrum, precision: &Precision) -> Vec<usize> {
    // A faint point is gone if an earlier conversion rounded it to zero.
    let is_faint = |at: usize| original.intensity[at].abs() <= precision.dropped_intensity;
    let matches = |stored_at: usize, at: usize| {
        let mz = original.mz[at];
        let intensity = original.intensity[at];
        stored_at < stored.mz.len()
            && is_within(stored.mz[stored_at], mz, precision.mz_bound(mz))
            && is_within(
                stored.intensity[stored_at],
                intensity,
                precision.intensity_bound(intensity),
            )
    };
    let mut bright = (0..original.mz.len())
        .filter(|&at| !is_faint(at))
        .peekable();
    let mut kept = Vec::with_capacity(stored.mz.len());
    for at in (0..original.mz.len()).filter(|&at| original.intensity[at] != 0.0) {
        if bright.next_if_eq(&at).is_some() {
            kept.push(at);
            continue;
        }
        // The next bright point has the first claim to a stored point that would suit both.
        let next = kept.len();
        let is_claimed = bright
            .peek()
            .is_some_and(|&later| matches(next, later) && !matches(next + 1, later));
        if matches(next, at) && !is_claimed {
            kept.push(at);
        }
    }
    kept
}

fn is_within(value: f64, own: f64, bound: f64) -> bool {
    let slack = bound + FLOAT_ROUNDING * own.abs();
    value.to_bits() == own.to_bits()
        || (own.is_finite() && bound > 0.0 && (value - own).abs() <= slack)
}

/// Checks each value against the bound for the source's.
fn within(
    what: &str,
    stored: &[f64],
    original: &[f64],
    bound: impl Fn(f64) -> f64,
) -> Result<Errors> {
    if stored.len() != original.len() {
        return Err(difference("number of points", stored.len(), original.len()));
    }
    let mut errors = Errors::default();
    for (point, (&value, &own)) in stored.iter().zip(original).enumerate() {
        if value.to_bits() == own.to_bits() {
            continue;
        }
        let bound = bound(own);
        if !is_within(value, own, bound) {
            let what = format!("{what} of point {point}");
            return Err(difference(
                &what,
                value,
                format!("{own}; the bound is {bound:e}"),
            ));
        }
        let error = (value - own).abs();
        errors.absolute = errors.absolute.max(error);
        errors.relative = errors.relative.max(error / own.abs());
    }
    Ok(errors)
}
