//! The spectra across many peak groups, decoded a *slab* of consecutive ones at a time.

use std::ops::{Range, RangeInclusive};

use aird_format::Result;
use rayon::prelude::*;

use super::{PeakGroup, probe::Scan};
use crate::extraction::Group;

/// Limits on the spectra that one thread holds at a time.
const SLAB_SPECTRA: usize = 256;
const SLAB_POINTS: usize = 2 << 20;
/// Over a longer gap between places, it is quicker to skip spectra than to decode them.
const MAX_GAP: usize = 8;
/// The most spectra on each side of an apex that are read for its core, and for a whole peak.
pub(crate) const CORE_FLANK: usize = 1;
pub(crate) const WHOLE_FLANK: usize = 12;
/// How far from a precursor its isotopes, and the ions that it may be one of, are probed for.
const PRECURSOR_REACH_TH: f64 = 4.5;

/// The spectra across one peak group.
pub(crate) struct Around<'a> {
    /// At least one, in order of time.
    pub scans: &'a [Scan],
    apex: usize,
}

impl Around<'_> {
    /// The spectrum nearest the apex.
    pub fn apex(&self) -> &Scan {
        &self.scans[self.apex]
    }

    /// The first and the last spectrum.
    pub fn ends(&self) -> [&Scan; 2] {
        [&self.scans[0], &self.scans[self.scans.len() - 1]]
    }

    /// The spectrum nearest the apex and its neighbours.
    pub fn core(&self) -> &[Scan] {
        let end = self.scans.len().min(self.apex + CORE_FLANK + 1);
        &self.scans[self.apex.saturating_sub(CORE_FLANK)..end]
    }
}

/// Calls `read` with the position of each peak group and the spectra of `group` across it, of
/// which at most `flank` lie on each side of the apex.
pub(crate) fn map_peak_groups<T: Send>(
    group: &Group,
    peaks: &[&PeakGroup],
    flank: usize,
    mz: RangeInclusive<f64>,
    read: impl Fn(usize, &Around) -> T + Sync,
) -> Result<Vec<T>> {
    let apexes: Vec<usize> = peaks.iter().map(|p| nearest(&group.rt, p.rt)).collect();
    let place = |(peak, &apex): (&&PeakGroup, &usize)| {
        let first = nearest(&group.rt, peak.bounds.0).clamp(apex.saturating_sub(flank), apex);
        first..nearest(&group.rt, peak.bounds.1).clamp(apex, apex + flank) + 1
    };
    let places: Vec<Range<usize>> = peaks.iter().zip(&apexes).map(place).collect();
    map_places(group, &places, mz, |position, scans| {
        let apex = apexes[position] - places[position].start;
        read(position, &Around { scans, apex })
    })
}

/// The position of the time nearest `time`, and of the later one if two are as near.
fn nearest(rt: &[f64], time: f64) -> usize {
    let later = rt.partition_point(|&rt| rt < time).min(rt.len() - 1);
    match later.checked_sub(1) {
        Some(earlier) if time - rt[earlier] < rt[later] - time => earlier,
        _ => later,
    }
}

/// The m/z range of an MS1 spectrum that matters to some precursors.
pub(crate) fn precursor_range(mz: impl Iterator<Item = f64>) -> RangeInclusive<f64> {
    let mut low = f64::INFINITY;
    let mut high = f64::NEG_INFINITY;
    for mz in mz {
        low = low.min(mz);
        high = high.max(mz);
    }
    low - PRECURSOR_REACH_TH..=high + PRECURSOR_REACH_TH
}

pub(crate) const EVERY_MZ: RangeInclusive<f64> = f64::NEG_INFINITY..=f64::INFINITY;

/// The spectra behind consecutive points of a group's traces.
struct Slab {
    first: usize,
    scans: Vec<Scan>,
}

impl Slab {
    fn read(group: &Group, points: Range<usize>, mz: RangeInclusive<f64>) -> Result<Self> {
        // Spectra that are empty, out of time order or drift bins make rows differ from points.
        let rows = &group.rows[points.clone()];
        let first_row = rows.iter().copied().min().unwrap_or(0);
        let end_row = rows
            .iter()
            .max()
            .map_or(0, |&last| last + group.frame_length(last));
        let mut slots = vec![None; end_row - first_row];
        for (slot, &row) in rows.iter().enumerate() {
            slots[row - first_row..][..group.frame_length(row)].fill(Some(slot));
        }
        let mut scans: Vec<Scan> = rows.iter().map(|_| Scan::default()).collect();
        if mz == EVERY_MZ {
            for (scan, &row) in scans.iter_mut().zip(rows) {
                scan.reserve(group.series.point_counts()[row] as usize);
            }
        }
        let series = group.series.slice(first_row..end_row);
        series.visit_with_mobility(mz, |row, mz, intensity, mobility| {
            if let Some(slot) = slots[row] {
                scans[slot].push(mz, intensity, mobility);
            }
        })?;
        if series.has_frames() {
            scans.iter_mut().for_each(Scan::sort);
        }
        Ok(Self {
            first: points.start,
            scans,
        })
    }
}

/// Calls `read` with the position of each place and its spectra, which hold the points in `mz`.
///
/// A *place* is a range of a group's points, and is not empty. The results are in their order.
fn map_places<T: Send>(
    group: &Group,
    places: &[Range<usize>],
    mz: RangeInclusive<f64>,
    read: impl Fn(usize, &[Scan]) -> T + Sync,
) -> Result<Vec<T>> {
    let mut by_time: Vec<usize> = (0..places.len()).collect();
    by_time.sort_by_key(|&place| places[place].start);
    let read_slab = |plan: SlabPlan| {
        let slab = Slab::read(group, plan.points, mz.clone())?;
        let results = plan.places.iter().map(|&place| {
            let Range { start, end } = places[place];
            let scans = &slab.scans[start - slab.first..end - slab.first];
            (place, read(place, scans))
        });
        Ok(results.collect())
    };
    let plans = plan_slabs(group, places, &by_time);
    let slabs: Vec<Result<Vec<(usize, T)>>> = plans.into_par_iter().map(read_slab).collect();
    let mut results: Vec<Option<T>> = places.iter().map(|_| None).collect();
    for slab in slabs {
        for (place, result) in slab? {
            results[place] = Some(result);
        }
    }
    Ok(results.into_iter().flatten().collect())
}

struct SlabPlan<'a> {
    points: Range<usize>,
    places: &'a [usize],
}

fn plan_slabs<'a>(
    group: &Group,
    places: &[Range<usize>],
    mut by_time: &'a [usize],
) -> Vec<SlabPlan<'a>> {
    let counts = group.series.point_counts();
    // Neighbouring slabs overlap by a place, so a slab of huge spectra still holds a few places.
    let longest_place = places.iter().map(Range::len).max().unwrap_or(0);
    let mut plans = Vec::new();
    while let Some(&first) = by_time.first() {
        let mut points = places[first].clone();
        let mut held = 0;
        let rows = group.rows[points.start..].iter().take(SLAB_SPECTRA);
        let fitting = rows.take_while(|&&row| {
            let frame = &counts[row..][..group.frame_length(row)];
            held += frame.iter().map(|&count| count as usize).sum::<usize>();
            held <= SLAB_POINTS
        });
        let limit = points.start + fitting.count().max(2 * longest_place);
        let mut taken = 0;
        for place in by_time.iter().map(|&place| &places[place]) {
            if place.start > points.end + MAX_GAP || place.end > limit {
                break;
            }
            points.end = points.end.max(place.end);
            taken += 1;
        }
        let (places, rest) = by_time.split_at(taken);
        plans.push(SlabPlan { points, places });
        by_time = rest;
    }
    plans
}
