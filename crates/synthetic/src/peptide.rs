use std::{collections::HashSet, f64::consts::TAU};

use crate::{
    Options, hard, mobility,
    random::{Purpose, Random},
    run::CYCLE_SECONDS,
    windows::PRECURSORS,
};

const PROTON: f64 = 1.007_276_466_8;
const WATER: f64 = 18.010_564_684;
/// Residues in about their natural shares, less cysteine, which would need a modification.
const INNER_RESIDUES: &[u8] = b"AAAADDDEEEEFFGGGGHIIILLLLLMNNPPPQQSSSSTTTVVVVWYY";
pub(crate) const PRECURSOR_GAIN: f64 = 4.0;
pub(crate) const FRAGMENT_RANGE: (f64, f64) = (250.0, 1750.0);
/// Every peptide has at least this many fragments, and a library lists this many.
pub(crate) const ASSAY_SIZE: usize = 6;

/// A tryptic peptide and its elution.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Peptide {
    /// The unmodified residues.
    pub sequence: String,
    /// The precursor's charge.
    pub charge: u8,
    /// The precursor's monoisotopic m/z.
    pub precursor_mz: f64,
    /// The time of the apex in seconds.
    pub rt: f64,
    /// The standard deviation of the Gaussian elution profile, in seconds.
    pub rt_sigma: f64,
    /// How many times wider the profile is after the apex; 1 unless the run is hard.
    pub tailing: f64,
    /// The time on a library's scale of 0 to 100, with a library's error.
    pub normalized_rt: f64,
    /// The intensity of the strongest fragment at the apex, before noise.
    pub height: f64,
    /// The precursor's intensity in MS1, as a multiple of `height`.
    pub precursor_gain: f64,
    /// Six or more fragments, those that a library expects to be strongest first.
    pub fragments: Vec<Fragment>,
}

/// A backbone fragment.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fragment {
    /// `b` or `y`.
    pub series: char,
    /// The number of residues.
    pub ordinal: usize,
    /// The charge; 1 unless the run is hard.
    pub charge: u8,
    /// The monoisotopic m/z.
    pub mz: f64,
    /// The intensity as a fraction of the strongest fragment's.
    pub relative_intensity: f64,
    /// What a library states of that, which differs in a hard run.
    pub library_intensity: f64,
}

impl Peptide {
    /// The ion mobility in a run that has any, as 1/K0.
    pub fn mobility(&self) -> f64 {
        mobility::of_precursor(self.precursor_mz, self.charge)
    }

    /// The strongest fragment's intensity at a time in seconds, before noise.
    pub(crate) fn height_at(&self, rt: f64) -> f64 {
        let mut distance = (rt - self.rt) / self.rt_sigma;
        if distance > 0.0 {
            distance /= self.tailing;
        }
        self.height * (-0.5 * distance * distance).exp()
    }

    /// The area under the library's fragments in intensity times seconds, before noise.
    pub(crate) fn area(&self) -> f64 {
        let listed = &self.fragments[..ASSAY_SIZE];
        let fragments: f64 = listed.iter().map(|f| f.relative_intensity).sum();
        let mean_sigma = self.rt_sigma * f64::midpoint(1.0, self.tailing);
        self.height * fragments * mean_sigma * TAU.sqrt()
    }

    /// The same peptide with all but its last residue reversed.
    pub(crate) fn decoy(&self) -> Self {
        let (inner, last) = self.sequence.split_at(self.sequence.len() - 1);
        let mut decoy = self.clone();
        decoy.sequence = inner.chars().rev().chain(last.chars()).collect();
        for fragment in &mut decoy.fragments {
            let singly = fragment_mz(&decoy.sequence, fragment.series, fragment.ordinal);
            fragment.mz = with_charge(singly, fragment.charge);
        }
        decoy
    }
}

/// An endless list of distinct peptides. A run plants the first ones; the rest are absent from it.
pub(crate) fn peptides(options: &Options) -> impl Iterator<Item = Peptide> + use<> {
    let mut random = Random::new(options.seed, Purpose::Peptides, &[]);
    let duration = options.cycles as f64 * CYCLE_SECONDS;
    let mut hard_source = options.hard.then(|| hard::Source::listed(options));
    let next = move || match &mut hard_source {
        Some(source) => source.draw(),
        None => draw(&mut random, duration),
    };
    let mut seen = HashSet::new();
    std::iter::repeat_with(next)
        .flatten()
        .filter(move |peptide| seen.insert(peptide.sequence.clone()))
}

/// A tryptic sequence, and a charge that suits its length.
pub(crate) fn draw_sequence(random: &mut Random) -> (String, u8) {
    let mut sequence: String = (0..8 + random.below(12))
        .map(|_| char::from(INNER_RESIDUES[random.below(INNER_RESIDUES.len())]))
        .collect();
    sequence.push(['K', 'R'][random.below(2)]);
    let charge = if sequence.len() > 13 + random.below(6) {
        3
    } else {
        2
    };
    (sequence, charge)
}

/// `None` if no isolation window would hold it.
pub(crate) fn precursor_mz(sequence: &str, charge: u8) -> Option<f64> {
    let mz = (mass(sequence) + WATER) / f64::from(charge) + PROTON;
    (PRECURSORS.0 < mz && mz < PRECURSORS.1).then_some(mz)
}

fn draw(random: &mut Random, duration: f64) -> Option<Peptide> {
    let (sequence, charge) = draw_sequence(random);
    let precursor_mz = precursor_mz(&sequence, charge)?;
    let fragments = draw_fragments(random, &sequence)?;
    let position = random.unit();
    Some(Peptide {
        sequence,
        charge,
        precursor_mz,
        rt: duration * (0.05 + 0.9 * position),
        rt_sigma: CYCLE_SECONDS * random.between(1.5, 2.5),
        normalized_rt: 100.0 * position + 0.5 * random.normal(),
        height: random.log_normal(30_000.0, 1.0),
        tailing: 1.0,
        precursor_gain: PRECURSOR_GAIN,
        fragments,
    })
}

fn draw_fragments(random: &mut Random, sequence: &str) -> Option<Vec<Fragment>> {
    let mut fragments = Vec::new();
    for (series, median) in [('y', 1.0), ('b', 0.4)] {
        for ordinal in 3..sequence.len() - 1 {
            let mz = fragment_mz(sequence, series, ordinal);
            if (FRAGMENT_RANGE.0..FRAGMENT_RANGE.1).contains(&mz) {
                fragments.push(Fragment {
                    series,
                    ordinal,
                    charge: 1,
                    mz,
                    relative_intensity: random.log_normal(median, 0.7),
                    library_intensity: 0.0,
                });
            }
        }
    }
    fragments.sort_by(|a, b| b.relative_intensity.total_cmp(&a.relative_intensity));
    fragments.truncate(ASSAY_SIZE + random.below(5));
    fragments.shrink_to_fit();
    let strongest = fragments.first()?.relative_intensity;
    for fragment in &mut fragments {
        fragment.relative_intensity /= strongest;
        fragment.library_intensity = fragment.relative_intensity;
    }
    (fragments.len() >= ASSAY_SIZE).then_some(fragments)
}

/// The m/z of an ion with more protons.
pub(crate) fn with_charge(singly_charged: f64, charge: u8) -> f64 {
    (singly_charged + f64::from(charge - 1) * PROTON) / f64::from(charge)
}

pub(crate) fn fragment_mz(sequence: &str, series: char, ordinal: usize) -> f64 {
    match series {
        'b' => mass(&sequence[..ordinal]) + PROTON,
        _ => mass(&sequence[sequence.len() - ordinal..]) + WATER + PROTON,
    }
}

fn mass(residues: &str) -> f64 {
    let of_residue = |residue| match residue {
        b'G' => 57.021_463_72,
        b'A' => 71.037_113_78,
        b'S' => 87.032_028_40,
        b'P' => 97.052_763_85,
        b'V' => 99.068_413_91,
        b'T' => 101.047_678_47,
        b'I' | b'L' => 113.084_063_98,
        b'N' => 114.042_927_44,
        b'D' => 115.026_943_02,
        b'Q' => 128.058_577_51,
        b'K' => 128.094_963_01,
        b'E' => 129.042_593_09,
        b'M' => 131.040_484_91,
        b'H' => 137.058_911_86,
        b'F' => 147.068_413_91,
        b'R' => 156.101_111_02,
        b'Y' => 163.063_328_53,
        b'W' => 186.079_312_95,
        _ => unreachable!("sequences are drawn from the residues above"),
    };
    residues.bytes().map(of_residue).sum()
}
