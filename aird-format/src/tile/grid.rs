//! Profile data is sampled at even steps of flight time or frequency, so a point's m/z follows
//! from its step number and a few constants of its spectrum.

use super::Column;
use crate::simd::{self, wide};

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
    #[inline(always)]
    pub fn mz(self, curve: &Curve, step: i64) -> f64 {
        let step = simd::to_float(step);
        let position = curve[0] + step * (curve[1] + step * (curve[2] + step * curve[3]));
        let mz = match self {
            Self::Linear => position,
            Self::Root => position * position,
            Self::InverseRoot => 1.0 / (position * position),
            Self::Inverse => 1.0 / position,
        };
        if mz.is_nan() { 0.0 } else { mz }
    }

    /// Replaces `mz` with what the grid gives for each point of a tile. `curves` are by tag.
    pub fn expected(self, curves: &[Curve], tags: &[u8], steps: &[i64], mz: &mut Vec<f64>) {
        mz.resize(tags.len(), 0.0);
        let mut start = 0;
        while let Some(&tag) = tags.get(start) {
            let end = start + wide! { count_leading(&tags[start..], tag) };
            let curve = curves.get(usize::from(tag)).copied().unwrap_or_default();
            self.fill(curve, &steps[start..end], &mut mz[start..end]);
            start = end;
        }
    }

    /// Fills `mz` with [`Spacing::mz`] of each step.
    pub fn fill(self, curve: Curve, steps: &[i64], mz: &mut [f64]) {
        // Spelled out so that each loop is compiled for its own spacing.
        wide! {
            match self {
                Self::Linear => Self::Linear.fill_inline(curve, steps, mz),
                Self::Root => Self::Root.fill_inline(curve, steps, mz),
                Self::InverseRoot => Self::InverseRoot.fill_inline(curve, steps, mz),
                Self::Inverse => Self::Inverse.fill_inline(curve, steps, mz),
            }
        }
    }

    #[inline(always)]
    fn fill_inline(self, curve: Curve, steps: &[i64], mz: &mut [f64]) {
        for (mz, &step) in mz.iter_mut().zip(steps) {
            *mz = self.mz(&curve, step);
        }
    }
}

#[inline(always)]
fn count_leading(tags: &[u8], tag: u8) -> usize {
    let mut count = 0;
    for word in tags.chunks(64) {
        let same = simd::mask(word, |other| other == tag).trailing_ones() as usize;
        count += same;
        if same < word.len() {
            break;
        }
    }
    count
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
