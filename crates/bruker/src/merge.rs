//! Peak lists for search engines: a precursor's scans, from all its frames, merged into one.
//!
//! An ion leaves points in many scans and at a few neighbouring flight times. Each peak gathers
//! the points around the highest one that is left, so the total intensity does not change.

use std::collections::VecDeque;

use aird_format::{Spectrum, SpectrumMeta};

use crate::spectra::summarise;

/// Points this near a peak's highest one belong to it: about a timsTOF peak's width at half height.
const PEAK_WIDTH_PPM: f64 = 25.0;
/// The calibration of 1/K0 may change a little between two frames of one precursor.
const SAME_MOBILITY: f64 = 0.005;
/// The instrument returns to a precursor in the cycle that found it and in the next few.
const WAITING_CYCLES: usize = 8;

/// Takes a TDF run's spectra in order, and gives one peak list for each precursor.
///
/// Survey spectra and points outside the windows give none. A window that was not chosen from a
/// survey frame, as in DIA and PRM, gives a list for each frame.
#[derive(Default)]
pub struct Merger {
    /// By first appearance.
    waiting: VecDeque<Waiting>,
    cycle: usize,
}

struct Waiting {
    /// The cycle from which no more frames are expected.
    due: usize,
    meta: SpectrumMeta,
    points: Vec<Peak>,
}

#[derive(Clone, Copy)]
struct Peak {
    mz: f64,
    intensity: f64,
}

impl Merger {
    /// Takes the next spectrum, and returns the peak lists that are now complete.
    pub fn push(&mut self, spectrum: Spectrum) -> Vec<Spectrum> {
        if spectrum.meta.ms_level == 1 {
            self.cycle += 1;
        } else if !crate::is_outside_windows(&spectrum.meta) {
            self.hold(spectrum);
        }
        let mut complete = Vec::new();
        while let Some(first) = self.waiting.pop_front_if(|it| it.due <= self.cycle) {
            complete.push(first.into_peak_list());
        }
        complete
    }

    /// The peak lists that were still waiting.
    pub fn finish(&mut self) -> Vec<Spectrum> {
        let waiting = self.waiting.drain(..);
        waiting.map(Waiting::into_peak_list).collect()
    }

    fn hold(&mut self, spectrum: Spectrum) {
        let pairs = spectrum.mz.iter().zip(&spectrum.intensity);
        let points = pairs.map(|(&mz, &intensity)| Peak { mz, intensity });
        let meta = spectrum.meta;
        let mut newest_first = self.waiting.iter_mut().rev();
        if let Some(earlier) = newest_first.find(|it| is_same_precursor(&it.meta, &meta)) {
            return earlier.points.extend(points);
        }
        let wait = if was_chosen(&meta) { WAITING_CYCLES } else { 0 };
        self.waiting.push_back(Waiting {
            due: self.cycle + wait,
            meta,
            points: points.collect(),
        });
    }
}

/// Whether the precursor was found in a survey frame, which may itself be lost.
fn was_chosen(meta: &SpectrumMeta) -> bool {
    let precursor = meta.precursors.first();
    meta.parent_id.is_some() || precursor.is_some_and(|it| it.intensity.is_some())
}

/// These all come from one row of `Precursors`. The energy may be stepped from frame to frame.
fn is_same_precursor(a: &SpectrumMeta, b: &SpectrumMeta) -> bool {
    let (Some(first), Some(second)) = (a.precursors.first(), b.precursors.first()) else {
        return false;
    };
    first.selected_mz == second.selected_mz
        && first.intensity == second.intensity
        && first.charge == second.charge
        && a.parent_id == b.parent_id
        && (a.mobility.unwrap_or(0.0) - b.mobility.unwrap_or(0.0)).abs() < SAME_MOBILITY
        && was_chosen(a)
}

impl Waiting {
    fn into_peak_list(self) -> Spectrum {
        let peaks = gather_peaks(sum_equal(self.points));
        let mz = peaks.iter().map(|peak| peak.mz).collect();
        let intensity = peaks.iter().map(|peak| peak.intensity).collect();
        let mut spectrum = Spectrum::new(self.meta, mz, intensity);
        summarise(&mut spectrum);
        spectrum
    }
}

/// One point for each distinct m/z, ascending.
fn sum_equal(mut points: Vec<Peak>) -> Vec<Peak> {
    points.sort_by(|a, b| a.mz.total_cmp(&b.mz));
    points.dedup_by(|later, kept| {
        let is_equal = later.mz == kept.mz;
        if is_equal {
            kept.intensity += later.intensity;
        }
        is_equal
    });
    points
}

/// Each peak lies at the weighted mean of its points, which ascend in m/z.
fn gather_peaks(mut points: Vec<Peak>) -> Vec<Peak> {
    let mut highest_first: Vec<usize> = (0..points.len()).collect();
    highest_first.sort_by(|&a, &b| points[b].intensity.total_cmp(&points[a].intensity));
    let mut peaks = Vec::new();
    for top in highest_first {
        if points[top].intensity <= 0.0 {
            continue;
        }
        let centre = points[top].mz;
        let reach = centre.abs() * PEAK_WIDTH_PPM * 1e-6;
        let start = points[..top].partition_point(|point| point.mz < centre - reach);
        let length = points[top + 1..].partition_point(|point| point.mz <= centre + reach);
        let mut intensity = 0.0;
        let mut moment = 0.0;
        for point in &mut points[start..=top + length] {
            let taken = std::mem::take(&mut point.intensity);
            intensity += taken;
            moment += taken * (point.mz - centre);
        }
        let mz = centre + moment / intensity;
        peaks.push(Peak { mz, intensity });
    }
    peaks.sort_by(|a, b| a.mz.total_cmp(&b.mz));
    peaks
}
