//! Random synthetic acquisition schemes. Each scan has one peak, whose intensity names the scan.

use aird_reader::{Interval, Polarity, Precursor, ScanType, Spectrum, SpectrumMeta};
use fastrand::Rng;

pub const PEAK_MZ: f64 = 300.0;
const SECONDS_PER_SCAN: f64 = 0.03125;

/// A scan with the truth about it.
pub struct Scan {
    pub spectrum: Spectrum,
    /// Staggered windows need two rounds for a cycle.
    pub cycle: usize,
    /// As it was set, without the noise of reading it back.
    pub energy: f64,
    pub is_all_ion: bool,
    pub measured_the_peak: bool,
}

impl Scan {
    pub fn rt(&self) -> f64 {
        self.spectrum.meta.rt.unwrap()
    }

    /// All that makes a kind but the energy.
    pub fn kind(&self) -> String {
        let meta = &self.spectrum.meta;
        let activation = meta.precursors.first().map(|it| &it.activation);
        let ions = (meta.polarity, meta.faims_voltage, meta.lock_mass);
        format!("{:?}", (ions, &meta.analyser, meta.scan_type, activation))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Method {
    Dia,
    ShiftingDia,
    StaggeredDia,
    Multiplexed,
    ScheduledPrm,
    Dda,
    AllIon,
}

/// The further MS1 scan of each round.
#[derive(Clone, Copy)]
enum Extra {
    None,
    IonTrap,
    Sim,
    LockMass,
    Fragmented,
    OtherRange,
    DriftBin,
}

struct Scheme<'a> {
    rng: &'a mut Rng,
    method: Method,
    extra: Extra,
    rounds: usize,
    overlap: f64,
    has_wide_window: bool,
    has_ragged_ranges: bool,
    has_rolling_energy: bool,
    energy_noise: f64,
    reactions: Vec<(&'static str, f64)>,
    /// The centre of each PRM target, and its rounds.
    schedule: Vec<(f64, std::ops::Range<usize>)>,
    /// What the scans of the round under way share.
    template: SpectrumMeta,
    cycle: usize,
    scans: Vec<Scan>,
}

pub fn random(rng: &mut Rng) -> Vec<Scan> {
    use {Extra::*, Method::*};
    let rounds = 2 * rng.usize(4..9);
    let reactions = match rng.u8(..4) {
        0 => vec![("HCD", 20.0), ("HCD", 35.0)],
        1 => vec![("HCD", 25.0), ("ETD", 25.0)],
        _ => vec![("HCD", 25.0)],
    };
    let schedule = (0..6).map(|target| {
        let first = rng.usize(..rounds - 2);
        (
            425.0 + 3.1 * f64::from(target),
            first..first + rng.usize(2..8),
        )
    });
    let schedule = schedule.collect();
    let polarities = &[Polarity::Positive, Polarity::Negative][..1 + usize::from(rng.u8(..4) == 0)];
    let voltages =
        [&[Option::None][..], &[Some(-45.0), Some(-65.0)]][usize::from(rng.u8(..4) == 0)];
    let methods = [
        Dia,
        ShiftingDia,
        StaggeredDia,
        Multiplexed,
        ScheduledPrm,
        Dda,
        AllIon,
    ];
    let mut scheme = Scheme {
        method: rng.choice(methods).unwrap(),
        extra: rng
            .choice([
                None, IonTrap, Sim, LockMass, Fragmented, OtherRange, DriftBin,
            ])
            .unwrap(),
        rounds,
        overlap: rng.choice([0.0, 0.5, 3.0]).unwrap(),
        has_wide_window: rng.u8(..3) == 0,
        has_ragged_ranges: rng.u8(..3) == 0,
        has_rolling_energy: reactions.len() == 1 && rng.bool(),
        energy_noise: rng.choice([0.0, 0.3]).unwrap(),
        reactions,
        schedule,
        template: SpectrumMeta::default(),
        cycle: 0,
        scans: Vec::new(),
        rng,
    };
    for round in 0..rounds {
        scheme.cycle = if scheme.method == StaggeredDia {
            round / 2
        } else {
            round
        };
        for &polarity in polarities {
            for &voltage in voltages {
                scheme.template.polarity = Some(polarity);
                scheme.template.faims_voltage = voltage;
                scheme.add_surveys();
                scheme.add_fragments(round);
            }
        }
    }
    scheme.scans
}

impl Scheme<'_> {
    fn add(&mut self, ms_level: u8) -> &mut Scan {
        let position = self.scans.len();
        let mut meta = self.template.clone();
        meta.id = format!("scan={}", position + 1);
        meta.ms_level = ms_level;
        meta.rt = Some(600.0 + position as f64 * SECONDS_PER_SCAN);
        meta.analyser = Some("FTMS".to_owned());
        self.scans.push(Scan {
            spectrum: Spectrum::new(meta, vec![PEAK_MZ], vec![position as f64 + 1.0]),
            cycle: self.cycle,
            energy: 0.0,
            is_all_ion: false,
            measured_the_peak: true,
        });
        &mut self.scans[position]
    }

    fn add_surveys(&mut self) {
        let extra = self.extra;
        let range = match extra {
            Extra::None if self.has_ragged_ranges => Interval::new(
                100.0 + 190.0 * self.rng.f64(),
                900.0 + 99.0 * self.rng.f64(),
            ),
            _ => Interval::new(100.0, 1000.0),
        };
        let first = &mut self.add(1).spectrum.meta;
        first.scan_ranges = vec![range];
        match extra {
            Extra::None => return,
            Extra::DriftBin => first.mobility = Some(20.0),
            _ => {}
        }
        let first_time = first.rt;
        let scan = self.add(1);
        let meta = &mut scan.spectrum.meta;
        meta.scan_ranges = vec![range];
        match extra {
            Extra::None => {}
            Extra::IonTrap => meta.analyser = Some("ITMS".to_owned()),
            Extra::Sim => {
                meta.scan_type = Some(ScanType::Sim);
                meta.scan_ranges = vec![Interval::new(295.0, 305.0)];
            }
            Extra::LockMass => {
                meta.lock_mass = true;
                meta.function = Some(2);
            }
            Extra::Fragmented => {
                scan.energy = 40.0;
                meta.source_energy = Some(40.0);
            }
            Extra::OtherRange => {
                scan.measured_the_peak = false;
                scan.spectrum.mz = vec![1500.0];
                meta.scan_ranges = vec![Interval::new(1000.0, 2000.0)];
            }
            Extra::DriftBin => {
                meta.mobility = Some(20.5);
                meta.rt = first_time;
            }
        }
    }

    /// Each scan's precursors.
    fn isolations(&mut self, round: usize) -> Vec<Vec<Precursor>> {
        let shift = match self.method {
            Method::ShiftingDia if round >= self.rounds / 2 => 3.5,
            Method::StaggeredDia if round % 2 == 1 => 5.0,
            _ => 0.0,
        };
        let overlap = if self.method == Method::Multiplexed {
            0.0
        } else {
            self.overlap
        };
        let tiles = (0..6).map(|it| window(405.0 + 10.0 * f64::from(it) + shift, 5.0 + overlap));
        let mut windows: Vec<Precursor> = tiles.collect();
        match self.method {
            Method::Multiplexed => {
                self.rng.shuffle(&mut windows);
                return windows.chunks(3).map(<[_]>::to_vec).collect();
            }
            Method::ScheduledPrm => {
                let due = self
                    .schedule
                    .iter()
                    .filter(|(_, rounds)| rounds.contains(&round));
                windows = due.map(|&(centre, _)| window(centre, 4.0)).collect();
            }
            Method::Dda => {
                let ions = self.rng.choose_multiple(0..90, 4).into_iter();
                windows = ions.map(selected_ion).collect();
            }
            Method::AllIon => {
                windows = vec![window(
                    250.0 + 20.0 * self.rng.f64(),
                    150.0 + 20.0 * self.rng.f64(),
                )];
            }
            _ if self.has_wide_window => windows.insert(round % 2, window(431.3, 45.0)),
            _ => {}
        }
        windows.into_iter().map(|window| vec![window]).collect()
    }

    fn add_fragments(&mut self, round: usize) {
        let is_all_ion = self.method == Method::AllIon;
        for precursors in self.isolations(round) {
            for (activation, energy) in self.reactions.clone() {
                let mut precursors = precursors.clone();
                for precursor in &mut precursors {
                    let mut read_back = energy + self.energy_noise * self.rng.f64();
                    if self.has_rolling_energy && !is_all_ion {
                        read_back += precursor.target_mz.unwrap() / 4.0;
                    }
                    if is_all_ion {
                        precursor.upper_offset =
                            precursor.upper_offset.map(|it| it + self.rng.f64());
                    }
                    precursor.energy = Some(read_back);
                    precursor.activation = Some(activation.to_owned());
                }
                let scan = self.add(2);
                scan.spectrum.meta.precursors = precursors;
                scan.energy = energy;
                scan.is_all_ion = is_all_ion;
            }
        }
        // A scan that has lost its precursor answers for none.
        if round == 3 && self.method == Method::Dia {
            self.add(2);
        }
    }
}

fn window(centre: f64, half_width: f64) -> Precursor {
    let mut precursor = Precursor::default();
    precursor.target_mz = Some(centre);
    precursor.selected_mz = Some(centre);
    precursor.lower_offset = Some(half_width);
    precursor.upper_offset = Some(half_width);
    precursor
}

/// For every third ion the instrument isolates a heavier isotope, and the ion lies outside.
fn selected_ion(number: u32) -> Precursor {
    let mut precursor = window(400.0 + 0.7 * f64::from(number), 1.0);
    if number.is_multiple_of(3) {
        precursor.selected_mz = precursor.target_mz.map(|target| target - 1.5);
    }
    precursor
}
