//! The b and y ions of a modified sequence.

use super::{Formula, PROTON, modifications};
use crate::Assay;

/// What an unsigned number on the N terminus includes, as in `n[43]`.
const N_TERMINUS_MASS: f64 = 1.007_825;

/// The m/z of a peptide's singly charged ions: b from b2, and y from y1.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Ladders {
    pub b: Vec<f64>,
    pub y: Vec<f64>,
}

impl Ladders {
    /// Both are empty for a small molecule. A ladder ends at a residue of unknown mass.
    pub fn of(assay: &Assay) -> Self {
        let mut residues = residues(&assay.modified_sequence);
        infer_unknown_mass(&mut residues, assay);
        let cuts = residues.len().saturating_sub(1);
        let water = Formula::WATER.monoisotopic_mass();
        let b = running_sums(residues.iter().take(cuts), PROTON);
        let y = running_sums(residues.iter().rev().take(cuts), water + PROTON);
        Self {
            b: b.skip(1).collect(),
            y: y.collect(),
        }
    }
}

struct Residue<'a> {
    /// With its known modifications.
    mass: f64,
    /// The name of what else there is to it.
    unknown: Option<&'a str>,
}

impl<'a> Residue<'a> {
    fn modify(&mut self, name: &'a str, bare_mass: f64) {
        match modifications::mass(name, bare_mass) {
            Some(mass) => self.mass += mass,
            None => self.unknown = Some(name),
        }
    }
}

fn running_sums<'a>(
    residues: impl Iterator<Item = &'a Residue<'a>>,
    start: f64,
) -> impl Iterator<Item = f64> {
    let known = residues.take_while(|residue| residue.unknown.is_none());
    known.scan(start, |sum, residue| {
        *sum += residue.mass;
        Some(*sum)
    })
}

/// Capitals are residues, and brackets of any kind hold modifications. Other marks, such as the
/// dot in `.(UniMod:1)PEPTIDE`, only say that a modification is on a terminus.
fn residues(sequence: &str) -> Vec<Residue<'_>> {
    let mut residues: Vec<Residue> = Vec::with_capacity(sequence.len());
    let mut terminal_names = Vec::new();
    let mut depth = 0_usize;
    let mut name_start = 0;
    for (position, byte) in sequence.bytes().enumerate() {
        match byte {
            b'(' | b'[' | b'{' => {
                if depth == 0 {
                    name_start = position + 1;
                }
                depth += 1;
            }
            b')' | b']' | b'}' if depth == 1 => {
                depth = 0;
                let name = &sequence[name_start..position];
                match residues.last_mut() {
                    Some(residue) => residue.modify(name, residue.mass),
                    None => terminal_names.push(name),
                }
            }
            b')' | b']' | b'}' => depth = depth.saturating_sub(1),
            b'A'..=b'Z' if depth == 0 => {
                let formula = Formula::of_residue(byte);
                residues.push(Residue {
                    mass: formula.map_or(0.0, Formula::monoisotopic_mass),
                    unknown: formula.is_none().then(|| &sequence[position..=position]),
                });
            }
            _ => {}
        }
    }
    if let Some(first) = residues.first_mut() {
        for name in terminal_names {
            first.modify(name, N_TERMINUS_MASS);
        }
    }
    residues
}

/// If all that is unknown goes by one name, the precursor's mass tells what it weighs.
fn infer_unknown_mass(residues: &mut [Residue], assay: &Assay) {
    let names: Vec<&str> = residues.iter().filter_map(|r| r.unknown).collect();
    let Some(charge) = assay.charge.map(f64::from) else {
        return;
    };
    if names.is_empty() || names.iter().any(|name| *name != names[0]) {
        return;
    }
    let whole = assay.mz * charge.abs() - PROTON * charge;
    let known: f64 = residues.iter().map(|residue| residue.mass).sum();
    let each = (whole - known - Formula::WATER.monoisotopic_mass()) / names.len() as f64;
    for residue in residues {
        if residue.unknown.take().is_some() {
            residue.mass += each;
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn ladders(sequence: &str) -> Ladders {
        Ladders::of(&Assay {
            modified_sequence: sequence.to_owned(),
            // That of acetylated ACMK, with carbamidomethyl and oxidation.
            mz: 284.116_88,
            charge: Some(2),
            ..Assay::default()
        })
    }

    #[test]
    fn every_spelling_of_a_modification_gives_the_same_ions() {
        for sequence in [
            ".(UniMod:1)AC(UniMod:4)M(UniMod:35)K",
            "(Acetyl)AC(Carbamidomethyl)M(Oxidation)K",
            "[Acetyl (Protein N-term)]AC[Carbamidomethyl (C)]M[Oxidation (M)]K",
            "A[+42.0]C[+57.021464]M[+16]K",
            "n[43]AC[160]M[147]K",
            "[1Ac]-AC[CAM]M(ox)K",
            "(ac)AC(unimod:4)M(never heard of)K",
        ] {
            let Ladders { b, y } = ladders(sequence);
            let expected = [274.0856, 421.1210, 147.1128, 294.1482, 454.1789];
            assert_eq!((b.len(), y.len()), (2, 3), "{sequence}");
            for (found, expected) in b.iter().chain(&y).zip(expected) {
                assert!((found - expected).abs() < 2e-4, "{sequence}: {found}");
            }
        }
    }

    #[test]
    fn ladders_end_where_masses_are_unknown() {
        let Ladders { b, y } = ladders("PEP(one)TID(another)EK");
        assert_eq!((b.len(), y.len()), (1, 2));
        assert_eq!(ladders(""), Ladders::default());
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn any_text_gives_finite_masses(sequence in r"[A-Z()\[\]{}.+\-0-9:é ]{0,30}") {
            let Ladders { b, y } = ladders(&sequence);
            prop_assert!(b.iter().chain(&y).all(|mz| mz.is_finite()));
        }
    }
}
