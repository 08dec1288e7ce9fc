//! The formulas that turn a timsTOF's integers into m/z, 1/K0 and intensity.
//!
//! They use only operations that IEEE 754 rounds exactly, in the order that SPEC.md gives, so
//! every platform gets the same bits. Reordering any of them changes what stored files mean.

use crate::{
    Result,
    codec::bytes::{Cursor, Put, unknown},
    tile::exp,
};

/// The number of coefficients of a [`Correction`].
pub const CORRECTION_TERMS: usize = 7;
/// From this squared distance on, a correction has faded to far below the last bit of m/z.
const FADED: f64 = 64.0;

/// Everything that one frame's integers need.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Calibration {
    /// The constants that many frames share.
    pub model: Model,
    /// How far the flight tube's temperature has moved the calibration; 1 for not at all.
    pub drift: f64,
    /// What counts are multiplied by.
    pub gain: f64,
}

/// The instrument's calibration of both axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Model {
    /// From flight time to m/z.
    pub flight: FlightModel,
    /// From scan to 1/K0.
    pub mobility: MobilityModel,
}

/// A flight time that is quadratic in the root of m/z.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FlightModel {
    /// The time between samples, in nanoseconds.
    pub timebase: f64,
    /// The time of sample 0.
    pub delay: f64,
    /// The flight time of a mass of 0.
    pub origin: f64,
    /// 10^12 over the square of the linear coefficient.
    pub stiffness: f64,
    /// The quadratic coefficient.
    pub curvature: f64,
    /// Subtracted from every m/z.
    pub shift: f64,
    /// What is subtracted after that, if anything.
    pub correction: Option<Correction>,
}

/// A polynomial in m/z, which fades outside the range that it was fitted to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Correction {
    /// The lowest m/z of the range.
    pub low: f64,
    /// The highest.
    pub high: f64,
    /// The coefficients, the constant first.
    pub terms: [f64; CORRECTION_TERMS],
}

/// A mobility that is linear in the reciprocal of the ramp's voltage.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MobilityModel {
    /// The scan at which the ramp starts.
    pub first_scan: f64,
    /// The scans that ions take to leave the tunnel.
    pub transit_scans: f64,
    /// The voltage at the ramp's start.
    pub first_volts: f64,
    /// Its change with each scan.
    pub volts_per_scan: f64,
    /// K0 at an infinite voltage.
    pub intercept: f64,
    /// K0's growth with the reciprocal of the voltage.
    pub slope: f64,
}

/// A [`FlightModel`] at one frame's temperature.
pub(super) struct FlightCurve {
    model: FlightModel,
    linear: f64,
    quadratic: f64,
}

impl Calibration {
    pub(super) fn flight_curve(&self) -> FlightCurve {
        let model = self.model.flight;
        FlightCurve {
            model,
            linear: 1e6 / (model.stiffness * self.drift).sqrt(),
            quadratic: model.curvature / self.drift,
        }
    }

    /// The m/z of one flight-time index.
    pub fn mz(&self, flight: u32) -> f64 {
        let mz = self.flight_curve().mz(flight);
        match &self.model.flight.correction {
            Some(correction) => correction.apply(mz),
            None => mz,
        }
    }

    /// The intensity of a count.
    #[inline(always)]
    pub fn intensity(&self, count: u32) -> f64 {
        (f64::from(count) * self.gain + 0.5).floor()
    }
}

impl FlightCurve {
    /// The m/z before any correction.
    #[inline(always)]
    pub(super) fn mz(&self, flight: u32) -> f64 {
        let model = &self.model;
        let time = model.delay + model.timebase * f64::from(flight) - model.origin;
        // This form of the root loses no digits as the quadratic term vanishes.
        let discriminant = self.linear * self.linear + 4.0 * self.quadratic * time;
        let root = 2.0 * time / (self.linear + discriminant.sqrt());
        root * root - model.shift
    }
}

impl Correction {
    #[inline]
    pub(super) fn apply(&self, mz: f64) -> f64 {
        let nearest = mz.max(self.low).min(self.high);
        let mut error = 0.0;
        for term in self.terms.iter().rev() {
            error = error * nearest + term;
        }
        let squared_distance = (mz - nearest) * (mz - nearest);
        if squared_distance == 0.0 {
            mz - error
        } else if squared_distance < FADED {
            mz - error / exp(squared_distance)
        } else {
            mz
        }
    }
}

impl MobilityModel {
    /// The 1/K0 of a scan, which may be fractional, in V·s/cm².
    #[inline(always)]
    pub fn at(&self, scan: f64) -> f64 {
        let elapsed = scan - self.first_scan - self.transit_scans;
        let volts = self.first_volts + self.volts_per_scan * elapsed;
        1.0 / (self.intercept + self.slope / volts.abs())
    }
}

impl Model {
    /// The fewest bytes that [`Model::write`] appends.
    pub(crate) const LEAST_BYTES: usize = 12 * 8 + 1;

    /// Appends the model as a recipe holds it.
    pub fn write(&self, out: &mut Vec<u8>) {
        let Self { flight, mobility } = self;
        let constants = [
            flight.timebase,
            flight.delay,
            flight.origin,
            flight.stiffness,
            flight.curvature,
            flight.shift,
            mobility.first_scan,
            mobility.transit_scans,
            mobility.first_volts,
            mobility.volts_per_scan,
            mobility.intercept,
            mobility.slope,
        ];
        for constant in constants {
            out.put_f64(constant);
        }
        out.push(u8::from(flight.correction.is_some()));
        if let Some(correction) = &flight.correction {
            out.put_f64(correction.low);
            out.put_f64(correction.high);
            for term in correction.terms {
                out.put_f64(term);
            }
        }
    }

    pub(crate) fn read(input: &mut Cursor) -> Result<Self> {
        let mut flight = FlightModel {
            timebase: input.f64()?,
            delay: input.f64()?,
            origin: input.f64()?,
            stiffness: input.f64()?,
            curvature: input.f64()?,
            shift: input.f64()?,
            correction: None,
        };
        let mobility = MobilityModel {
            first_scan: input.f64()?,
            transit_scans: input.f64()?,
            first_volts: input.f64()?,
            volts_per_scan: input.f64()?,
            intercept: input.f64()?,
            slope: input.f64()?,
        };
        flight.correction = match input.u8()? {
            0 => None,
            1 => Some(Correction::read(input)?),
            kind => return Err(unknown("m/z correction", kind)),
        };
        Ok(Self { flight, mobility })
    }
}

impl Correction {
    fn read(input: &mut Cursor) -> Result<Self> {
        let mut correction = Self {
            low: input.f64()?,
            high: input.f64()?,
            terms: [0.0; CORRECTION_TERMS],
        };
        for term in &mut correction.terms {
            *term = input.f64()?;
        }
        Ok(correction)
    }
}
