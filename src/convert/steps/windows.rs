//! Gives each MS2 spectrum one of the user's isolation windows.

use aird_bruker::is_outside_windows;
use aird_exchange::{Record, WINDOWS_REPLACED};
use aird_format::{Interval, Precursor, Result, SpectrumMeta};

use crate::convert::pipe::{Emit, Header, Step};

pub(super) struct Windows {
    windows: Vec<Interval>,
    /// The MS2 spectra since the last MS1 spectrum.
    place_in_cycle: usize,
    unmatched: usize,
}

impl Windows {
    pub fn new(windows: &[(f64, f64)]) -> Self {
        Self {
            windows: windows.iter().copied().map(Interval::from).collect(),
            place_in_cycle: 0,
            unmatched: 0,
        }
    }

    fn assign(&mut self, meta: &mut SpectrumMeta) {
        let window = match meta.window() {
            Some(own) => Interval::nearest_holding(&self.windows, own.target),
            None => Some(self.windows[self.place_in_cycle % self.windows.len()]),
        };
        self.place_in_cycle += 1;
        let Some(window) = window else {
            self.unmatched += 1;
            return;
        };
        if meta.precursors.is_empty() {
            meta.precursors.push(Precursor::default());
        }
        let precursor = &mut meta.precursors[0];
        precursor.target_mz = Some(window.centre());
        precursor.lower_offset = Some(window.centre() - window.low);
        precursor.upper_offset = Some(window.high - window.centre());
    }
}

impl Step for Windows {
    fn apply(&mut self, mut record: Record, emit: Emit) -> Result<()> {
        if let Record::Spectrum(spectrum, _) = &mut record {
            match spectrum.meta.ms_level {
                1 => self.place_in_cycle = 0,
                // A timsTOF's points outside its windows belong to none.
                2 if is_outside_windows(&spectrum.meta) => {}
                2 => self.assign(&mut spectrum.meta),
                _ => {}
            }
        }
        emit(record)
    }

    fn finish(&mut self, header: &mut Header, _: Emit) -> Result<()> {
        let history = &mut header.outline.description.history;
        if !history.iter().any(|change| change == WINDOWS_REPLACED) {
            history.push(WINDOWS_REPLACED.to_owned());
        }
        if self.unmatched > 0 {
            header.warnings.push(format!(
                "{} MS2 spectra lie in none of the given windows, and keep their own",
                self.unmatched
            ));
        }
        Ok(())
    }
}
