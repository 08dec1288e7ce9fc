//! Consecutive spectra of one block, and the sorting of their points.

use std::cmp::Ordering;

use aird_format::{Array, Spectrum, tile::SourceOrder};

/// What the spectra of a stack must share for one recipe to suit them.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Kind {
    /// 0 for chromatograms too: neither is ever rounded or reordered.
    pub ms_level: u8,
    pub profile: bool,
    /// Whether the spectra have a timsTOF's integers in place of all values but m/z.
    pub measured: bool,
    pub analyser: Option<String>,
    /// Tells an ion trap's profile scans from others where the source names no analyser.
    pub evenly_spaced: bool,
    /// Each further array's name, accession and unit.
    pub arrays: Vec<(String, Option<String>, Option<String>)>,
}

pub struct Stack {
    pub number: usize,
    /// Absent for chromatograms.
    pub block: Option<usize>,
    pub kind: Kind,
    /// Of their metadata only the position is kept.
    pub layers: Vec<Spectrum>,
    pub values: usize,
    /// Whether every layer came in ascending m/z.
    pub ascending: bool,
    /// The most layers that a band may have.
    pub tallest_band: usize,
    /// The share of the run's values that were in MS1 spectra, when the stack closed.
    pub survey_share: f32,
}

impl Stack {
    pub fn new(number: usize, block: Option<usize>, kind: Kind) -> Self {
        Self {
            number,
            block,
            kind,
            layers: Vec::new(),
            values: 0,
            ascending: true,
            tallest_band: usize::MAX,
            survey_share: 1.0,
        }
    }

    pub fn points(&self) -> usize {
        self.layers.iter().map(|layer| layer.mz.len()).sum()
    }
}

/// One of a spectrum's arrays, numbered as a recipe's streams are.
pub fn stream(spectrum: &Spectrum, stream: usize) -> &[f64] {
    match stream {
        0 => &spectrum.mz,
        1 => &spectrum.intensity,
        _ => &spectrum.arrays[stream - 2].values,
    }
}

/// The cheapest rule that gives every spectrum its order back once it has been sorted by m/z.
pub fn source_order(spectra: &[&Spectrum], arrays: usize) -> SourceOrder {
    let holds = |compare: &dyn Fn(&Spectrum, usize) -> Ordering| {
        spectra.iter().all(|spectrum| {
            let by_mz = |point: usize| spectrum.mz[point - 1].total_cmp(&spectrum.mz[point]);
            (1..spectrum.mz.len()).all(|point| compare(spectrum, point).then(by_mz(point)).is_le())
        })
    };
    if holds(&|_, _| Ordering::Equal) {
        return SourceOrder::Unchanged;
    }
    for (array, descending) in (0..arrays).flat_map(|array| [(array, true), (array, false)]) {
        let by_array = |spectrum: &Spectrum, point: usize| {
            let values = &spectrum.arrays[array].values;
            let ascending = values[point - 1].total_cmp(&values[point]);
            if descending {
                ascending.reverse()
            } else {
                ascending
            }
        };
        if holds(&by_array) {
            return SourceOrder::ByArray { array, descending };
        }
    }
    SourceOrder::ByStretch
}

/// Sorts the points by m/z, first adding the stretch numbers if `order` needs them.
pub fn sort(spectrum: &mut Spectrum, order: SourceOrder) {
    if order == SourceOrder::ByStretch {
        let mut stretch = 0.0;
        let number = |point: usize| {
            stretch += f64::from(
                point > 0
                    && spectrum.mz[point - 1]
                        .total_cmp(&spectrum.mz[point])
                        .is_gt(),
            );
            stretch
        };
        let numbers = (0..spectrum.mz.len()).map(number).collect();
        spectrum.arrays.push(Array::new("", numbers));
    }
    spectrum.sort_by_mz();
}
