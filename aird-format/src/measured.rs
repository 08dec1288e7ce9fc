//! The integers that a timsTOF records, and the floats that they stand for.
//!
//! A spectrum may carry these beside its floats. They are an offer to the writer, which stores
//! them instead only if they give those very floats, so a stale copy can change no value.

mod calibration;

pub use self::calibration::{
    CORRECTION_TERMS, Calibration, Correction, FlightModel, MobilityModel, Model,
};
use crate::{Array, Spectrum, SpectrumMeta, simd};

/// Below this many points a comparison sort is quicker than counting.
const LEAST_COUNTED_POINTS: usize = 256;
const DIGIT_BITS: u32 = 10;

/// One peak as the instrument wrote it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Point {
    /// The digitizer's sample, which stands for m/z.
    pub flight: u32,
    /// The step of the mobility ramp, from 0.
    pub scan: u32,
    /// The detector's count, before it is scaled to the accumulation time.
    pub count: u32,
}

/// A spectrum's points as integers, in the order of its floats.
#[derive(Clone, Debug, PartialEq)]
pub struct Measured {
    /// What turns the integers into floats.
    pub calibration: Calibration,
    /// One for each of the spectrum's points.
    pub points: Vec<Point>,
}

/// The array of each point's 1/K0, as msconvert names it.
pub fn mobility_array(values: Vec<f64>) -> Array {
    Array {
        name: "mean inverse reduced ion mobility array".to_owned(),
        accession: Some("MS:1003006".to_owned()),
        unit: Some("MS:1002814".to_owned()),
        values,
    }
}

impl Measured {
    /// The spectrum that these integers stand for, which carries them along.
    pub fn into_spectrum(self, meta: SpectrumMeta) -> Spectrum {
        let mut spectrum = Spectrum::new(meta, Vec::new(), Vec::new());
        let mut mobility = Vec::new();
        let calibration = &self.calibration;
        calibration.extend_mz(&self.points, &mut spectrum.mz);
        calibration.extend_intensity(&self.points, &mut spectrum.intensity);
        calibration.extend_mobility(&self.points, &mut mobility);
        spectrum.arrays.push(mobility_array(mobility));
        spectrum.measured = Some(Box::new(self));
        spectrum
    }

    /// Whether these integers give every array of the spectrum, bit for bit.
    pub fn explains(&self, spectrum: &Spectrum) -> bool {
        let [array] = &spectrum.arrays[..] else {
            return false;
        };
        let own = mobility_array(Vec::new());
        array.name == own.name
            && array.accession == own.accession
            && array.unit == own.unit
            && self.gives(&spectrum.mz, Calibration::extend_mz)
            && self.gives(&spectrum.intensity, Calibration::extend_intensity)
            && self.gives(&array.values, Calibration::extend_mobility)
    }

    fn gives(&self, values: &[f64], extend: fn(&Calibration, &[Point], &mut Vec<f64>)) -> bool {
        // Small enough to stay in the cache.
        const STRETCH: usize = 1024;
        if values.len() != self.points.len() {
            return false;
        }
        let mut own = Vec::new();
        for (points, values) in self.points.chunks(STRETCH).zip(values.chunks(STRETCH)) {
            own.clear();
            extend(&self.calibration, points, &mut own);
            let mut all_same = true;
            for (own, value) in own.iter().zip(values) {
                // A NaN's bits depend on the platform, so it must be stored as a float.
                all_same &= (own.to_bits() == value.to_bits()) & !own.is_nan();
            }
            if !all_same {
                return false;
            }
        }
        true
    }

    /// Orders the points as a file does. Those of one flight time keep their order.
    pub fn sort_by_flight(&mut self) {
        sort_stably(&mut self.points, |point| point.flight);
    }

    /// Orders the points as the instrument does. Those of one scan keep their order.
    pub fn sort_by_scan(&mut self) {
        sort_stably(&mut self.points, |point| point.scan);
    }
}

impl Spectrum {
    /// Keeps the integers at `indices`, or none if they no longer pair with the points.
    pub(crate) fn gather_measured(&mut self, indices: &[usize]) {
        self.measured.take_if(|it| it.points.len() != self.mz.len());
        if let Some(measured) = &mut self.measured {
            measured.points = indices.iter().map(|&it| measured.points[it]).collect();
        }
    }
}

impl Calibration {
    /// Appends each point's m/z.
    pub fn extend_mz(&self, points: &[Point], values: &mut Vec<f64>) {
        let start = values.len();
        let curve = self.flight_curve();
        append(values, points, |point| curve.mz(point.flight));
        if let Some(correction) = &self.model.flight.correction {
            for mz in &mut values[start..] {
                *mz = correction.apply(*mz);
            }
        }
    }

    /// Appends each point's intensity.
    pub fn extend_intensity(&self, points: &[Point], values: &mut Vec<f64>) {
        append(values, points, |point| self.intensity(point.count));
    }

    /// Appends each point's 1/K0.
    pub fn extend_mobility(&self, points: &[Point], values: &mut Vec<f64>) {
        let model = self.model.mobility;
        append(values, points, |point| model.at(f64::from(point.scan)));
    }
}

#[inline(always)]
fn append(values: &mut Vec<f64>, points: &[Point], value_of: impl Fn(&Point) -> f64) {
    let start = values.len();
    values.resize(start + points.len(), 0.0);
    simd::widest(
        #[inline(always)]
        || {
            for (value, point) in values[start..].iter_mut().zip(points) {
                *value = value_of(point);
            }
        },
    );
}

/// A radix sort: a frame has hundreds of thousands of points, and keys of 10 to 20 bits.
fn sort_stably(points: &mut Vec<Point>, key: impl Fn(&Point) -> u32) {
    if points.len() < LEAST_COUNTED_POINTS {
        return points.sort_by_key(key);
    }
    let used_bits = points.iter().fold(0, |bits, point| bits | key(point));
    let key_bits = u32::BITS - used_bits.leading_zeros();
    let mut sorted = vec![Point::default(); points.len()];
    for shift in (0..key_bits).step_by(DIGIT_BITS as usize) {
        let digit = |point: &Point| (key(point) >> shift) as usize % (1 << DIGIT_BITS);
        let mut places = [0usize; 1 << DIGIT_BITS];
        for point in points.iter() {
            places[digit(point)] += 1;
        }
        let mut total = 0;
        for place in &mut places {
            total += std::mem::replace(place, total);
        }
        for point in points.iter() {
            let place = &mut places[digit(point)];
            sorted[*place] = *point;
            *place += 1;
        }
        std::mem::swap(points, &mut sorted);
    }
}
