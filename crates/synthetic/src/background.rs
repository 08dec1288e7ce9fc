//! The points of one scan: how ions are measured, and everything that is not planted.

use aird_format::Spectrum;

use crate::{
    Options, hard, mobility,
    random::{Purpose, Random},
};

pub const ISOTOPE_SPACING: f64 = 1.003_354_84;
/// An ion's weaker signals go unrecorded.
const DETECTION_LIMIT: f64 = 250.0;
const NOISE_MEDIAN: f64 = 600.0;
/// The cycles either side of its apex in which a species may be seen.
const REACH: u64 = 9;
/// The points that one species leaves over its whole elution, on average.
const POINTS_PER_SPECIES: f64 = 17.8;
const ELUTING_SHARE: f64 = 0.45;
const CONTAMINANT_SHARE: f64 = 0.03;
const NOISE_SHARE: f64 = 1.0 - ELUTING_SHARE - CONTAMINANT_SHARE;

/// The m/z range of a scan.
pub fn scan_range(map: usize) -> (f64, f64) {
    if map == 0 {
        (350.0, 1500.0)
    } else {
        (150.0, 1800.0)
    }
}

struct Point {
    mz: f64,
    intensity: f32,
    mobility: f32,
}

/// A spectrum being filled. Map 0 is MS1, and the windows follow.
pub struct Scan<'a> {
    options: &'a Options,
    map: usize,
    cycle: usize,
    random: Random,
    /// The calibration error and spray strength that the whole scan shares.
    drift_ppm: f64,
    gain: f64,
    mobility: Option<f64>,
    points: Vec<Point>,
}

impl<'a> Scan<'a> {
    pub fn new(options: &'a Options, map: usize, cycle: usize) -> Self {
        let mut random = Random::new(options.seed, Purpose::Scan, &[map as u64, cycle as u64]);
        Self {
            options,
            map,
            cycle,
            drift_ppm: 0.3 * random.normal(),
            gain: 1.0 + 0.04 * random.normal(),
            random,
            mobility: None,
            points: Vec::with_capacity(options.points + options.points / 4),
        }
    }

    /// Sets the mobility of the ions that are measured next, if the run has mobility.
    pub fn set_mobility(&mut self, mobility: impl FnOnce() -> f64) {
        self.mobility = self.options.mobility.then(mobility);
    }

    /// Records an ion as one point, or as one for each mobility scan that it reaches.
    pub fn measure(&mut self, mz: f64, intensity: f64) {
        let Some(centre) = self.mobility else {
            return self.measure_point(mz, intensity, 0.0);
        };
        for (mobility, share) in mobility::scans(centre) {
            self.measure_point(mz, share * intensity, mobility);
        }
    }

    /// As in an instrument, weak signals have the larger errors.
    fn measure_point(&mut self, mz: f64, intensity: f64, mobility: f64) {
        if intensity < DETECTION_LIMIT / 2.0 {
            return;
        }
        let weakness = (DETECTION_LIMIT / intensity).sqrt();
        let mut bias_ppm = self.drift_ppm;
        let mut scatter_ppm = 1.0 + 2.0 * weakness;
        let mut spread = 0.05 + 0.18 * weakness;
        if self.options.hard {
            let progress = self.cycle as f64 / self.options.cycles as f64;
            bias_ppm += hard::bias_ppm(mz, progress, self.map == 0);
            scatter_ppm *= hard::ERROR_FACTOR;
            spread *= hard::ERROR_FACTOR;
        }
        let ppm = bias_ppm + scatter_ppm * self.random.normal();
        let measured = intensity * self.gain * (1.0 + spread * self.random.normal());
        if measured >= DETECTION_LIMIT {
            self.points.push(Point {
                mz: mz * (1.0 + ppm * 1e-6),
                intensity: measured as f32,
                mobility: mobility as f32,
            });
        }
    }

    /// Records the first `count` peaks of an isotope envelope, which is near to Poisson's.
    pub fn measure_isotopes(&mut self, mz: f64, charge: f64, intensity: f64, count: u32) {
        let heavy_atoms = mz * charge / 1800.0;
        let mut intensity = intensity;
        for isotope in (0..count).map(f64::from) {
            self.measure(mz + isotope * ISOTOPE_SPACING / charge, intensity);
            intensity *= heavy_atoms / (isotope + 1.0);
        }
    }

    /// Adds the background and returns the points, without metadata.
    pub fn finish(mut self) -> Spectrum {
        self.add_eluting_species();
        self.add_contaminants();
        self.add_noise();
        if self.options.single_precision_mz {
            for point in &mut self.points {
                point.mz = f64::from(point.mz as f32);
            }
        }
        // The bits of positive floats sort as the floats do, and faster.
        self.points
            .sort_unstable_by_key(|point| (point.mz.to_bits(), point.intensity.to_bits()));
        self.points.dedup_by(|next, kept| {
            let same = next.mz == kept.mz && next.mobility == kept.mobility;
            if same {
                kept.intensity += next.intensity;
            }
            same
        });
        let mut spectrum = Spectrum::default();
        spectrum.mz = self.points.iter().map(|point| point.mz).collect();
        spectrum.intensity = self.points.iter().map(|p| p.intensity.into()).collect();
        if self.options.mobility {
            let values = self.points.iter().map(|p| p.mobility.into()).collect();
            spectrum.arrays.push(mobility::array(values));
        }
        spectrum
    }

    /// Species are drawn again from their apex's cycle by every scan that sees them.
    fn add_eluting_species(&mut self) {
        let per_cycle = ELUTING_SHARE * self.options.points as f64 / POINTS_PER_SPECIES;
        let now = self.cycle as u64 + REACH;
        for apex_cycle in now - REACH..=now + REACH {
            let key = [self.map as u64, apex_cycle];
            let mut species = Random::new(self.options.seed, Purpose::Species, &key);
            for _ in 0..species.round(per_cycle) {
                let most_charges = if self.map == 0 { 3 } else { 2 };
                let charge = (1 + species.below(most_charges)) as f64;
                let mz = self.draw_ion_mz(&mut species, charge);
                let apex = apex_cycle as f64 + species.between(-0.5, 0.5);
                let distance = (now as f64 - apex) / species.between(1.5, 2.5);
                let log_height = 1.5 * species.normal() - 0.5 * distance * distance;
                let isotopes = 1 + species.below(3) as u32;
                self.set_mobility(|| mobility::of_background(mz));
                self.measure_isotopes(mz, charge, 6000.0 * log_height.exp(), isotopes);
            }
        }
    }

    fn add_contaminants(&mut self) {
        let mut ions = Random::new(self.options.seed, Purpose::Contaminants, &[self.map as u64]);
        for _ in 0..ions.round(CONTAMINANT_SHARE * self.options.points as f64) {
            let mz = self.draw_ion_mz(&mut ions, 1.0);
            self.set_mobility(|| mobility::of_background(mz));
            self.measure(mz, ions.log_normal(2000.0, 0.8));
        }
    }

    fn add_noise(&mut self) {
        let mean = NOISE_SHARE * self.options.points as f64 * self.random.between(0.7, 1.3);
        for _ in 0..self.random.round(mean) {
            let mz = draw_mz(&mut self.random, self.map);
            let intensity = self.random.log_normal(NOISE_MEDIAN, 0.4);
            self.set_mobility(|| mobility::of_background(mz));
            self.points.push(Point {
                mz,
                intensity: intensity as f32,
                mobility: self.mobility.unwrap_or(0.0) as f32,
            });
        }
    }

    /// Peptide masses cluster about multiples of 1.0005, so ions crowd together.
    fn draw_ion_mz(&self, random: &mut Random, charge: f64) -> f64 {
        let nominal = (draw_mz(random, self.map) * charge).round();
        (nominal * 1.000_5 + 0.05 * random.normal()) / charge
    }
}

/// Crowded at low m/z, with room at both ends for isotopes and jitter.
fn draw_mz(random: &mut Random, map: usize) -> f64 {
    let (low, high) = scan_range(map);
    low + 1.0 + (high - low - 6.0) * random.unit().min(random.unit())
}
