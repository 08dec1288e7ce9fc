//! What converters state misleadingly, and only a whole MS level shows.
//!
//! A method repeats its settings, so those recur. Bounds that were copied from each scan's peaks
//! differ from scan to scan and yet overlap. That tells the two apart.

use std::cmp::Ordering;

use aird_format::{Interval, ScanType};

use super::{
    energies,
    setup::{Isolation, Setup},
};

/// A setup, and the number of scans that have it.
pub type Counted<'a> = (&'a mut Setup, usize);

/// No window of DDA or PRM is as wide as this, in Th.
pub const NARROWEST_DIA_WINDOW: f64 = 5.0;
/// The stated bounds of all-ion scans are usually wider than this, and always wider than the next.
const USUAL_ALL_ION_WIDTH: f64 = 50.0;
const LEAST_ALL_ION_WIDTH: f64 = 10.0;
/// A window of unknown width reaches halfway to its neighbour, but within these distances in Th.
const UNKNOWN_REACH: Interval = Interval::new(1.0, 25.0);
/// No method has more scan ranges that overlap.
const MOST_SET_RANGES: usize = 50;
/// More windows than this that each come only a few times are DDA's repeats, and no cycle.
const MOST_RARE_WINDOWS: usize = 100;
const FREQUENT_SCANS: usize = 10;
/// Wide windows that all share this much of the widest are no method's; two may well be.
const SHARED_CORE: f64 = 0.6;
const FEWEST_CHANGING_WINDOWS: usize = 3;
/// A scan range was set if one scan in so many has exactly that.
const SET_RANGE_SHARE: usize = 10;

/// Distinct ranges with the number of scans that have each, ascending.
struct Tally(Vec<(Interval, usize)>);

impl Tally {
    fn new(ranges: impl Iterator<Item = (Interval, usize)>) -> Self {
        let mut ranges: Vec<_> = ranges.collect();
        ranges.sort_by(|&(a, _), &(b, _)| by_centre(a, b));
        let same = ranges.chunk_by(|(a, _), (b, _)| a == b);
        let merged = same.map(|same| (same[0].0, same.iter().map(|(_, scans)| scans).sum()));
        Self(merged.collect())
    }

    fn scans(&self) -> usize {
        self.scans_where(|_, _| true)
    }

    fn scans_where(&self, counts: impl Fn(Interval, usize) -> bool) -> usize {
        let counted = self
            .0
            .iter()
            .filter(|&&(range, scans)| counts(range, scans));
        counted.map(|(_, scans)| scans).sum()
    }

    fn are_mostly_one_offs(&self) -> bool {
        2 * self.scans_where(|_, scans| scans == 1) > self.scans()
    }

    /// Whether there are several, and most have the middle one's centre inside them.
    fn mostly_overlap(&self) -> bool {
        let Some((middle, _)) = self.0.get(self.0.len() / 2) else {
            return false;
        };
        let holds =
            |range: Interval, _| range.low < middle.centre() && middle.centre() < range.high;
        self.0.len() > 1 && 2 * self.scans_where(holds) > self.scans()
    }

    /// Whether there are several, which differ only near their ends.
    fn share_a_core(&self) -> bool {
        let mut core = Interval::ALL;
        let mut widest = 0f64;
        for (range, _) in &self.0 {
            core = Interval::new(core.low.max(range.low), core.high.min(range.high));
            widest = widest.max(range.width());
        }
        self.0.len() >= FEWEST_CHANGING_WINDOWS && core.width() > SHARED_CORE * widest
    }

    /// The ranges that too many scans have for chance.
    fn frequent(&self) -> Vec<Interval> {
        let least = self.scans().div_ceil(SET_RANGE_SHARE).max(3);
        let frequent = self.0.iter().filter(|&&(_, scans)| scans >= least);
        frequent.map(|&(range, _)| range).collect()
    }

    fn are_mostly_wider_than(&self, width: f64) -> bool {
        2 * self.scans_where(|range, _| range.width() > width) > self.scans()
    }
}

/// Recognises all-ion scans, whose "window" is their scan range or follows their peaks.
pub fn open_all_ion_windows(setups: &mut [Counted]) {
    let wide = setups
        .iter()
        .filter_map(|(setup, scans)| Some((wide_window(setup)?, *scans)));
    let wide = Tally::new(wide);
    // The same background ions may be the outermost again and again.
    let wander = (wide.are_mostly_one_offs() && wide.mostly_overlap()) || wide.share_a_core();
    let follow_peaks = wander && wide.are_mostly_wider_than(USUAL_ALL_ION_WIDTH);
    for (setup, _) in setups {
        let Some(window) = wide_window(setup) else {
            continue;
        };
        let extent = setup.extent();
        let is_scan_range = window.width() > USUAL_ALL_ION_WIDTH
            && (window.low - extent.low).abs() < 1.0
            && (window.high - extent.high).abs() < 1.0;
        if follow_peaks || is_scan_range || window.width().is_infinite() {
            setup.make_all_ion();
        }
    }
}

/// Recognises all-ion scans whose one "precursor" is the middle of their scan range.
pub fn open_nominal_precursors(setups: &mut [Counted]) {
    let is_nominal = |setup: &Setup| match setup.isolations[..] {
        [only] if only.stated.bounds.is_none() => {
            let extent = setup.extent();
            extent.width() > USUAL_ALL_ION_WIDTH && only.has_target(extent.centre())
        }
        _ => false,
    };
    if setups.iter().all(|(setup, _)| is_nominal(setup)) {
        setups
            .iter_mut()
            .for_each(|(setup, _)| setup.make_all_ion());
    }
}

fn wide_window(setup: &Setup) -> Option<Interval> {
    match setup.isolations[..] {
        [only] if only.bounds.width() > LEAST_ALL_ION_WIDTH => Some(only.bounds),
        _ => None,
    }
}

/// Forgets the ends of scan ranges that are merely each scan's outermost peaks.
pub fn open_ragged_ranges(setups: &mut [Counted], ms_level: u8) {
    let stated = setups
        .iter()
        .filter_map(|(setup, scans)| Some((plain_range(setup)?, *scans)));
    let mut stated = Tally::new(stated);
    // Scans with a fixed range may alternate with those whose ranges vary.
    let fixed = stated.frequent();
    stated.0.retain(|(range, _)| !fixed.contains(range));
    let vary = stated.are_mostly_one_offs() || stated.0.len() > MOST_SET_RANGES;
    // Each drift bin holds its own part of the m/z axis.
    let are_drift_bins = ms_level == 1 && setups.iter().all(|(it, _)| it.mobility.is_some());
    if !(vary && (stated.mostly_overlap() || are_drift_bins)) {
        return;
    }
    // The true range of a DDA scan varies too, with its precursor, but its ends are round numbers.
    let step = if ms_level > 1 { 1.0 } else { 5.0 };
    let is_set = |end: fn(Interval) -> f64| {
        10 * stated.scans_where(|range, _| end(range) % step == 0.0) >= 9 * stated.scans()
    };
    let high_is_set = is_set(|range| range.high);
    // Its low end may be a share of the high one.
    let low_is_set = is_set(|range| range.low) || (high_is_set && ms_level > 1);
    for (setup, _) in setups {
        if let Some(range) = plain_range(setup).filter(|range| !fixed.contains(range)) {
            let low = if low_is_set {
                range.low
            } else {
                f64::NEG_INFINITY
            };
            let high = if high_is_set {
                range.high
            } else {
                f64::INFINITY
            };
            setup.coverage = [Interval::new(low, high)].into();
        }
    }
}

/// Widens the outermost scan ranges to the m/z values that are stored, which prove them too narrow.
pub fn widen_to_stored(setups: &mut [Counted], stored: Interval) {
    let extents = setups.iter().map(|(setup, _)| setup.extent());
    let Some(stated) = extents.reduce(Interval::hull) else {
        return;
    };
    // The stored range is rounded outwards, and a profile runs a little past its ends.
    let is_too_high = stored.low < 0.98 * stated.low - 1.0;
    let is_too_low = stored.high > 1.02 * stated.high + 1.0;
    for (setup, _) in setups.iter_mut().filter(|_| is_too_high || is_too_low) {
        let mut ranges = setup.coverage.to_vec();
        for range in &mut ranges {
            if is_too_high && range.low == stated.low {
                range.low = stored.low;
            }
            if is_too_low && range.high == stated.high {
                range.high = stored.high;
            }
        }
        setup.coverage = ranges.into();
    }
}

/// The one stated range of a full scan.
fn plain_range(setup: &Setup) -> Option<Interval> {
    match setup.coverage[..] {
        [only] if only != Interval::ALL && setup.kind.scan_type == ScanType::Full => Some(only),
        _ => None,
    }
}

/// Whether the same windows come round again and again, as in DIA and PRM and unlike DDA.
pub fn windows_cycle(setups: &[Counted]) -> bool {
    let dependent = setups.iter().filter(|(setup, _)| seems_dependent(setup));
    if 2 * dependent.count() > setups.len() {
        return false;
    }
    let windows = windows_of(setups);
    let scans = windows.scans();
    let recur = scans > 0 && 10 * windows.scans_where(|_, scans| scans > 1) >= 9 * scans;
    let are_few = windows.0.len() <= MOST_RARE_WINDOWS || scans >= FREQUENT_SCANS * windows.0.len();
    let are_wide = windows.are_mostly_wider_than(NARROWEST_DIA_WINDOW);
    recur && (are_few || are_wide)
}

/// Whether no window is scheduled for just a part of the run.
pub fn windows_come_equally_often(setups: &[Counted]) -> bool {
    let windows = windows_of(setups);
    let rounds = windows.0.iter().map(|&(_, rounds)| rounds);
    let fewest = rounds.clone().min().unwrap_or(0);
    // The ends of the run may cut a cycle short.
    rounds.max().is_some_and(|most| most <= fewest + 1)
}

/// A method names its targets, while DDA may report another isotope than the one that it isolated.
fn seems_dependent(setup: &Setup) -> bool {
    let reports_other_ion = |isolation: &Isolation| {
        let is_narrow = isolation.bounds.width() <= NARROWEST_DIA_WINDOW;
        is_narrow
            && isolation
                .selected_mz
                .is_some_and(|ion| !isolation.has_target(ion))
    };
    setup.is_dependent || setup.isolations.first().is_some_and(reports_other_ion)
}

/// Each window with the number of times that it came round.
fn windows_of(setups: &[Counted]) -> Tally {
    let mut uses = Vec::new();
    for (setup, scans) in setups {
        uses.extend(setup.isolations.iter().map(|isolation| Use {
            isolation,
            setup,
            scans: *scans,
        }));
    }
    uses.sort_by(|a, b| by_centre(a.isolation.bounds, b.isolation.bounds));
    let windows = uses.chunk_by(|a, b| a.isolation.bounds == b.isolation.bounds);
    Tally::new(windows.map(|uses| (uses[0].isolation.bounds, rounds(uses))))
}

/// The scans of one setup that have some window.
struct Use<'a> {
    isolation: &'a Isolation,
    setup: &'a Setup,
    scans: usize,
}

/// Each time that a window comes round, it may have a scan for each kind, energy and drift bin.
fn rounds(uses: &[Use]) -> usize {
    let first = uses[0].setup;
    let mut scans = 0;
    let mut energies = Vec::new();
    for other in uses {
        if other.setup.kind == first.kind && other.setup.mobility == first.mobility {
            scans += other.scans;
            energies.extend(other.isolation.energy.map(|energy| (energy, other.scans)));
        }
    }
    scans.div_ceil(energies::clusters(energies).len().max(1))
}

fn by_centre(a: Interval, b: Interval) -> Ordering {
    let by_centre = a.centre().total_cmp(&b.centre());
    by_centre.then(a.low.total_cmp(&b.low))
}

/// Gives bounds to the windows whose width is not stated.
pub fn guess_widths(setups: &mut [Counted], is_cyclic: bool) {
    let isolations = setups.iter().flat_map(|(setup, _)| &setup.isolations);
    let unknown = isolations.filter(|it| it.stated.bounds.is_none());
    let mut targets: Vec<f64> = unknown.map(|it| it.stated.target).collect();
    targets.sort_by(f64::total_cmp);
    targets.dedup();
    let gaps: Vec<f64> = targets.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let is_tiled = tile_the_axis(&targets, &gaps, is_cyclic);

    let isolations = setups
        .iter_mut()
        .flat_map(|(setup, _)| &mut setup.isolations);
    for isolation in isolations.filter(|it| it.stated.bounds.is_none()) {
        let target = isolation.stated.target;
        let place = targets.partition_point(|&other| other < target);
        // The outermost windows are taken to be even.
        let [below, above] = [place.saturating_sub(1), place].map(|side| {
            let gap = gaps.get(side).or(gaps.last()).unwrap_or(&f64::INFINITY);
            let most = if is_tiled {
                UNKNOWN_REACH.high
            } else {
                UNKNOWN_REACH.low
            };
            (gap / 2.0).clamp(UNKNOWN_REACH.low, most)
        });
        isolation.bounds = Interval::new(target - below, target + above);
    }
}

/// Whether targets are the centres of DIA windows. The precursors of DDA and PRM lie anywhere, and
/// say nothing of each other's windows.
fn tile_the_axis(targets: &[f64], gaps: &[f64], is_cyclic: bool) -> bool {
    let is_even = gaps.iter().all(|gap| (gap / gaps[0] - 1.0).abs() < 0.1);
    if !is_cyclic {
        return is_even && gaps.len() > 1;
    }
    let are_round = targets.iter().all(|target| target % 0.25 == 0.0);
    // Variable windows widen little by little.
    let steps = gaps.windows(2).map(|pair| pair[1] / pair[0]);
    let gentle = steps.filter(|step| (0.6..1.6).contains(step)).count();
    is_even || are_round || (gaps.len() > 4 && 4 * gentle >= 3 * (gaps.len() - 1))
}
