//! Points with their ion mobility, whether that is their own or their drift bin's.

use std::ops::RangeInclusive;

use aird_format::{Interval, Result};

use super::Series;

impl Series {
    /// [`Series::visit`], with the mobility of each point that has one.
    #[doc(hidden)]
    pub fn visit_with_mobility(
        &self,
        mz: RangeInclusive<f64>,
        mut visitor: impl FnMut(usize, f64, f64, Option<f64>),
    ) -> Result<()> {
        let range = Interval::from(mz.into_inner());
        self.traverse(&|slice, _| slice.overlaps(range), &mut |chunk| {
            let of_bins;
            let mut mobility = chunk.mobility;
            if mobility.is_none() && self.has_frames() {
                of_bins = self.mobilities_of_spectra(chunk)?;
                mobility = Some(&of_bins);
            }
            for (point, (&tag, &mz)) in chunk.tags.iter().zip(chunk.mz).enumerate() {
                if range.contains(mz)
                    && chunk.isolated(point, self.precursor_mz)
                    && let Some(row) = chunk.row(tag)
                {
                    let mobility = mobility.map(|values| values[point]);
                    visitor(row, mz, chunk.intensity[point], mobility);
                }
            }
            Ok(())
        })
    }
}
