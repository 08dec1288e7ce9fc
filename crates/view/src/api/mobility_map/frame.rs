//! A frame: the neighbouring spectra of one time and MS level.
//!
//! That is a spectrum for each window where points have their own mobility, and a spectrum for
//! each scan where they do not.

use std::ops::Range;

use aird_format::{Result, Spectrum, SpectrumMeta};
use aird_reader::Run;
use serde::Serialize;

/// No frame has more scans, so spectra whose times are all the same cannot make one endless.
const MAX_FRAME_SPECTRA: usize = 4096;
/// How far past a survey frame the windows of its cycle are looked for.
const MAX_CYCLE_SPECTRA: usize = 1 << 15;

pub(super) struct Ion {
    pub mz: f64,
    pub mobility: f64,
    pub intensity: f64,
}

/// An isolation window as a rectangle on the map.
#[derive(PartialEq, Serialize)]
pub(super) struct Outline {
    mz: (f64, f64),
    mobility: (f64, f64),
    /// Its first spectrum.
    index: usize,
}

pub(super) struct Frame {
    pub ms_level: u8,
    /// The accession of the mobilities' unit, where the source states it.
    pub unit: Option<String>,
    pub ions: Vec<Ion>,
    /// The frame's own windows; for a survey frame, those of the cycle that follows.
    pub windows: Vec<Outline>,
}

impl Frame {
    pub fn around(run: &Run, index: usize) -> Result<Self> {
        let own = run.meta(index)?;
        let members = members(run, &own)?;
        let windows = if own.ms_level == 1 {
            outlines(
                run,
                members.end..run.len().min(members.end + MAX_CYCLE_SPECTRA),
            )?
        } else {
            outlines(run, members.clone())?
        };
        let mut frame = Self {
            ms_level: own.ms_level,
            unit: None,
            ions: Vec::new(),
            windows,
        };
        for spectrum in run.spectra_at(members.collect())? {
            frame.add(&spectrum?);
        }
        Ok(frame)
    }

    fn add(&mut self, spectrum: &Spectrum) {
        let Some(mobilities) = spectrum.point_mobilities() else {
            return;
        };
        if let Some(array) = spectrum.arrays.iter().find(|array| array.is_mobility()) {
            self.unit.clone_from(&array.unit);
        }
        let points = spectrum.mz.iter().zip(&spectrum.intensity);
        for ((&mz, &intensity), &mobility) in points.zip(mobilities.iter()) {
            if mz.is_finite() && mobility.is_finite() {
                self.ions.push(Ion {
                    mz,
                    mobility,
                    intensity,
                });
            }
        }
    }
}

fn members(run: &Run, own: &SpectrumMeta) -> Result<Range<usize>> {
    let belongs = |index: usize| -> Result<bool> {
        let other = run.meta(index)?;
        Ok(own.rt.is_some() && other.rt == own.rt && other.ms_level == own.ms_level)
    };
    let mut members = own.index..own.index + 1;
    while members.start > 0 && members.len() < MAX_FRAME_SPECTRA && belongs(members.start - 1)? {
        members.start -= 1;
    }
    while members.end < run.len() && members.len() < MAX_FRAME_SPECTRA && belongs(members.end)? {
        members.end += 1;
    }
    Ok(members)
}

/// The distinct windows of the spectra in `indices`, up to the first survey spectrum.
fn outlines(run: &Run, indices: Range<usize>) -> Result<Vec<Outline>> {
    let mut outlines: Vec<Outline> = Vec::new();
    let mut previous_time = None;
    for index in indices {
        let meta = run.meta(index)?;
        if meta.ms_level == 1 {
            break;
        }
        let of_scan = meta.mobility.map(|mobility| (mobility, mobility));
        let mz = meta.window().and_then(|window| window.bounds);
        let (Some(mz), Some(mobility)) = (mz, meta.mobility_range.or(of_scan)) else {
            continue;
        };
        let is_one_scan = meta.mobility_range.is_none();
        match outlines.last_mut() {
            // Where each scan is a spectrum, a window is a stretch of them.
            Some(last) if is_one_scan && last.mz == mz && previous_time == meta.rt => {
                last.mobility.0 = last.mobility.0.min(mobility.0);
                last.mobility.1 = last.mobility.1.max(mobility.1);
            }
            _ => outlines.push(Outline {
                mz,
                mobility,
                index,
            }),
        }
        previous_time = meta.rt;
    }
    let corners = |it: &Outline| [it.mz.0, it.mz.1, it.mobility.0, it.mobility.1].map(f64::to_bits);
    outlines.sort_by_key(corners);
    outlines.dedup_by_key(|it| corners(it));
    Ok(outlines)
}
