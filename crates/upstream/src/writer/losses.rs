//! A tally of what writing did to the values.

use std::collections::BTreeSet;

#[derive(Clone, Copy, Default)]
pub(super) struct Rounding {
    count: usize,
    largest: f64,
}

impl Rounding {
    pub fn note(&mut self, before: f64, after: f64) {
        self.count += usize::from(before != after);
        self.largest = self.largest.max((before - after).abs());
    }

    fn add(&mut self, other: Self) {
        self.count += other.count;
        self.largest = self.largest.max(other.largest);
    }
}

#[derive(Default)]
pub(super) struct Losses {
    /// The points that were kept.
    pub points: u64,
    pub mz: Rounding,
    pub intensity: Rounding,
    pub mobility: Rounding,
    pub time: Rounding,
    /// Intensities that rounding turned into zero.
    pub zeroed: usize,
    pub logarithms: usize,
    /// Empty spectra in stacks, which get a made-up point.
    pub padded: usize,
    /// Empty spectra outside stacks.
    pub empty: usize,
    /// The names of the arrays left out.
    pub arrays: BTreeSet<String>,
}

impl Losses {
    pub fn note_intensity(&mut self, before: f64, after: f64) {
        self.intensity.note(before, after);
        self.zeroed += usize::from(before != 0.0 && after == 0.0);
    }

    pub fn add(&mut self, other: &Self) {
        self.points += other.points;
        self.mz.add(other.mz);
        self.intensity.add(other.intensity);
        self.mobility.add(other.mobility);
        self.time.add(other.time);
        self.zeroed += other.zeroed;
        self.logarithms += other.logarithms;
        self.padded += other.padded;
        self.empty += other.empty;
        self.arrays.extend(other.arrays.iter().cloned());
    }

    pub fn of_values(&self) -> Vec<String> {
        let rounded = [
            (self.mz, "m/z values"),
            (self.intensity, "intensities"),
            (self.mobility, "ion mobilities"),
            (self.time, "times"),
        ]
        .into_iter()
        .filter_map(|(Rounding { count, largest }, what)| {
            counted((count, &format!("{what} are rounded by up to {largest:.1e}")))
        });
        let others = [
            (
                self.zeroed,
                "intensities too small for the decimals kept become 0",
            ),
            (
                self.logarithms,
                "intensities beyond 31 bits are stored as logarithms, within 3.5e-6 of their value",
            ),
            (
                self.padded,
                "empty spectra in a stack get one point, m/z 0 with intensity 0",
            ),
        ];
        let arrays = self.arrays.iter();
        rounded
            .chain(others.into_iter().filter_map(counted))
            .chain(arrays.map(|name| format!("the array {name:?} is left out")))
            .collect()
    }
}

/// A warning with the number of its cases, unless there are none.
pub(super) fn counted((count, text): (usize, &str)) -> Option<String> {
    match count {
        0 => None,
        1 => Some(format!("{text} (1 case)")),
        _ => Some(format!("{text} ({count} cases)")),
    }
}
