//! Keeps m/z's offset from a grid the same for as long as the values allow.
//!
//! Rounding each point by itself leaves a bit or so of noise in its offset, although the true one
//! is constant over a peak or a whole spectrum. With a mapping finer than it need be, several keys
//! give an acceptable value. Choosing among them so that the offset seldom changes leaves residuals
//! of 0, and the reader needs to know nothing of it.

use aird_format::tile::{INTENSITY, Keys, MZ, Mapping, Patch};

use super::Bound;
use crate::tiling::Points;

/// Keeps keys clear of the very edge of a bound, where rounding decides.
const MARGIN: f64 = 1.0 - 1.0 / 1024.0;

/// Ends included; empty if `low > high`.
#[derive(Clone, Copy)]
struct Span<T> {
    low: T,
    high: T,
}

impl Span<i64> {
    const ALL: Self = Self {
        low: i64::MIN,
        high: i64::MAX,
    };

    fn and(self, other: Self) -> Self {
        Self {
            low: self.low.max(other.low),
            high: self.high.min(other.high),
        }
    }

    fn is_empty(self) -> bool {
        self.low > self.high
    }

    /// `held` if it will do, and otherwise the middle, which errs least.
    fn choose(self, held: i64) -> i64 {
        if self.is_empty() || (self.low..=self.high).contains(&held) {
            return held;
        }
        self.low.midpoint(self.high)
    }
}

/// The offsets from `grid_keys` of a tile's m/z, for a fixed-point mapping with this `scale`.
pub fn offsets(
    points: &Points,
    grid_keys: &[i64],
    mapping: &Mapping,
    scale: f64,
    bound: Bound,
) -> Keys {
    let mz = &points.streams[MZ];
    let mut rooms = Vec::with_capacity(mz.len());
    let mut allowed = Vec::with_capacity(mz.len());
    for (point, &grid_key) in grid_keys.iter().enumerate() {
        let room = room(points, point, bound);
        allowed.push(Span {
            low: ceiling(room.low * scale).wrapping_sub(grid_key),
            high: ceiling(-room.high * scale)
                .wrapping_neg()
                .wrapping_sub(grid_key),
        });
        rooms.push(room);
    }
    let offsets = hold(points, &allowed);

    let keys: Vec<i64> = offsets
        .iter()
        .zip(grid_keys)
        .map(|(a, &b)| a.wrapping_add(b))
        .collect();
    let mut stored = Vec::new();
    mapping.values(0, &keys, &[], &mut stored);
    let mut patches = Vec::new();
    for (place, ((&source, &stored), room)) in mz.iter().zip(&stored).zip(&rooms).enumerate() {
        let fits = room.low <= stored && stored <= room.high && bound.allows(source, stored);
        if !fits && stored.to_bits() != source.to_bits() {
            patches.push(Patch::new(place, stored, source));
        }
    }
    Keys {
        keys: offsets,
        patches,
    }
}

/// The values that may stand for a point before the mapping rounds them to 32 bits, if it does.
#[inline]
fn room(points: &Points, point: usize, bound: Bound) -> Span<f64> {
    let mz = &points.streams[MZ];
    let own = mz[point];
    if bound == Bound::Exact {
        let single = own as f32;
        return Span {
            low: own - f64::from(single - single.next_down()) / 2.0 * MARGIN,
            high: own + f64::from(single.next_up() - single) / 2.0 * MARGIN,
        };
    }
    // Stored m/z must still ascend. So a point moves at most halfway to its neighbour, and not at
    // all towards one in another tile.
    let before = halfway(points, point, point.wrapping_sub(1));
    let after = halfway(points, point, point + 1);
    let reach = bound.reach(own) * MARGIN;
    Span {
        low: (own - reach).max(before),
        high: (own + reach).min(after),
    }
}

#[inline]
fn halfway(points: &Points, point: usize, neighbour: usize) -> f64 {
    let mz = &points.streams[MZ];
    if points.tags.get(neighbour) == Some(&points.tags[point]) {
        mz[point].midpoint(mz[neighbour])
    } else {
        mz[point]
    }
}

/// `value.ceil() as i64`, without a call on processors that have no such instruction.
#[inline]
fn ceiling(value: f64) -> i64 {
    let whole = value as i64;
    whole.saturating_add(i64::from((whole as f64) < value))
}

/// An offset for each point, within what it allows wherever that is anything.
fn hold(points: &Points, allowed: &[Span<i64>]) -> Vec<i64> {
    let mut offsets = Vec::with_capacity(allowed.len());
    let mut held = 0;
    while offsets.len() < allowed.len() {
        let (end, common) = stretch(points, allowed, offsets.len());
        held = common.choose(held);
        offsets.resize(end, held);
    }
    offsets
}

/// The end of a stretch of points from `start` that can share an offset, and the offsets that do.
fn stretch(points: &Points, allowed: &[Span<i64>], start: usize) -> (usize, Span<i64>) {
    let mut common = allowed[start];
    // The last place where a change is to be expected, and what is common before and since.
    let mut expected = None;
    let mut since = Span::ALL;
    for (point, &own) in allowed.iter().enumerate().skip(start + 1) {
        if change_is_expected(points, point) {
            expected = Some((point, common));
            since = Span::ALL;
        }
        since = since.and(own);
        if common.and(own).is_empty() {
            // A small change shows only some points late, but is cheaper where it is expected.
            return match expected {
                Some(earlier) if !since.is_empty() => earlier,
                _ => (point, common),
            };
        }
        common = common.and(own);
    }
    (allowed.len(), common)
}

/// Instruments correct each peak by itself, with the zeros that lead up to it.
#[inline]
fn change_is_expected(points: &Points, point: usize) -> bool {
    let intensity = &points.streams[INTENSITY];
    let after_gap = points.steps[point] != points.steps[point - 1].wrapping_add(1);
    let after_peak = intensity[point] == 0.0 && intensity[point - 1] != 0.0;
    after_gap || after_peak
}
