//! The planner on synthetic spectra whose best plan is known.

use aird_format::{
    Precision, Spectrum, SpectrumMeta,
    tile::{INTENSITY, MZ, Mapping, Spacing},
};
use fastrand::Rng;

use super::{Arrangement, Fits, Plan, is_evenly_spaced};
use crate::stack::{Kind, Stack};

const PEAK_POINTS: i64 = 12;

fn plan(layers: Vec<Spectrum>, precision: Precision) -> (Plan, Fits) {
    let mut stack = Stack::new(
        0,
        Some(0),
        Kind {
            ms_level: 1,
            ..Kind::default()
        },
    );
    stack.layers = layers;
    let (plan, mut fits) = Plan::choose(&[stack], &precision);
    (plan, fits.remove(0))
}

fn spectrum(mz: Vec<f64>, intensity: Vec<f64>) -> Spectrum {
    let mut meta = SpectrumMeta::default();
    meta.ms_level = 1;
    Spectrum::new(meta, mz, intensity)
}

/// Spectra of the same m/z, with intensities that take no bits.
fn copies(mz: &[f64], count: usize) -> Vec<Spectrum> {
    vec![spectrum(mz.to_vec(), vec![1.0; mz.len()]); count]
}

fn single(value: f64) -> f64 {
    f64::from(value as f32)
}

fn within(mz_error: f64) -> Precision {
    let mut precision = Precision::LOSSLESS;
    precision.mz_error = mz_error;
    precision
}

fn grid_mz(spacing: Spacing, step: i64) -> f64 {
    let step = step as f64;
    match spacing {
        Spacing::Linear => 200.0 + step / 11.0,
        Spacing::Root => (20.0 + step * 7e-5).powi(2),
        Spacing::InverseRoot => (0.06 - step * 2e-7).powi(-2),
        Spacing::Inverse => 1.0 / (4e-3 - step * 2e-8),
    }
}

/// Eight profile spectra of 100 peaks, each moved off its grid by up to `shift`.
fn profiles(spacing: Spacing, shift: f64, store: fn(f64) -> f64) -> Vec<Spectrum> {
    let mut rng = Rng::with_seed(1);
    let mut spectra = Vec::new();
    for _ in 0..8 {
        let mut mz = Vec::new();
        let mut step = 0;
        for _ in 0..100 {
            step += PEAK_POINTS + rng.i64(2..300);
            let offset = shift * (2.0 * rng.f64() - 1.0);
            mz.extend(
                (step..step + PEAK_POINTS).map(|step| store(grid_mz(spacing, step) + offset)),
            );
        }
        spectra.extend(copies(&mz, 1));
    }
    spectra
}

fn centroids(rng: &mut Rng, points: usize) -> Vec<f64> {
    let mut mz: Vec<f64> = (0..points).map(|_| 200.0 + 1000.0 * rng.f64()).collect();
    mz.sort_by(f64::total_cmp);
    mz
}

#[test]
fn each_spacing_is_recognised_and_leaves_little_but_the_gaps() {
    for spacing in Spacing::ALL {
        let (plan, _) = plan(profiles(spacing, 0.0, single), Precision::LOSSLESS);
        assert_eq!(plan.arrangement, Arrangement::Grid(spacing));
        assert!(
            plan.bits_per_point < 2.0,
            "{spacing:?}: {}",
            plan.bits_per_point
        );
    }
}

#[test]
fn the_offsets_of_peaks_are_held_whether_a_bound_or_rounding_leaves_the_room() {
    for precision in [Precision::LOSSLESS, within(1e-4)] {
        let (plan, _) = plan(profiles(Spacing::InverseRoot, 3e-4, single), precision);
        assert!(matches!(plan.streams[MZ].mapping, Mapping::Fixed { .. }));
        // Each peak takes some 20 bits. Rounding each point by itself would add one to each.
        assert!(plan.bits_per_point < 2.3, "{}", plan.bits_per_point);
    }
}

#[test]
fn shifted_peaks_do_not_bend_the_curve_of_exact_values() {
    let (plan, _) = plan(
        profiles(Spacing::InverseRoot, 3e-4, |mz| mz),
        Precision::LOSSLESS,
    );
    assert_eq!(plan.arrangement, Arrangement::Grid(Spacing::InverseRoot));
    // Each peak takes 8 bits for its gap and 35 for its offset, and its other points about 3.
    assert!(plan.bits_per_point < 8.5, "{}", plan.bits_per_point);
}

#[test]
fn a_sparse_spectrum_is_counted_in_its_groups_steps() {
    let mut spectra = profiles(Spacing::Root, 0.0, single);
    let steps: Vec<i64> = (0..40).map(|point| point * 21 + point % 2 * 7).collect();
    let mz: Vec<f64> = steps
        .iter()
        .map(|&step| single(grid_mz(Spacing::Root, step)))
        .collect();
    spectra.extend(copies(&mz, 1));
    let (_, fits) = plan(spectra, Precision::LOSSLESS);
    let found = &fits.steps[8];
    assert!(found.iter().map(|step| step - found[0]).eq(steps));
}

#[test]
fn recurring_ions_go_by_trace_and_unrelated_ones_by_spectrum() {
    let mut rng = Rng::with_seed(1);
    let ions = centroids(&mut rng, 200);
    let mut recurring = Vec::new();
    let mut unrelated = Vec::new();
    for _ in 0..32 {
        let jittered: Vec<f64> = ions
            .iter()
            .map(|mz| single(mz * (1.0 + 1e-6 * rng.f64())))
            .collect();
        recurring.extend(copies(&jittered, 1));
        unrelated.extend(copies(&centroids(&mut rng, 200), 1));
    }
    let (by_trace, fits) = plan(recurring, Precision::LOSSLESS);
    assert!(matches!(by_trace.arrangement, Arrangement::Traces { .. }));
    assert_eq!(by_trace.streams[MZ].mapping, Mapping::Bits { shift: 29 });
    assert!(fits.steps.is_empty() && fits.curves.iter().flatten().all(|&term| term == 0.0));
    assert_eq!(
        plan(unrelated, Precision::LOSSLESS).0.arrangement,
        Arrangement::Spectra
    );
}

fn intensity_mapping(mut intensity: impl FnMut(&mut Rng) -> f64) -> Mapping {
    let mut rng = Rng::with_seed(1);
    let mut spectra = Vec::new();
    for _ in 0..100 {
        let intensities = (0..200).map(|_| intensity(&mut rng)).collect();
        spectra.push(spectrum(centroids(&mut rng, 200), intensities));
    }
    plan(spectra, Precision::LOSSLESS)
        .0
        .streams
        .remove(INTENSITY)
        .mapping
}

#[test]
fn decimals_and_sixtieths_get_their_fixed_point() {
    for scale in [100.0, 60_000.0] {
        let mapping = intensity_mapping(|rng| f64::from(rng.u32(1..9_000_000)) / scale);
        assert_eq!(
            mapping,
            Mapping::Fixed {
                scale,
                single: false
            }
        );
    }
}

#[test]
fn few_values_get_a_table_unless_reading_it_would_hold_up_the_first_spectrum() {
    let few = intensity_mapping(|rng| f64::from(rng.u32(1..=50)).ln_1p());
    assert!(matches!(few, Mapping::Listed(values) if values.len() == 50));
    let many = intensity_mapping(|rng| f64::from(rng.u32(1..=3000)).ln_1p());
    assert!(!matches!(many, Mapping::Listed(_)));
}

#[test]
fn a_bound_is_spent_only_where_that_is_smaller() {
    let mz = centroids(&mut Rng::with_seed(1), 3000);
    let (rounded, _) = plan(copies(&mz, 1), within(5e-7));
    assert_eq!(
        rounded.streams[MZ].mapping,
        Mapping::Fixed {
            scale: 1e6,
            single: false
        }
    );
    let singles: Vec<f64> = mz.into_iter().map(single).collect();
    let (exact, _) = plan(copies(&singles, 1), within(5e-7));
    assert_eq!(exact.streams[MZ].mapping, Mapping::Bits { shift: 29 });
}

#[test]
fn only_an_ion_traps_profile_is_evenly_spaced() {
    for spacing in Spacing::ALL {
        let mz: Vec<f64> = (0..150_000)
            .map(|step| single(grid_mz(spacing, step)))
            .collect();
        assert_eq!(
            is_evenly_spaced(&mz),
            spacing == Spacing::Linear,
            "{spacing:?}"
        );
    }
    assert!(!is_evenly_spaced(&centroids(&mut Rng::with_seed(1), 3000)));
}
