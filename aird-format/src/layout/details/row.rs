use super::Facts;
use crate::{ChromatogramMeta, Polarity, Precursor, Representation, SpectrumMeta, codec::text};

pub(super) const NUMBERS: usize = 12;
pub(super) const PRECURSOR_NUMBERS: usize = 7;

/// A spectrum's or a chromatogram's metadata in the shape that pages store.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub id: String,
    pub(super) numbers: [Option<f64>; NUMBERS],
    pub precursors: Vec<Precursor>,
    pub(super) facts: Facts,
}

pub(super) fn precursor_numbers(precursor: &Precursor) -> [Option<f64>; PRECURSOR_NUMBERS] {
    let Precursor {
        target_mz,
        selected_mz,
        lower_offset,
        upper_offset,
        charge,
        intensity,
        energy,
        ..
    } = *precursor;
    [
        target_mz,
        selected_mz,
        lower_offset,
        upper_offset,
        charge.map(f64::from),
        intensity,
        energy,
    ]
}

pub(super) fn precursor_from(
    numbers: [Option<f64>; PRECURSOR_NUMBERS],
    activation: String,
) -> Precursor {
    let [
        target_mz,
        selected_mz,
        lower_offset,
        upper_offset,
        charge,
        intensity,
        energy,
    ] = numbers;
    let charge = charge.map(|charge| charge as i32);
    let activation = Some(activation).filter(|name| !name.is_empty());
    Precursor {
        target_mz,
        selected_mz,
        lower_offset,
        upper_offset,
        charge,
        intensity,
        energy,
        activation,
    }
}

fn sign(polarity: Polarity) -> f64 {
    if polarity == Polarity::Positive {
        1.0
    } else {
        -1.0
    }
}

fn polarity(sign: f64) -> Polarity {
    if sign > 0.0 {
        Polarity::Positive
    } else {
        Polarity::Negative
    }
}

impl Row {
    pub fn of_spectrum(mut meta: SpectrumMeta) -> Self {
        let (slowest, fastest) = meta.mobility_range.unzip();
        let profile = meta
            .representation
            .map(|kind| f64::from(kind == Representation::Profile));
        let numbers = [
            meta.polarity.map(sign),
            meta.tic,
            meta.base_peak_mz,
            meta.base_peak_intensity,
            Some(meta.ms_level.into()),
            meta.faims_voltage,
            meta.mobility,
            slowest,
            fastest,
            profile,
            None,
            None,
        ];
        Self {
            facts: Facts::take_from(&mut meta),
            id: meta.id,
            numbers,
            precursors: meta.precursors,
        }
    }

    pub fn into_spectrum(self, index: usize, rt: Option<f64>) -> SpectrumMeta {
        let [
            sign,
            tic,
            base_peak_mz,
            base_peak_intensity,
            level,
            faims_voltage,
            mobility,
            slowest,
            fastest,
            profile,
            ..,
        ] = self.numbers;
        let mut meta = SpectrumMeta {
            index,
            id: self.id,
            ms_level: level.unwrap_or(0.0) as u8,
            rt,
            polarity: sign.map(polarity),
            representation: profile.map(|flag| {
                if flag > 0.0 {
                    Representation::Profile
                } else {
                    Representation::Centroid
                }
            }),
            precursors: self.precursors,
            tic,
            base_peak_mz,
            base_peak_intensity,
            faims_voltage,
            mobility,
            mobility_range: slowest.zip(fastest),
            ..SpectrumMeta::default()
        };
        self.facts.put_into(&mut meta);
        meta
    }

    pub fn of_chromatogram(meta: ChromatogramMeta) -> Self {
        let mut numbers = [None; NUMBERS];
        (numbers[0], numbers[10], numbers[11]) = (
            meta.polarity.map(sign),
            meta.product_mz,
            Some(meta.seconds_per_unit),
        );
        Self {
            id: meta.id,
            numbers,
            precursors: meta.precursor.into_iter().collect(),
            facts: Facts::default(),
        }
    }

    pub fn into_chromatogram(self, index: usize) -> ChromatogramMeta {
        let [sign, .., product_mz, seconds_per_unit] = self.numbers;
        ChromatogramMeta {
            index,
            id: self.id,
            polarity: sign.map(polarity),
            precursor: self.precursors.into_iter().next(),
            product_mz,
            seconds_per_unit: seconds_per_unit.unwrap_or(1.0),
        }
    }

    /// The values that the row's markup is likely to spell out again.
    pub fn markup_hints(&self, index: usize, points: usize, rt: Option<f64>) -> Vec<f64> {
        let rt = rt.unwrap_or(0.0);
        let precursor = self
            .precursors
            .first()
            .map(precursor_numbers)
            .unwrap_or_default()
            .map(|number| number.unwrap_or(0.0));
        let mut hints = vec![index as f64, points as f64, rt, rt / 60.0];
        hints.extend(text::last_numbers::<3>(&self.id));
        hints.extend(self.numbers.map(|number| number.unwrap_or(0.0)));
        hints.extend(precursor);
        hints.push(precursor[2] + precursor[3]);
        hints.extend(self.facts.markup_hints());
        hints
    }
}
