//! The ways of turning one array into integers that its values make worth trying.

use aird_format::{
    Codec, Spectrum, rank,
    tile::{MAX_TABLE, Mapping},
};

use crate::{
    quantizer::{Bound, Quantizer},
    stack,
};

const SAMPLE_VALUES: usize = 4096;
const MOST_DECIMALS: i32 = 10;
const SCALE_BITS: f32 = 50.0;
const MOST_STEPS: usize = 1 << 16;
/// A table pays only if each of its values comes about this often.
const LEAST_REPEATS: usize = 3;
/// Sorting a short table by use puts the common values where the bins are finest.
const SHORT_TABLE: usize = 4096;

pub struct Candidate {
    pub quantizer: Quantizer,
    /// What the mapping's own table costs.
    pub bits_per_point: f32,
}

/// Values of one stream from all over the spectra, at uneven steps so that equal spectra differ.
fn sample(spectra: &[&Spectrum], points: usize, stream: usize) -> Vec<f64> {
    let stride = points / SAMPLE_VALUES;
    let (mut sample, mut next, mut random) = (Vec::new(), 0, 1u64);
    for values in spectra
        .iter()
        .map(|spectrum| stack::stream(spectrum, stream))
    {
        while let Some(&value) = values.get(next) {
            sample.push(value);
            random = random.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(1);
            next += 1 + (random >> 33) as usize % (2 * stride + 1);
        }
        next -= values.len();
    }
    sample
}

pub fn zeros_are_common(spectra: &[&Spectrum], points: usize) -> bool {
    let sample = sample(spectra, points, 1);
    sample.iter().filter(|value| value.to_bits() == 0).count() * 100 > sample.len()
}

/// The mappings to try, the likeliest first. At least one needs no table.
pub fn candidates(
    spectra: &[&Spectrum],
    points: usize,
    stream: usize,
    bound: Bound,
    skip_zeros: bool,
) -> Vec<Candidate> {
    let counts = |value: &f64| !(skip_zeros && value.to_bits() == 0);
    let all = || {
        spectra
            .iter()
            .flat_map(|spectrum| stack::stream(spectrum, stream))
            .copied()
            .filter(counts)
    };
    let mut sample = sample(spectra, points, stream);
    let sampled = sample.len();
    sample.retain(counts);
    sample.sort_unstable_by(f64::total_cmp);

    let mut mappings = Vec::new();
    let exact = exact_mappings(&sample);
    let middle = sample
        .get(sample.len() / 2)
        .map_or(1.0, |value| value.abs());
    let spacing = |mapping: &Mapping| {
        let mut pair = Vec::new();
        mapping.values(mapping.key(middle), &[0, 1], &[], &mut pair);
        (pair[1] - pair[0]).abs()
    };
    let rounded = match bound {
        Bound::Exact => None,
        Bound::Absolute(error) => Some((fixed_point(error), 2.0 * error)),
        Bound::Relative(error) => Some((logarithmic(error, all()), 2.0 * error * middle)),
    };
    // An exact mapping much finer than the bound cannot win, nor can rounding to finer steps.
    let step = rounded.as_ref().map_or(0.0, |&(_, step)| step);
    if let Some((mapping, _)) = rounded.filter(|_| {
        exact.iter().all(|exact| spacing(exact) < 4.0 * step) || matches!(bound, Bound::Relative(_))
    }) {
        mappings.push((mapping, bound));
    }
    mappings.extend(
        exact
            .into_iter()
            .filter(|exact| spacing(exact) * 16.0 >= step)
            .map(|exact| (exact, Bound::Exact)),
    );
    if !mappings
        .iter()
        .any(|(mapping, _)| matches!(mapping, Mapping::Bits { .. } | Mapping::Fixed { .. }))
        && stream == 0
        || mappings.is_empty()
    {
        mappings.push((Mapping::Bits { shift: 0 }, bound));
    }
    if repeats_are_likely(&sample, points * sample.len() / sampled.max(1)) {
        mappings.extend(tables(all().collect(), bound));
    }
    let candidate = |(mapping, bound): (Mapping, Bound)| {
        let mut bytes = Vec::new();
        mapping.write(&mut bytes, Codec::Zlib);
        Candidate {
            bits_per_point: bytes.len() as f32 * 8.0 / points.max(1) as f32,
            quantizer: Quantizer::new(mapping, bound, &sample),
        }
    };
    let mut candidates: Vec<Candidate> = mappings.into_iter().map(candidate).collect();
    if let Some(mapping) = (stream < 2)
        .then(|| super::scales::mapping(spectra, stream))
        .flatten()
    {
        let bits_per_point = SCALE_BITS * spectra.len() as f32 / points.max(1) as f32;
        candidates.push(Candidate {
            bits_per_point,
            ..candidate((mapping, Bound::Exact))
        });
    }
    candidates
}

/// The float's own bits, and the fewest decimals that give nearly every value exactly.
fn exact_mappings(sample: &[f64]) -> Vec<Mapping> {
    let mut shifts: Vec<u32> = sample
        .iter()
        .map(|value| value.to_bits().trailing_zeros().min(52))
        .collect();
    let outliers = sample.len() / 200;
    let shift = if sample.is_empty() {
        0
    } else {
        *shifts.select_nth_unstable(outliers).1
    };
    let bits = Mapping::Bits { shift: shift as u8 };
    let probes: Vec<f64> = sample
        .iter()
        .copied()
        .step_by((sample.len() / 512) | 1)
        .collect();
    let fits = |mapping: &Mapping| {
        Quantizer::new(mapping.clone(), Bound::Exact, &[])
            .keys(&probes, &[])
            .patches
            .len()
            <= probes.len() / 200
    };
    let fixed = |decimals: i32, single: bool| Mapping::Fixed {
        scale: 10f64.powi(decimals),
        single,
    };
    // Finer decimals than a 32-bit float resolves would fit anything.
    let middle = sample
        .get(sample.len() / 2)
        .map_or(0.0, |value| value.abs());
    let coarse = |decimals: &i32| middle * 10f64.powi(*decimals) < 2f64.powi(52 - shift as i32);
    let decimal = (0..=MOST_DECIMALS)
        .filter(|decimals| *decimals == 0 || coarse(decimals))
        .flat_map(|decimals| [fixed(decimals, false), fixed(decimals, true)]);
    decimal
        .into_iter()
        .find(fits)
        .into_iter()
        .chain([bits])
        .collect()
}

/// Steps of twice the error; whole numbers of them where rounding only hides that.
fn fixed_point(error: f64) -> Mapping {
    let scale = (0.5 / error).min(1e300);
    Mapping::Fixed {
        scale: if (scale / scale.round() - 1.0).abs() < 1e-12 {
            scale.round()
        } else {
            scale
        },
        single: false,
    }
}

/// Steps of a constant ratio across the values; dropped mantissa bits where those are too many.
fn logarithmic(error: f64, values: impl Iterator<Item = f64>) -> Mapping {
    let usable = values.filter(|value| (1e-30..1e30).contains(value));
    let (least, most) = usable.fold((f64::MAX, 0.0f64), |(least, most), value| {
        (least.min(value), most.max(value))
    });
    // The margin covers the steps' rounding to 32 bits.
    let ratio = (1.0 + error) / (1.0 - error) * (1.0 - 2.5e-7);
    let steps = std::iter::successors(Some(least), |value| Some(value * ratio))
        .take(MOST_STEPS)
        .position(|value| value >= most);
    match steps {
        Some(steps) if error > 1e-5 && least <= most => Mapping::geometric(least, ratio, steps + 1),
        _ => Mapping::Bits {
            shift: (0..=52)
                .rev()
                .find(|&shift| 2f64.powi(i32::from(shift) - 53) <= error)
                .unwrap_or(0),
        },
    }
}

/// Judges from the equal neighbours in an ascending sample of `count` values.
fn repeats_are_likely(sample: &[f64], count: usize) -> bool {
    let repeats = sample
        .windows(2)
        .filter(|pair| pair[0].to_bits() == pair[1].to_bits())
        .count();
    let expected = (LEAST_REPEATS - 1) * sample.len() * sample.len() / (2 * count.max(1));
    repeats > expected.min(sample.len() / 2)
}

/// Tables of the values, thinned as far as the bound allows.
fn tables(mut values: Vec<f64>, bound: Bound) -> Vec<(Mapping, Bound)> {
    values.sort_unstable_by_key(|&value| rank(value));
    let mut counted: Vec<(f64, usize)> = Vec::new();
    let mut rest = &values[..];
    while let Some(&lowest) = rest.first() {
        let entry = rest[rest
            .partition_point(|&value| bound.allows(lowest, value))
            .max(1)
            - 1];
        let covered = rest
            .partition_point(|&value| rank(value) <= rank(entry) || bound.allows(value, entry))
            .max(1);
        counted.push((entry, covered));
        rest = &rest[covered..];
        if counted.len() > (values.len() / 2).min(MAX_TABLE / 16) {
            return Vec::new();
        }
    }
    let listed = |counted: &[(f64, usize)]| {
        (
            Mapping::Listed(counted.iter().map(|&(value, _)| value).collect()),
            bound,
        )
    };
    let mut tables = vec![listed(&counted)];
    if counted.len() <= SHORT_TABLE {
        counted.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        tables.push(listed(&counted));
    }
    tables
}
