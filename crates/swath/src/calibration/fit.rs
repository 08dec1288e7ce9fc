//! Fits the hits' times, m/z and mobilities, and turns what scatter is left into widths.
//!
//! Some hits are wrong and some ions are shared, so scatter is always read from quantiles.

use std::fmt;

use aird_format::Result;

use super::{
    CalibrationOptions,
    search::{Hit, Sighting, Spread},
};
use crate::{
    FitOptions, MzWindow, TimeMap, TimeModel,
    correction::{Correction, MzCorrection, Part},
    curve::Curve,
    picking::profile::quantile,
    time_map::{Shape, Trend, outliers},
};

/// Nine tenths of normal errors are smaller than this many deviations.
const NINTH_DECILE: f64 = 1.645;
/// The share of normal errors within one deviation.
const WITHIN_ONE_DEVIATION: f64 = 0.683;
/// How far windows reach, in deviations. Libraries' errors of time have heavy tails.
const TIME_REACH: f64 = 4.5;
const MZ_REACH: f64 = 3.0;
const MOBILITY_REACH: f64 = 3.5;
/// How far they reach for the width of the peak itself, in its deviations.
const PEAK_REACH: f64 = 1.5;
/// The scatter of so few points is doubled, since it may be small by chance.
const FEW_POINTS: f64 = 8.0;
const MIN_WINDOW_PPM: f64 = 6.0;
const MIN_IONS: usize = 10;
const MIN_MOBILITIES: usize = 3;
/// Errors of m/z further than this many median distances from the median are left out.
const MZ_OUTLIER: f64 = 6.0;

fn median(values: impl Iterator<Item = f64>) -> f64 {
    quantile(values.collect(), 0.5)
}

/// A deviation that few normal errors would exceed by chance, and that a tenth of wild ones leaves
/// as it is.
fn cautious_deviation(errors: &[f64]) -> f64 {
    let caution = 1.0 + FEW_POINTS / errors.len().max(1) as f64;
    caution * quantile(errors.to_vec(), 0.9) / NINTH_DECILE
}

/// Rounds up to two significant digits, so that the report states exactly what is used.
fn rounded_up(width: f64) -> f64 {
    let exponent = width.log10().floor() as i32 - 1;
    let scale = 10f64.powi(exponent.abs());
    if exponent < 0 {
        (width * scale).ceil() / scale
    } else {
        (width / scale).ceil() * scale
    }
}

pub(super) struct TimeFit {
    pub map: TimeMap,
    deviation: f64,
}

impl TimeFit {
    /// Refuses anchors as `--irt` alone would, and drops the hits that are outliers.
    pub fn of_anchors(
        hits: &mut Vec<Hit>,
        sought: usize,
        fit: &FitOptions,
        choices: &CalibrationOptions,
    ) -> Result<Self> {
        let (_, kept) = outliers::fit(pairs(hits), sought, fit)?;
        Self::through(hits, &kept, sought, choices)
    }

    /// Drops the hits that are outliers.
    pub fn refined(hits: &mut Vec<Hit>, choices: &CalibrationOptions) -> Result<Self> {
        let mut kept = pairs(hits);
        outliers::drop_far_pairs(&mut kept, TimeModel::Lowess)?;
        Self::through(hits, &kept, hits.len(), choices)
    }

    fn through(
        hits: &mut Vec<Hit>,
        kept: &[(f64, f64)],
        sought: usize,
        choices: &CalibrationOptions,
    ) -> Result<Self> {
        hits.retain(|hit| kept.contains(&(hit.rt, hit.library_rt)));
        let mut shapes: Vec<Shape> = Shape::curves(kept.len()).collect();
        if choices.keep_time_model && choices.fit.model == TimeModel::Linear {
            shapes.clear();
        }
        if shapes.is_empty() || !choices.keep_time_model {
            shapes.insert(0, Shape::Line);
        }
        let to_seconds: Vec<(f64, f64)> = kept.iter().map(|&(rt, stated)| (stated, rt)).collect();
        let trend = Trend::of(&to_seconds, shapes)?;
        Ok(Self {
            map: TimeMap::of_shape(kept, trend.shape, sought)?,
            deviation: cautious_deviation(&trend.errors),
        })
    }

    /// The full width in seconds, with room on each side for a wide peak's far half and some
    /// baseline.
    pub fn window(&self, hits: &[Hit]) -> f64 {
        let peak_width = median(hits.iter().map(|hit| hit.width));
        rounded_up((2.0 * (TIME_REACH * self.deviation + peak_width)).max(1.0))
    }
}

fn pairs(hits: &[Hit]) -> Vec<(f64, f64)> {
    hits.iter().map(|hit| (hit.rt, hit.library_rt)).collect()
}

/// An ion of a hit, with its mean error in ppm.
struct Measured<'a> {
    ion: &'a Sighting,
    rt: f64,
    error: f64,
}

impl<'a> Measured<'a> {
    fn new(hit: &Hit, ion: &'a Sighting) -> Self {
        let intensity: f64 = ion.errors.iter().map(|error| error.intensity).sum();
        let moment: f64 = ion.errors.iter().map(|e| e.intensity * e.mean).sum();
        Self {
            ion,
            rt: hit.rt,
            error: moment / intensity,
        }
    }
}

pub(super) struct MzFit {
    pub correction: MzCorrection,
    pub window: MzWindow,
    /// The least, the median and the greatest correction of any ion.
    corrections: [f64; 3],
    /// What scatter is left in one spectrum, for the fainter half of the ions.
    deviation: f64,
}

impl MzFit {
    pub fn of_fragments(hits: &[Hit]) -> Option<Self> {
        let ions = (hits.iter())
            .flat_map(|hit| hit.fragments.iter().map(move |ion| Measured::new(hit, ion)));
        Self::of(ions.collect())
    }

    pub fn of_precursors(hits: &[Hit]) -> Option<Self> {
        let ions =
            (hits.iter()).filter_map(|hit| Some(Measured::new(hit, hit.precursor.as_ref()?)));
        Self::of(ions.collect())
    }

    fn of(mut ions: Vec<Measured>) -> Option<Self> {
        let centre = median(ions.iter().map(|one| one.error));
        let usual = median(ions.iter().map(|one| (one.error - centre).abs()));
        ions.retain(|one| (one.error - centre).abs() <= MZ_OUTLIER * usual);
        if ions.len() < MIN_IONS {
            return None;
        }
        let by_mz = part(ions.iter().map(|one| (one.ion.mz, one.error)).collect())?;
        // The ions of one hit share their spectra's errors, so together they are one point.
        let drifts = ions.chunk_by(|a, b| a.rt == b.rt).map(|same| {
            let left = same.iter().map(|one| one.error - by_mz.at(one.ion.mz));
            (same[0].rt, left.sum::<f64>() / same.len() as f64)
        });
        let correction = MzCorrection {
            by_time: part(drifts.collect()),
            by_mz: Some(by_mz),
        };

        let mut corrections = Vec::new();
        let mut left: Vec<Spread> = Vec::new();
        for one in &ions {
            let expected = correction.error_ppm(one.ion.mz, correction.drift_ppm(one.rt));
            corrections.push(expected);
            left.extend(one.ion.errors.iter().map(|&error| Spread {
                mean: (error.mean - expected).abs(),
                ..error
            }));
        }
        let peak_deviation = median(left.iter().map(|error| error.deviation));
        // Whether a precursor is found is decided among faint ions, which err the most.
        left.sort_by(|a, b| a.intensity.total_cmp(&b.intensity));
        let faint = left[..left.len() / 2].iter().map(|error| error.mean);
        let deviation = quantile(faint.collect(), WITHIN_ONE_DEVIATION);
        let caution = 1.0 + FEW_POINTS / ions.len() as f64;
        let reach = f64::hypot(MZ_REACH * caution * deviation, PEAK_REACH * peak_deviation);
        Some(Self {
            correction,
            window: MzWindow::Ppm(rounded_up((2.0 * reach).max(MIN_WINDOW_PPM).ceil())),
            corrections: [0.0, 0.5, 1.0].map(|share| quantile(corrections.clone(), share)),
            deviation,
        })
    }
}

impl Correction {
    /// The m/z errors of some hits, as far as they tell.
    pub(super) fn of_mz(hits: &[Hit]) -> Self {
        let mut correction = Self::default();
        if let Some(fragments) = MzFit::of_fragments(hits) {
            correction.set_mz(fragments, MzFit::of_precursors(hits));
        }
        correction
    }

    /// Without a fit of its own, MS1 is taken to err as MS2 does.
    pub(super) fn set_mz(&mut self, fragments: MzFit, precursors: Option<MzFit>) {
        self.precursors = precursors.as_ref().unwrap_or(&fragments).correction.clone();
        self.fragments = fragments.correction;
    }
}

fn part(points: Vec<(f64, f64)>) -> Option<Part> {
    // Errors of m/z are smooth, and have many points, so the two stiffest curves are enough.
    let curves = Shape::curves(points.len() / 4).take(2);
    let shapes = [Shape::Level, Shape::Line].into_iter().chain(curves);
    let shape = Trend::of(&points, shapes).ok()?.shape;
    let places = points.iter().map(|point| point.0);
    Some(Part {
        curve: shape.fit(&points).ok()?,
        first: places.clone().fold(f64::INFINITY, f64::min),
        last: places.fold(f64::NEG_INFINITY, f64::max),
    })
}

impl fmt::Display for MzFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [least, median, greatest] = self.corrections;
        write!(
            f,
            "{median:+.1} ppm ({least:+.1} to {greatest:+.1}) corrected, scatter {:.1} ppm",
            self.deviation
        )
    }
}

pub(super) struct MobilityFit {
    /// From the library's mobility to the run's.
    pub line: Curve,
    pub window: f64,
    deviation: f64,
}

impl MobilityFit {
    /// `None` unless both the run and the library have mobilities.
    pub fn of(hits: &[Hit]) -> Option<Self> {
        let mut pairs = Vec::new();
        let mut peak_deviations = Vec::new();
        for hit in hits {
            let seen: Vec<Spread> = hit
                .fragments
                .iter()
                .filter_map(|ion| ion.mobility)
                .collect();
            if let Some(stated) = hit.library_mobility.filter(|_| !seen.is_empty()) {
                pairs.push((median(seen.iter().map(|ion| ion.mean)), stated));
                // Any other ion in the probe widens it, so the narrower ones are nearer the truth.
                peak_deviations.push(quantile(seen.iter().map(|i| i.deviation).collect(), 0.25));
            }
        }
        if pairs.len() < MIN_MOBILITIES {
            return None;
        }
        outliers::drop_far_pairs(&mut pairs, TimeModel::Linear).ok()?;
        let points: Vec<(f64, f64)> = pairs.iter().map(|&(seen, stated)| (stated, seen)).collect();
        let deviation = cautious_deviation(&Trend::of(&points, [Shape::Line]).ok()?.errors);
        let reach = MOBILITY_REACH * deviation + PEAK_REACH * quantile(peak_deviations, 0.5);
        if !reach.is_normal() {
            return None;
        }
        Some(Self {
            line: Shape::Line.fit(&points).ok()?,
            window: rounded_up(2.0 * reach),
            deviation,
        })
    }
}

impl fmt::Display for MobilityFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (slope, intercept) = self.line.as_line().unwrap_or_default();
        write!(
            f,
            "measured = {intercept:.4} {slope:+.4} * library, scatter {:.4}",
            self.deviation
        )
    }
}
