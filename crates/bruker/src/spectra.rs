//! Cuts a frame into spectra, as msconvert does when it combines mobility scans.
//!
//! Every point lands in exactly one spectrum. Those outside all isolation windows, which
//! msconvert drops, share a spectrum that has no precursor.

use std::{collections::BTreeMap, ops::Range};

use aird_format::{
    Error, Interval, Representation, Result, Spectrum, SpectrumMeta,
    measured::{Measured, Point},
};

use crate::{
    blob::Scans,
    frames::Frame,
    isolations::{Isolation, Kind},
};

/// Ends the id of the spectrum that holds a frame's points outside its windows.
const OUTSIDE: &str = " scans=outside";
/// How many survey frames back a precursor's parent is found.
const REMEMBERED_SURVEYS: usize = 1024;

/// Whether a spectrum of a TDF run holds the points that lie outside its frame's windows.
pub fn is_outside_windows(meta: &SpectrumMeta) -> bool {
    meta.id.ends_with(OUTSIDE)
}

/// Fails if both spectra have the instrument's integers, and these differ. Equal intensities do
/// not prove that: scaling gives neighbouring counts the same one.
pub fn compare_integers(stored: &Spectrum, source: &Spectrum) -> Result<()> {
    let (Some(stored), Some(source)) = (&stored.measured, &source.measured) else {
        return Ok(());
    };
    let show = |it: &Point| format!("scan {}, flight {}, count {}", it.scan, it.flight, it.count);
    match stored
        .points
        .iter()
        .zip(&source.points)
        .find(|(a, b)| a != b)
    {
        Some((stored, source)) => Err(Error::corrupt(format!(
            "a point is {}; the source's is {}",
            show(stored),
            show(source)
        ))),
        None => Ok(()),
    }
}

/// What holds for every frame of a run.
#[derive(Clone, Copy)]
pub struct Acquisition {
    /// Above every flight-time index.
    pub samples: Option<f64>,
    pub mz_range: Option<Interval>,
}

/// A spectrum that still lacks its id.
pub struct Piece {
    pub spectrum: Spectrum,
    /// Absent for the points outside the windows.
    scans: Option<Range<u32>>,
    parent_frame: Option<i64>,
}

pub fn cut(frame: &Frame, scans: Scans, acquisition: &Acquisition) -> Result<Vec<Piece>> {
    check(frame, &scans, acquisition)?;
    let cutter = Cutter { frame, acquisition };
    let Scans { count, points } = scans;
    if frame.isolations.is_empty() && !frame.kind.is_pasef() {
        return Ok(vec![cutter.piece(points, Some(0..count))]);
    }
    let mut pieces = Vec::new();
    let mut outside = Vec::new();
    let mut rest = &points[..];
    for isolation in &frame.isolations {
        let range = isolation.scans_of(count);
        let start = rest.partition_point(|point| point.scan < range.start);
        let end = rest.partition_point(|point| point.scan < range.end);
        outside.extend_from_slice(&rest[..start]);
        let mut piece = cutter.piece(rest[start..end].to_vec(), Some(range));
        cutter.describe(&mut piece, isolation);
        pieces.push(piece);
        rest = &rest[end..];
    }
    outside.extend_from_slice(rest);
    if !outside.is_empty() {
        pieces.push(cutter.piece(outside, None));
    }
    Ok(pieces)
}

/// Blobs have no checksum, so all that the database knows of the points is held against them.
fn check(frame: &Frame, scans: &Scans, acquisition: &Acquisition) -> Result<()> {
    let mut counts = 0u64;
    let mut last_flight = 0;
    for point in &scans.points {
        counts += u64::from(point.count);
        last_flight = last_flight.max(point.flight);
    }
    if let Some(samples) = acquisition
        .samples
        .filter(|&it| f64::from(last_flight) > it)
    {
        return Err(Error::corrupt(format!(
            "it has a flight time of {last_flight} samples, but the digitizer takes {samples}"
        )));
    }
    let calibration = &frame.calibration;
    let mobility = |scan: u32| calibration.model.mobility.at(scan.into());
    let extremes = [
        calibration.mz(last_flight),
        mobility(0),
        mobility(scans.count),
    ];
    if !extremes.iter().all(|value| value.is_finite()) {
        return Err(Error::corrupt("its calibration gives no finite values"));
    }
    let Some(stated) = frame.summed_intensity.filter(|&sum| sum > 0.0) else {
        return Ok(());
    };
    // The instrument scales the sum; tools that rewrite runs sum the counts or the intensities.
    let is_stated = |sum: f64| (sum - stated).abs() <= 1.0;
    let scaled = counts as f64 * calibration.gain;
    let intensities = scans
        .points
        .iter()
        .map(|it| calibration.intensity(it.count));
    if is_stated(scaled) || is_stated(counts as f64) || is_stated(intensities.sum()) {
        return Ok(());
    }
    Err(Error::corrupt(format!(
        "its intensities sum to {scaled:.0}, but the database states {stated}"
    )))
}

struct Cutter<'a> {
    frame: &'a Frame,
    acquisition: &'a Acquisition,
}

impl Cutter<'_> {
    fn mobility(&self, scan: f64) -> f64 {
        self.frame.calibration.model.mobility.at(scan)
    }

    fn piece(&self, points: Vec<Point>, scans: Option<Range<u32>>) -> Piece {
        let mut meta = SpectrumMeta::default();
        meta.ms_level = if self.frame.kind == Kind::Survey {
            1
        } else {
            2
        };
        meta.rt = Some(self.frame.seconds);
        meta.polarity = self.frame.polarity;
        meta.representation = Some(Representation::Centroid);
        meta.analyser = Some("TOFMS".to_owned());
        meta.scan_ranges.extend(self.acquisition.mz_range);
        if let Some(scans) = &scans {
            let first = self.mobility(scans.start.into());
            let last = self.mobility((scans.end - 1).into());
            meta.mobility_range = Some((first.min(last), first.max(last)));
            meta.mobility = Some((first + last) / 2.0);
        }
        let calibration = self.frame.calibration;
        let measured = Measured {
            calibration,
            points,
        };
        let mut spectrum = measured.into_spectrum(meta);
        summarise(&mut spectrum);
        Piece {
            spectrum,
            scans,
            parent_frame: None,
        }
    }

    fn describe(&self, piece: &mut Piece, isolation: &Isolation) {
        let meta = &mut piece.spectrum.meta;
        meta.precursors.push(isolation.precursor.clone());
        if let Some(scan) = isolation.apex_scan {
            meta.mobility = Some(self.mobility(scan));
        }
        piece.parent_frame = isolation.parent_frame;
    }
}

/// Sets the total ion current and the base peak.
pub fn summarise(spectrum: &mut Spectrum) {
    let mut total = 0.0;
    let mut highest = 0;
    for (point, &intensity) in spectrum.intensity.iter().enumerate() {
        total += intensity;
        if intensity > spectrum.intensity[highest] {
            highest = point;
        }
    }
    spectrum.meta.tic = Some(total);
    spectrum.meta.base_peak_mz = spectrum.mz.get(highest).copied();
    spectrum.meta.base_peak_intensity = spectrum.intensity.get(highest).copied();
}

/// Gives spectra msconvert's ids, whose first number counts the spectra that msconvert writes.
#[derive(Default)]
pub struct Names {
    merged: usize,
    surveys: BTreeMap<i64, String>,
}

impl Names {
    pub fn name(&mut self, frame: i64, piece: Piece) -> Spectrum {
        let mut spectrum = piece.spectrum;
        let meta = &mut spectrum.meta;
        let Some(scans) = piece.scans else {
            meta.id = format!("frame={frame}{OUTSIDE}");
            return spectrum;
        };
        // These scans count from 1, and the end is included.
        meta.id = format!(
            "merged={} frame={frame} scanStart={} scanEnd={}",
            self.merged,
            scans.start + 1,
            scans.end
        );
        self.merged += 1;
        let parent = piece.parent_frame.and_then(|it| self.surveys.get(&it));
        meta.parent_id = parent.cloned();
        if meta.ms_level == 1 {
            self.surveys.insert(frame, meta.id.clone());
            if self.surveys.len() > REMEMBERED_SURVEYS {
                self.surveys.pop_first();
            }
        }
        spectrum
    }
}
