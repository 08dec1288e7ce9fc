//! The peptides and the instrument of a run that is hard in the ways that real ones are.
//!
//! Many peptides lie near the detection limit, and most are in no library. Some differ from a
//! planted one by a single residue, and so share most of its y ions. The library's times lie on
//! another gradient and its intensities are a little off. The m/z calibration drifts.

use std::f64::consts::{PI, TAU};

use crate::{
    Fragment, Options, Peptide,
    options::MAX_PEPTIDES,
    peptide::{
        ASSAY_SIZE, FRAGMENT_RANGE, PRECURSOR_GAIN, draw_sequence, fragment_mz, precursor_mz,
        with_charge,
    },
    random::{Purpose, Random},
    run::CYCLE_SECONDS,
};

/// Further than this from its apex, no peptide is above the detection limit.
pub const ELUTION_REACH_SECONDS: f64 = 18.0 * CYCLE_SECONDS;
/// How many times larger the errors of m/z and intensity are than in the standard run.
pub const ERROR_FACTOR: f64 = 2.0;
const UNLISTED_PER_PLANTED: usize = 4;
const MEDIAN_HEIGHT: f64 = 1500.0;
const MAX_FRAGMENTS: usize = 16;
const RELATIVE_SHARE: f64 = 0.06;
/// A relative differs among this many residues at the N terminus.
const VARIABLE_RESIDUES: usize = 3;
const SUBSTITUTES: &[u8] = b"DLNPTV";
/// The share of library times that are three times as far off as the rest.
const BAD_TIME_SHARE: f64 = 0.05;

/// The instrument's m/z error in ppm when a share `progress` of the run is done.
pub fn bias_ppm(mz: f64, progress: f64, is_ms1: bool) -> f64 {
    let level = if is_ms1 { 3.0 } else { 5.0 };
    level + (mz - 800.0) / 200.0 + 4.0 * (progress - 0.5)
}

/// The peptides that crowd the spectra, and that no library lists.
pub fn unlisted(options: &Options) -> impl Iterator<Item = Peptide> + use<> {
    let mut source = Source::new(options, Purpose::Unlisted, 0);
    let count = (UNLISTED_PER_PLANTED * options.planted()).min(MAX_PEPTIDES);
    std::iter::repeat_with(move || source.draw())
        .flatten()
        .take(count)
}

/// What decides a peptide's ions and its time.
#[derive(Clone)]
struct Identity {
    sequence: String,
    charge: u8,
    /// The place on the library's gradient, from 0 to 1.
    position: f64,
}

/// Draws peptides one after another.
pub struct Source {
    random: Random,
    duration: f64,
    /// The first peptides drawn, which later ones may be relatives of.
    parents: Vec<Identity>,
    max_parents: usize,
}

impl Source {
    /// The planted peptides, and after them the absent ones.
    pub fn listed(options: &Options) -> Self {
        Self::new(options, Purpose::Hardship, options.planted())
    }

    fn new(options: &Options, purpose: Purpose, max_parents: usize) -> Self {
        Self {
            random: Random::new(options.seed, purpose, &[]),
            duration: options.cycles as f64 * CYCLE_SECONDS,
            parents: Vec::new(),
            max_parents,
        }
    }

    /// `None` if the peptide that was drawn cannot be measured.
    pub fn draw(&mut self) -> Option<Peptide> {
        let identity = self.draw_identity();
        let precursor_mz = precursor_mz(&identity.sequence, identity.charge)?;
        let fragments = draw_fragments(&mut self.random, &identity)?;
        if self.parents.len() < self.max_parents {
            self.parents.push(identity.clone());
        }
        let random = &mut self.random;
        let position = identity.position;
        let bent = position + 0.025 * (TAU * position).sin() + 0.03 * (PI * position).sin();
        let mut time_error = 0.8 * random.normal();
        if random.unit() < BAD_TIME_SHARE {
            time_error *= 3.0;
        }
        Some(Peptide {
            sequence: identity.sequence,
            charge: identity.charge,
            precursor_mz,
            rt: self.duration * (0.05 + 0.9 * bent),
            rt_sigma: CYCLE_SECONDS * random.between(1.1, 2.0) * (0.85 + 0.3 * position),
            tailing: random.between(1.0, 1.6),
            normalized_rt: 100.0 * position + time_error,
            height: random.log_normal(MEDIAN_HEIGHT, 1.5),
            precursor_gain: random.log_normal(PRECURSOR_GAIN / 2.0, 0.8),
            fragments,
        })
    }

    fn draw_identity(&mut self) -> Identity {
        let random = &mut self.random;
        if self.parents.is_empty() || random.unit() >= RELATIVE_SHARE {
            let (sequence, charge) = draw_sequence(random);
            return Identity {
                sequence,
                charge,
                position: random.unit(),
            };
        }
        let mut relative = self.parents[random.below(self.parents.len())].clone();
        let place = random.below(VARIABLE_RESIDUES);
        let residue = char::from(SUBSTITUTES[random.below(SUBSTITUTES.len())]);
        relative
            .sequence
            .replace_range(place..=place, &residue.to_string());
        relative.position = (relative.position + 0.05 * random.normal()).clamp(0.0, 1.0);
        relative
    }
}

fn draw_fragments(random: &mut Random, identity: &Identity) -> Option<Vec<Fragment>> {
    let sequence = &identity.sequence;
    let mut fragments = Vec::new();
    for (series, median) in [('y', 1.0), ('b', 0.35)] {
        for ordinal in 3..sequence.len() {
            // The long fragments of a triply charged precursor often keep two protons.
            let keeps_two = identity.charge > 2 && ordinal > 9 && random.unit() < 0.5;
            let charge = if keeps_two { 2 } else { 1 };
            let mz = with_charge(fragment_mz(sequence, series, ordinal), charge);
            if (FRAGMENT_RANGE.0..FRAGMENT_RANGE.1).contains(&mz) {
                let library_intensity = random.log_normal(median, 1.0);
                fragments.push(Fragment {
                    series,
                    ordinal,
                    charge,
                    mz,
                    relative_intensity: random.log_normal(library_intensity, 0.25),
                    library_intensity,
                });
            }
        }
    }
    fragments.sort_by(|a, b| b.library_intensity.total_cmp(&a.library_intensity));
    fragments.truncate(MAX_FRAGMENTS);
    fragments.shrink_to_fit();
    let strongest_listed = fragments.first()?.library_intensity;
    let intensities = fragments.iter().map(|fragment| fragment.relative_intensity);
    let strongest = intensities.fold(0.0, f64::max);
    for fragment in &mut fragments {
        fragment.relative_intensity /= strongest;
        fragment.library_intensity /= strongest_listed;
    }
    (fragments.len() >= ASSAY_SIZE).then_some(fragments)
}
