use aird_format::{Precursor, SpectrumMeta};

/// Gives each MS2 spectrum one of the user's isolation windows.
pub(super) struct Windows<'a> {
    windows: &'a [(f64, f64)],
    since_ms1: usize,
    unmatched: usize,
}

impl<'a> Windows<'a> {
    pub(super) fn new(windows: &'a [(f64, f64)]) -> Self {
        Self {
            windows,
            since_ms1: 0,
            unmatched: 0,
        }
    }

    /// Chooses by the precursor's m/z or, where there is none, by the place in the cycle.
    pub(super) fn apply(&mut self, meta: &mut SpectrumMeta) {
        if meta.ms_level == 1 {
            self.since_ms1 = 0;
        }
        if meta.ms_level != 2 || self.windows.is_empty() {
            return;
        }
        let centre = |(lower, upper): (f64, f64)| (lower + upper) / 2.0;
        let window = match meta.window().map(|window| window.target) {
            None => Some(self.windows[self.since_ms1 % self.windows.len()]),
            Some(mz) => (self.windows.iter().copied())
                .filter(|(lower, upper)| (lower..=upper).contains(&&mz))
                .min_by(|&a, &b| (centre(a) - mz).abs().total_cmp(&(centre(b) - mz).abs())),
        };
        self.since_ms1 += 1;
        let Some((lower, upper)) = window else {
            self.unmatched += 1;
            return;
        };
        if meta.precursors.is_empty() {
            meta.precursors.push(Precursor::default());
        }
        let (precursor, target) = (&mut meta.precursors[0], centre((lower, upper)));
        precursor.target_mz = Some(target);
        (precursor.lower_offset, precursor.upper_offset) =
            (Some(target - lower), Some(upper - target));
    }

    pub(super) fn warning(&self) -> Option<String> {
        let count = self.unmatched;
        (count > 0).then(|| {
            format!("{count} MS2 spectra lie in none of the given windows, and keep their own")
        })
    }
}
