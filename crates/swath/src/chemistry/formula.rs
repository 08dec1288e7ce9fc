//! Counts of atoms, and the isotope pattern that follows from them.

use std::{array, ops::Add};

/// The monoisotopic peak and the four after it.
pub(crate) const PATTERN_PEAKS: usize = 5;

/// The heights of the first isotope peaks, relative to the monoisotopic one.
pub(crate) type Pattern = [f64; PATTERN_PEAKS];

struct Element {
    monoisotopic_mass: f64,
    average_mass: f64,
    /// The natural shares of the isotopes, by their number of extra neutrons.
    abundances: Pattern,
    /// Its atoms in Senko's averagine, the mean amino acid.
    in_averagine: f64,
}

const HYDROGEN: usize = 1;
const ELEMENTS: [Element; 5] = [
    Element {
        monoisotopic_mass: 12.0,
        average_mass: 12.010_735_9,
        abundances: [0.9893, 0.0107, 0.0, 0.0, 0.0],
        in_averagine: 4.9384,
    },
    Element {
        monoisotopic_mass: 1.007_825_031_9,
        average_mass: 1.007_940_754,
        abundances: [0.999_885, 0.000_115, 0.0, 0.0, 0.0],
        in_averagine: 7.7583,
    },
    Element {
        monoisotopic_mass: 14.003_074,
        average_mass: 14.006_743_089,
        abundances: [0.996_32, 0.003_68, 0.0, 0.0, 0.0],
        in_averagine: 1.3577,
    },
    Element {
        monoisotopic_mass: 15.994_915,
        average_mass: 15.999_405_323,
        abundances: [0.997_57, 0.000_38, 0.002_05, 0.0, 0.0],
        in_averagine: 1.4773,
    },
    Element {
        monoisotopic_mass: 31.972_070_73,
        average_mass: 32.066_084_735,
        abundances: [0.9493, 0.0076, 0.0429, 0.0, 0.0002],
        in_averagine: 0.0417,
    },
];

/// The atoms of carbon, hydrogen, nitrogen, oxygen and sulphur.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Formula([f64; ELEMENTS.len()]);

impl Formula {
    pub const WATER: Self = Self([0.0, 2.0, 0.0, 1.0, 0.0]);

    /// An amino acid within a chain; `None` for a letter that is no standard one.
    pub fn of_residue(letter: u8) -> Option<Self> {
        let atoms: [u8; ELEMENTS.len()] = match letter {
            b'A' => [3, 5, 1, 1, 0],
            b'C' => [3, 5, 1, 1, 1],
            b'D' => [4, 5, 1, 3, 0],
            b'E' => [5, 7, 1, 3, 0],
            b'F' => [9, 9, 1, 1, 0],
            b'G' => [2, 3, 1, 1, 0],
            b'H' => [6, 7, 3, 1, 0],
            b'I' | b'J' | b'L' => [6, 11, 1, 1, 0],
            b'K' => [6, 12, 2, 1, 0],
            b'M' => [5, 9, 1, 1, 1],
            b'N' => [4, 6, 2, 2, 0],
            b'O' => [12, 19, 3, 2, 0],
            b'P' => [5, 7, 1, 1, 0],
            b'Q' => [5, 8, 2, 2, 0],
            b'R' => [6, 12, 4, 1, 0],
            b'S' => [3, 5, 1, 2, 0],
            b'T' => [4, 7, 1, 2, 0],
            b'V' => [5, 9, 1, 1, 0],
            b'W' => [11, 10, 2, 1, 0],
            b'Y' => [9, 9, 1, 2, 0],
            _ => return None,
        };
        Some(Self(atoms.map(f64::from)))
    }

    /// An unmodified peptide; `None` if it is empty or has an unknown residue.
    pub fn of_peptide(residues: &str) -> Option<Self> {
        if residues.is_empty() {
            return None;
        }
        let add = |sum, letter| Some(sum + Self::of_residue(letter)?);
        residues.bytes().try_fold(Self::WATER, add)
    }

    /// A typical peptide of some mass. As in OpenMS, hydrogen makes up what rounding leaves.
    pub fn averagine(mass: f64) -> Self {
        let unit_mass: f64 = ELEMENTS
            .iter()
            .map(|e| e.in_averagine * e.average_mass)
            .sum();
        let mut atoms = ELEMENTS.map(|element| (element.in_averagine * mass / unit_mass).round());
        atoms[HYDROGEN] = 0.0;
        let heavy = atoms.iter().zip(&ELEMENTS);
        let heavy_mass: f64 = heavy.map(|(count, e)| count * e.average_mass).sum();
        let hydrogens = (mass - heavy_mass) / ELEMENTS[HYDROGEN].average_mass;
        atoms[HYDROGEN] = hydrogens.round().max(0.0);
        Self(atoms)
    }

    pub fn with_protons(mut self, count: f64) -> Self {
        self.0[HYDROGEN] += count;
        self
    }

    pub fn monoisotopic_mass(self) -> f64 {
        let atoms = self.0.iter().zip(&ELEMENTS);
        atoms.map(|(count, e)| count * e.monoisotopic_mass).sum()
    }

    /// The pattern is the product of one polynomial for each atom, with a power for each extra
    /// neutron. Its logarithm is a sum, so the cost does not grow with the molecule.
    pub fn pattern(self) -> Pattern {
        const SLOPES: [Pattern; ELEMENTS.len()] = log_slopes();
        let slopes: Pattern = array::from_fn(|power| {
            let atoms = self.0.iter().zip(&SLOPES);
            atoms.map(|(count, slopes)| count * slopes[power]).sum()
        });
        let mut pattern = [1.0; PATTERN_PEAKS];
        for peak in 1..PATTERN_PEAKS {
            let sum: f64 = (1..=peak).map(|k| slopes[k] * pattern[peak - k]).sum();
            // Rounding can leave an impossible isotope just below zero.
            pattern[peak] = (sum / peak as f64).max(0.0);
        }
        pattern
    }
}

/// For each element with the polynomial p, the coefficients of x·(ln p)′, by Newton's identities.
const fn log_slopes() -> [Pattern; ELEMENTS.len()] {
    let mut all = [[0.0; PATTERN_PEAKS]; ELEMENTS.len()];
    let mut element = 0;
    while element < ELEMENTS.len() {
        let shares = ELEMENTS[element].abundances;
        let mut power = 1;
        while power < PATTERN_PEAKS {
            let mut sum = power as f64 * shares[power];
            let mut lower = 1;
            while lower < power {
                sum -= all[element][lower] * shares[power - lower];
                lower += 1;
            }
            all[element][power] = sum / shares[0];
            power += 1;
        }
        element += 1;
    }
    all
}

impl Add for Formula {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(array::from_fn(|element| self.0[element] + other.0[element]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_is_that_of_adding_atom_after_atom() {
        let formula = Formula::of_peptide("MCPEPTIDEWK").unwrap();
        let mut expected = [1.0, 0.0, 0.0, 0.0, 0.0];
        for (&count, element) in formula.0.iter().zip(&ELEMENTS) {
            for _ in 0..count as usize {
                let shares = element.abundances;
                expected =
                    array::from_fn(|peak| (0..=peak).map(|k| shares[k] * expected[peak - k]).sum());
            }
        }
        for (found, share) in formula.pattern().iter().zip(expected) {
            assert!((found - share / expected[0]).abs() < 1e-12);
        }
    }
}
