//! Cuts records to a subset, and makes them and the header say what is left.
//!
//! The source has already chosen the scans. A stored chromatogram stays only if it is still true:
//! a TIC of the whole run is not the TIC of its MS2 scans, or of a range of m/z.

use aird_exchange::{
    Format, Record,
    subset::{self, Census},
};
use aird_format::{ChromatogramMeta, Error, Interval, Precursor, Result};

use crate::convert::{
    pipe::{Emit, Header, Step},
    subset::Subset,
};

/// How far a precursor may lie from that of a transition whose window has no stated width, in Th.
const TRANSITION_REACH: f64 = 0.5;

pub(super) struct Cut {
    subset: Subset,
    /// That of the markup.
    format: Option<Format>,
    census: Census,
    /// How many chromatograms of ions are kept that were measured, not summed.
    transitions: usize,
    untrue_sums: usize,
}

impl Cut {
    pub fn new(subset: Subset, format: Option<Format>) -> Self {
        Self {
            subset,
            format,
            census: Census::default(),
            transitions: 0,
            untrue_sums: 0,
        }
    }

    fn cut_spectrum(&self, record: &mut Record, mz: Interval) -> Result<()> {
        let kept = match record {
            Record::Spectrum(it, _) if it.meta.ms_level > 0 => positions_within(&it.mz, mz),
            _ => return Ok(()),
        };
        subset::keep_points(self.format, record, &kept)?;
        if let Record::Spectrum(spectrum, markup) = record {
            subset::restate_spectrum(self.format, spectrum, markup, mz)?;
        }
        Ok(())
    }

    /// Says whether anything is left of it.
    fn cut_chromatogram(&mut self, record: &mut Record) -> Result<bool> {
        let Record::Chromatogram(chromatogram, markup) = &*record else {
            return Ok(true);
        };
        let meta = &chromatogram.meta;
        let is_kept = match &meta.precursor {
            Some(precursor) => self.takes_transition(meta, precursor),
            None => subset::is_instrument_trace(markup) || self.leaves_sum_true(meta),
        };
        if !is_kept {
            self.untrue_sums += usize::from(meta.precursor.is_none());
            return Ok(false);
        }
        let is_transition = meta.precursor.is_some();
        if let Some(seconds) = self.subset.rt {
            let kept = positions_within(&chromatogram.rt(), seconds);
            if kept.is_empty() {
                return Ok(false);
            }
            subset::keep_points(self.format, record, &kept)?;
        }
        self.transitions += usize::from(is_transition);
        Ok(true)
    }

    /// A trace with no product is of the isolated ion itself.
    fn takes_transition(&self, meta: &ChromatogramMeta, precursor: &Precursor) -> bool {
        let subset = &self.subset;
        let window = precursor.window();
        let level = if meta.product_mz.is_some() { 2 } else { 1 };
        let measured = meta.product_mz.or(window.map(|window| window.target));
        let isolated = window.map(|window| match window.bounds {
            Some(bounds) => Interval::from(bounds),
            None => Interval::new(
                window.target - TRANSITION_REACH,
                window.target + TRANSITION_REACH,
            ),
        });
        subset.ms_level.is_none_or(|asked| asked == level)
            && subset
                .polarity
                .is_none_or(|asked| meta.polarity == Some(asked))
            && subset
                .mz
                .is_none_or(|asked| measured.is_some_and(|mz| asked.contains(mz)))
            && subset
                .precursor_mz
                .is_none_or(|mz| isolated.is_some_and(|it| it.contains(mz)))
    }

    fn leaves_sum_true(&self, meta: &ChromatogramMeta) -> bool {
        let subset = &self.subset;
        subset.mz.is_none()
            && subset.ms_level.is_none()
            && subset.precursor_mz.is_none()
            && subset
                .polarity
                .is_none_or(|asked| meta.polarity == Some(asked))
    }
}

impl Step for Cut {
    fn apply(&mut self, mut record: Record, emit: Emit) -> Result<()> {
        if let Some(mz) = self.subset.mz {
            self.cut_spectrum(&mut record, mz)?;
        }
        if !self.cut_chromatogram(&mut record)? {
            return Ok(());
        }
        self.census.add(&record);
        emit(record)
    }

    fn finish(&mut self, header: &mut Header, _: Emit) -> Result<()> {
        let subset = self.subset;
        let had_spectra = header.outline.spectra > 0;
        let kept = self.census.spectra() + self.transitions;
        if kept == 0 && (had_spectra || self.census.chromatograms() == 0) {
            let mut cause = format!("nothing in the run has {subset}");
            if subset.rt.is_some() {
                cause += "; a bare time is in seconds, and 12.5min is in minutes";
            }
            return Err(Error::not_found(cause));
        }
        let history = &mut header.outline.description.history;
        history.push(format!("A subset: only {subset} was kept."));
        subset::restate_run(self.format, &mut header.outline, &self.census);
        if self.untrue_sums > 0 {
            header.warnings.push(format!(
                "stored chromatograms such as the TIC sum more than the subset holds; {} left out",
                self.untrue_sums
            ));
        }
        Ok(())
    }
}

fn positions_within(values: &[f64], range: Interval) -> Vec<usize> {
    let positions = 0..values.len();
    positions.filter(|&at| range.contains(values[at])).collect()
}
