//! The points of zero intensity, which profile spectra have in stretches between their peaks.
//!
//! They are marked by the stretches' lengths, and left out of the intensity stream (SPEC.md 8.2).

use super::{CHUNK, NONZERO_TABLE, ZERO_TABLE, overcopy, overfill};
use crate::{
    Result,
    codec::bytes::bounded,
    simd::{self, wide},
    tile::{
        Role,
        symbols::{Sink, Source},
    },
};

/// The guides of the first zeros of a stretch.
const COUNTDOWN: [i64; CHUNK] = {
    let mut guides = [0; CHUNK];
    let mut place = 0;
    while place < CHUNK {
        guides[place] = -1 - place as i64;
        place += 1;
    }
    guides
};

/// Where a tile's zeros are. The stretches cover every point, or there are none.
#[derive(Default)]
pub struct Zeros {
    stretches: Vec<Stretch>,
}

/// Some points that are not zero, and the zeros after them. Only the first stretch may lack the
/// former, and only the last the latter.
#[derive(Clone, Copy)]
struct Stretch {
    nonzero: usize,
    zeros: usize,
}

impl Zeros {
    /// Finds the intensities that are +0.
    pub fn of(intensities: &[f64]) -> Self {
        // The places at which zeros begin and end, in turn.
        let mut turns = Vec::new();
        wide! {
            let mut after_zero = 0;
            for (word, values) in intensities.chunks(64).enumerate() {
                let zeros = simd::mask(values, |value| value.to_bits() == 0);
                let changes = zeros ^ (zeros << 1 | after_zero);
                turns.extend(simd::set_bits(changes).map(|place| word * 64 + place));
                after_zero = zeros >> 63;
            }
        }
        turns.extend([intensities.len(); 2]);
        let mut stretches = Vec::with_capacity(turns.len() / 2);
        let mut done = 0;
        for &[first_zero, end] in turns.as_chunks().0 {
            if end > done {
                stretches.push(Stretch {
                    nonzero: first_zero - done,
                    zeros: end - first_zero,
                });
            }
            done = end;
        }
        Self { stretches }
    }

    /// Whether no points are marked either way, as when the recipe does not set zeros apart.
    pub fn is_empty(&self) -> bool {
        self.stretches.is_empty()
    }

    pub fn clear(&mut self) {
        self.stretches.clear();
    }

    pub fn emit<S: Sink + ?Sized>(&self, sink: &mut S) {
        for stretch in &self.stretches {
            sink.put(NONZERO_TABLE, stretch.nonzero as i64);
            if stretch.zeros > 0 {
                sink.put(ZERO_TABLE, stretch.zeros as i64);
            }
        }
    }

    pub(in crate::tile) fn decode(
        &mut self,
        source: &mut impl Source,
        points: usize,
    ) -> Result<()> {
        self.stretches.clear();
        wide! {
            let mut left = points;
            while left > 0 {
                let least = usize::from(left < points);
                let nonzero = stretch_length(source.next(NONZERO_TABLE), least, left)?;
                left -= nonzero;
                let zeros = match left {
                    0 => 0,
                    _ => stretch_length(source.next(ZERO_TABLE), 1, left)?,
                };
                left -= zeros;
                self.stretches.push(Stretch { nonzero, zeros });
            }
            Ok(())
        }
    }

    /// Replaces `kept` with those of `all` that belong to points that are not zero.
    #[inline(always)]
    pub fn leave_out<T: Copy>(&self, all: &[T], kept: &mut Vec<T>) {
        kept.clear();
        kept.extend_from_slice(all);
        if self.is_empty() {
            return;
        }
        let mut point = 0;
        let mut count = 0;
        for stretch in &self.stretches {
            overcopy(&mut kept[count..], stretch.nonzero, &all[point..]);
            count += stretch.nonzero;
            point += stretch.nonzero + stretch.zeros;
        }
        kept.truncate(count);
    }

    /// Replaces `kept` with the roles of the points that are not zero, for which a zero ends a run.
    pub fn nonzero_roles(&self, all: &[Role], kept: &mut Vec<Role>) {
        self.leave_out(all, kept);
        let mut start = 0;
        for stretch in &self.stretches {
            let roles = &mut kept[start..][..stretch.nonzero];
            for (role, restarted) in roles.iter_mut().zip([Role::Head, Role::Second]) {
                *role = if role.continues() { restarted } else { *role };
            }
            start += stretch.nonzero;
        }
    }

    /// Fills `all` with `nonzero`, and with 0 at the zeros.
    pub(in crate::tile) fn put_back(&self, nonzero: &[f64], all: &mut [f64]) {
        wide! {
            let mut point = 0;
            let mut taken = 0;
            for stretch in &self.stretches {
                overcopy(&mut all[point..], stretch.nonzero, &nonzero[taken..]);
                taken += stretch.nonzero;
                point += stretch.nonzero;
                overfill(&mut all[point..], stretch.zeros, 0.0);
                point += stretch.zeros;
            }
        }
    }

    /// Fills `guide` with minus each zero's place in its stretch, counted from 1. The other points
    /// get their intensity keys, or 0 before those are known.
    pub fn guide(&self, intensity_keys: Option<&[i64]>, guide: &mut [i64]) {
        if self.is_empty() {
            return match intensity_keys {
                Some(keys) => guide.copy_from_slice(keys),
                None => guide.fill(0),
            };
        }
        wide! {
            let mut point = 0;
            let mut taken = 0;
            for &Stretch { nonzero, zeros } in &self.stretches {
                match intensity_keys {
                    Some(keys) => overcopy(&mut guide[point..], nonzero, &keys[taken..]),
                    None => overfill(&mut guide[point..], nonzero, 0),
                }
                taken += nonzero;
                point += nonzero;
                overcopy(&mut guide[point..], zeros.min(CHUNK), &COUNTDOWN);
                for place in CHUNK..zeros {
                    guide[point + place] = -1 - place as i64;
                }
                point += zeros;
            }
        }
    }
}

#[inline(always)]
fn stretch_length(stored: i64, least: usize, most: usize) -> Result<usize> {
    let beyond_least = stored.wrapping_sub(least as i64);
    Ok(least + bounded(beyond_least, most - least, "a run of zeros")?)
}
