//! Questions that involve ion mobility, whether each point has its own or each scan has one.

use std::{collections::HashMap, ops::RangeInclusive};

use aird_format::{Error, Interval, Result};

use super::{Points, Series, target::Target};

/// The intensity of an m/z along ion mobility, summed over time.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mobilogram {
    /// Each mobility at which a point was found, ascending, in the run's unit.
    pub mobility: Vec<f64>,
    /// The summed intensity of the points at each.
    pub intensity: Vec<f64>,
}

#[derive(Clone, Copy)]
struct Ion {
    row: usize,
    mz: f64,
    intensity: f64,
    mobility: Option<f64>,
}

impl Series {
    /// The points whose m/z lies in `mz`. With [`Series::between`] this is a rectangle.
    pub fn points(&self, mz: RangeInclusive<f64>) -> Result<Points> {
        let mut ions = Vec::new();
        let has_mobility = self.visit_ions(mz.into_inner().into(), self.precursor_mz, |ion| {
            ions.push(ion);
            Ok(())
        })?;
        ions.sort_by_key(|ion| ion.row);
        let mut points = Points::default();
        for ion in &ions {
            points.index.push(self.indices()[ion.row]);
            points.rt.push(self.rt()[ion.row]);
            points.mz.push(ion.mz);
            points.intensity.push(ion.intensity);
        }
        if has_mobility {
            let mobilities = ions.iter().map(|ion| ion.mobility.unwrap_or(f64::NAN));
            points.mobility = Some(mobilities.collect());
        }
        Ok(points)
    }

    /// Sums the very points that [`Series::xic`] would, by mobility instead of by spectrum.
    pub fn mobilogram(&self, target: &Target) -> Result<Mobilogram> {
        let series = match target.rt {
            Some((first, last)) => self.between(first..=last),
            None => self.clone(),
        };
        let is_inside = |value: f64, (low, high): (f64, f64)| low < value && value < high;
        let precursor_mz = target.precursor_mz.or(self.precursor_mz);
        let mut sums: HashMap<u64, f64> = HashMap::new();
        let has_mobility = series.visit_ions(target.mz.into(), precursor_mz, |ion| {
            let mobility = ion.mobility.ok_or_else(|| series.lacks_mobility(ion.row))?;
            let bounds = target.mobility.unwrap_or(Interval::ALL.into());
            if is_inside(ion.mz, target.mz) && is_inside(mobility, bounds) {
                *sums.entry(mobility.to_bits()).or_default() += ion.intensity;
            }
            Ok(())
        })?;
        if !has_mobility && !series.is_empty() && series.point_counts().iter().any(|&it| it > 0) {
            // The m/z may just lie in an empty tile, so ask the fullest spectrum itself.
            series.require_mobility()?;
        }
        let mut mobility: Vec<f64> = sums.keys().map(|&bits| f64::from_bits(bits)).collect();
        mobility.sort_unstable_by(f64::total_cmp);
        let intensity = mobility.iter().map(|it| sums[&it.to_bits()]).collect();
        Ok(Mobilogram {
            mobility,
            intensity,
        })
    }

    fn require_mobility(&self) -> Result<()> {
        let counts = self.point_counts();
        let row = (0..self.len()).max_by_key(|&row| counts[row]).unwrap_or(0);
        let spectrum = self.slice(row..row + 1).spectra().next().transpose()?;
        match spectrum {
            Some(spectrum) if spectrum.point_mobilities().is_none() => {
                self.file.named(Err(self.lacks_mobility(row)))
            }
            _ => Ok(()),
        }
    }

    fn lacks_mobility(&self, row: usize) -> Error {
        let index = self.indices()[row];
        Error::invalid(format!(
            "a mobilogram needs ion mobility, but spectrum {index} has none"
        ))
    }

    /// Visits the points in a range of m/z, and tells whether any mobility was seen.
    fn visit_ions(
        &self,
        range: Interval,
        precursor_mz: Option<f64>,
        mut visitor: impl FnMut(Ion) -> Result<()>,
    ) -> Result<bool> {
        let Some(&first) = self.indices().first() else {
            return Ok(false);
        };
        // Most runs have no mobility, and should not pay for reading every scan's metadata.
        let scans_have_mobility = self.file.meta(first)?.mobility.is_some();
        let mut of_rows = vec![None; self.len()];
        let mut has_mobility = scans_have_mobility;
        self.traverse(&|slice, _| slice.overlaps(range), &mut |chunk| {
            has_mobility |= chunk.mobility.is_some();
            for (point, (&tag, &mz)) in chunk.tags.iter().zip(chunk.mz).enumerate() {
                if range.contains(mz)
                    && chunk.isolated(point, precursor_mz)
                    && let Some(row) = chunk.row(tag)
                {
                    let mut mobility = chunk.mobility.map(|values| values[point]);
                    if mobility.is_none() && scans_have_mobility {
                        mobility = self.mobility_of_scan(row, &mut of_rows[row])?;
                    }
                    let intensity = chunk.intensity[point];
                    visitor(Ion {
                        row,
                        mz,
                        intensity,
                        mobility,
                    })?;
                }
            }
            Ok(())
        })?;
        Ok(has_mobility)
    }

    fn mobility_of_scan(&self, row: usize, known: &mut Option<f64>) -> Result<Option<f64>> {
        if known.is_none() {
            *known = self.file.meta(self.indices()[row])?.mobility;
        }
        Ok(*known)
    }
}
