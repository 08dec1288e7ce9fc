//! Profile data is sampled at even steps of flight time or frequency, so a point's m/z follows
//! from its step number and a few constants of its spectrum.

use super::Column;

/// The power of m/z that advances evenly.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spacing {
    /// m/z itself: quadrupoles and ion traps.
    Linear,
    /// Its square root: time of flight.
    Root,
    /// The inverse of its square root: Orbitrap.
    InverseRoot,
    /// Its inverse: ion cyclotron resonance.
    Inverse,
}

impl Spacing {
    pub const ALL: [Self; 4] = [Self::Linear, Self::Root, Self::InverseRoot, Self::Inverse];

    #[inline]
    pub fn position(self, mz: f64) -> f64 {
        match self {
            Self::Linear => mz,
            Self::Root => mz.sqrt(),
            Self::InverseRoot => 1.0 / mz.sqrt(),
            Self::Inverse => 1.0 / mz,
        }
    }

    /// The m/z that `curve` gives at a step; 0 in place of a NaN, whose bits vary by machine.
    #[inline]
    pub fn mz(self, curve: &Curve, step: i64) -> f64 {
        let step = step as f64;
        let position = curve[0] + step * (curve[1] + step * (curve[2] + step * curve[3]));
        let mz = match self {
            Self::Linear => position,
            Self::Root => position * position,
            Self::InverseRoot => 1.0 / (position * position),
            Self::Inverse => 1.0 / position,
        };
        if mz.is_nan() { 0.0 } else { mz }
    }
}

/// One spectrum's constants: its polynomial from step number to position, lowest power first,
/// and from [`FIRST_SCALE`] on its scales of m/z and of intensity.
pub type Curve = [f64; CURVE_TERMS];
pub const CURVE_TERMS: usize = 6;
pub const FIRST_SCALE: usize = 4;

#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    pub spacing: Spacing,
    /// How the points' step numbers are coded.
    pub steps: Column,
}
