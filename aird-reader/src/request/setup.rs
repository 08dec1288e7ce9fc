//! A scan's settings: all that decides whether it answers a request, apart from its time.

use std::hash::{Hash, Hasher};

use aird_format::{
    Channel, Interval, Polarity, Precursor, Representation, ScanType, SpectrumMeta, Window,
    facts::filter::{Filter, Reaction},
};

use crate::series::Coverage;

/// Filter strings round an m/z by less than this, in Th.
const SAME_TARGET_TH: f64 = 0.1;
/// An instrument isolates an isotope at most so far from the ion that it reports, in Th.
const FURTHEST_ISOTOPE_TH: f64 = 4.0;

/// Holds no NaN, so that it equals itself.
#[derive(Clone, Debug, PartialEq)]
pub struct Setup {
    pub kind: Kind,
    /// Empty for MS1, and for fragment scans that isolated nothing or do not say what.
    pub isolations: Vec<Isolation>,
    /// Whether this is a fragment scan that is known to have let all ions through.
    pub is_all_ion: bool,
    /// Whether the scan is known to have been chosen from the data.
    pub is_dependent: bool,
    /// The energy where there is no isolation; 0 for an ordinary MS1 scan.
    pub energy: Option<f64>,
    /// One range of everything, if the scan's own are not known.
    pub coverage: Coverage,
    pub function: Option<Function>,
    pub lock_mass: bool,
    /// That of a scan that is one drift bin of a frame.
    pub mobility: Option<f64>,
    pub mobility_range: Option<Interval>,
}

/// The settings in which the scans of one trace always agree, where they state them.
#[derive(Clone, Debug, PartialEq)]
pub struct Kind {
    pub polarity: Option<Polarity>,
    pub faims_voltage: Option<f64>,
    pub analyser: Option<String>,
    pub activation: Option<String>,
    pub scan_type: ScanType,
    pub representation: Option<Representation>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Function {
    pub number: u32,
    /// A Sciex experiment otherwise.
    pub is_waters: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Isolation {
    pub stated: Window,
    /// The stated bounds, or those that the level's other windows suggest.
    pub bounds: Interval,
    pub selected_mz: Option<f64>,
    pub charge: Option<i32>,
    pub energy: Option<f64>,
}

impl Eq for Setup {}

/// Hashes what varies most. Adding 0 makes one value of the two zeros, which are equal.
impl Hash for Setup {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let extent = self.extent();
        let own = [
            Some(extent.low),
            Some(extent.high),
            self.energy,
            self.mobility,
        ];
        let isolated = self.isolations.iter();
        let isolated = isolated.flat_map(|it| [Some(it.stated.target), it.selected_mz, it.energy]);
        let limits = [self.mobility_range.map(|range| range.low)];
        for number in own.into_iter().chain(isolated).chain(limits).flatten() {
            (number + 0.0).to_bits().hash(state);
        }
    }
}

impl Setup {
    pub fn of(meta: &SpectrumMeta) -> Self {
        let is_fragment = meta.ms_level > 1;
        let filter = match &meta.filter_string {
            Some(text) if is_fragment => Filter::parse(text),
            _ => Filter::default(),
        };
        let reactions = filter.reactions;
        let stated_energy = meta.precursors.iter().find_map(|it| it.energy);
        let energy = finite(stated_energy.or(meta.source_energy)).map(rounded_energy);
        let channel = Channel::of(meta);
        let mut setup = Self {
            kind: Kind {
                polarity: meta.polarity,
                faims_voltage: channel.faims_voltage,
                analyser: meta.analyser.clone(),
                activation: activation(meta, &reactions).filter(|_| is_fragment),
                scan_type: meta.scan_type.unwrap_or(ScanType::Full),
                representation: meta.representation,
            },
            isolations: Vec::new(),
            is_all_ion: false,
            is_dependent: filter.is_dependent,
            energy: energy.or((!is_fragment).then_some(0.0)),
            coverage: coverage(meta),
            function: meta.function.map(|number| Function {
                number,
                is_waters: !meta.id.contains("experiment="),
            }),
            lock_mass: meta.lock_mass,
            mobility: finite(meta.mobility),
            mobility_range: channel
                .mobility_range
                .map(|(a, b)| Interval::new(a.min(b), a.max(b))),
        };
        if is_fragment {
            setup.isolations = isolations(meta, &reactions, energy);
        }
        setup
    }

    /// From the lowest m/z measured to the highest.
    pub fn extent(&self) -> Interval {
        let ranges = self.coverage.iter().copied();
        ranges.reduce(Interval::hull).unwrap_or(Interval::ALL)
    }

    pub fn covers(&self, mz: Interval) -> bool {
        self.coverage.iter().any(|range| range.overlaps(mz))
    }

    /// Takes the stated window for what it is: no isolation at all.
    pub fn make_all_ion(&mut self) {
        self.energy = self.isolations.first().and_then(|it| it.energy);
        self.isolations.clear();
        self.is_all_ion = true;
    }
}

impl Kind {
    /// Whether no setting that both state differs.
    pub fn is_like(&self, other: &Self) -> bool {
        fn agree<T: PartialEq>(a: &Option<T>, b: &Option<T>) -> bool {
            a.is_none() || b.is_none() || a == b
        }
        agree(&self.polarity, &other.polarity)
            && agree(&self.analyser, &other.analyser)
            && agree(&self.activation, &other.activation)
            && agree(&self.representation, &other.representation)
            && self.voltage() == other.voltage()
            && self.scan_type == other.scan_type
    }

    /// The FAIMS voltage to a millivolt; 0 where the device was off.
    pub fn voltage(&self) -> f64 {
        rounded_voltage(self.faims_voltage.unwrap_or(0.0))
    }
}

pub fn rounded_voltage(volts: f64) -> f64 {
    (volts * 1e3).round() / 1e3 + 0.0
}

impl Isolation {
    fn new(stated: Window, energy: Option<f64>) -> Self {
        let point = (stated.target, stated.target);
        Self {
            stated,
            bounds: stated.bounds.unwrap_or(point).into(),
            selected_mz: None,
            charge: None,
            energy,
        }
    }

    /// Whether the window's target is `mz`, as far as a filter string can tell.
    pub fn has_target(&self, mz: f64) -> bool {
        (self.stated.target - mz).abs() < SAME_TARGET_TH
    }

    /// Moves a window that was merely put around the selected ion, as mzXML's are.
    fn centre_on(&mut self, target: f64) {
        let shift = target - self.stated.target;
        let is_around_ion = self.selected_mz == Some(self.stated.target);
        if is_around_ion && !self.has_target(target) && shift.abs() < FURTHEST_ISOTOPE_TH {
            self.bounds = Interval::new(self.bounds.low + shift, self.bounds.high + shift);
            self.stated = Window::new(target, self.stated.bounds.map(|_| self.bounds.into()));
        }
    }

    fn of(precursor: &Precursor) -> Option<Self> {
        Some(Self {
            selected_mz: finite(precursor.selected_mz),
            charge: precursor.charge,
            ..Self::new(precursor.window()?, finite(precursor.energy))
        })
    }
}

fn isolations(
    meta: &SpectrumMeta,
    reactions: &[Reaction],
    scan_energy: Option<f64>,
) -> Vec<Isolation> {
    let mut isolations: Vec<Isolation> = meta.precursors.iter().filter_map(Isolation::of).collect();
    if let ([only], [reaction], 2) = (&mut isolations[..], reactions, meta.ms_level) {
        only.centre_on(reaction.mz);
    }
    add_unlisted(&mut isolations, reactions, meta.ms_level);
    // The stages of an MS3 scan come in either order, so the highest energy stands for all.
    let highest = isolations
        .iter()
        .filter_map(|it| it.energy)
        .reduce(f64::max);
    let fallback = scan_energy.or(reactions.last().and_then(|last| last.energy));
    for isolation in &mut isolations {
        let own = if meta.ms_level > 2 {
            highest
        } else {
            isolation.energy
        };
        isolation.energy = own.or(fallback).map(rounded_energy);
    }
    isolations
}

/// Some converters list only some of the isolations of an MS3 or a multiplexed scan.
fn add_unlisted(isolations: &mut Vec<Isolation>, reactions: &[Reaction], ms_level: u8) {
    let mut missing = reactions.len().saturating_sub(isolations.len());
    // The last stage may isolate many fragments at once, so counting tells nothing of the others.
    let earlier_stages = usize::from(ms_level) - 2;
    let first_bounds = isolations.first().and_then(|first| first.stated.bounds);
    let half_width = first_bounds.map(|bounds| Interval::from(bounds).width() / 2.0);
    for (stage, reaction) in reactions.iter().enumerate() {
        let is_listed = isolations.iter().any(|it| it.has_target(reaction.mz));
        if (missing > 0 || stage < earlier_stages) && !is_listed && reaction.mz > 0.0 {
            let bounds = half_width.map(|half| (reaction.mz - half, reaction.mz + half));
            isolations.push(Isolation::new(Window::new(reaction.mz, bounds), None));
            missing = missing.saturating_sub(1);
        }
    }
}

/// The methods of all stages, in an order that does not depend on the converter.
fn activation(meta: &SpectrumMeta, reactions: &[Reaction]) -> Option<String> {
    let mut methods: Vec<&str> = meta
        .precursors
        .iter()
        .filter_map(|it| it.activation.as_deref())
        .collect();
    // Older converters write CID for HCD too, and ETD without its supplemental activation.
    let is_vague = matches!(methods[..], [] | ["CID" | "ETD"]);
    if is_vague && reactions.iter().any(|it| !it.activation.is_empty()) {
        methods = reactions.iter().map(|it| it.activation.as_str()).collect();
    }
    methods.retain(|method| !method.is_empty());
    methods.sort_unstable();
    methods.dedup();
    let name = methods.join("+");
    // Requests ignore letter case, so `cid` must be no other kind than `CID`.
    if !name.contains(char::is_uppercase) {
        return Some(name.to_uppercase()).filter(|name| !name.is_empty());
    }
    Some(name)
}

fn coverage(meta: &SpectrumMeta) -> Coverage {
    if meta.scan_ranges.is_empty() || !meta.scan_ranges_are_credible() {
        return [Interval::ALL].into();
    }
    meta.scan_ranges.as_slice().into()
}

/// Energies that are read back differ in their last digits, and would each make a group.
fn rounded_energy(energy: f64) -> f64 {
    (energy * 10.0).round() / 10.0
}

fn finite(value: Option<f64>) -> Option<f64> {
    value.filter(|value| value.is_finite())
}
