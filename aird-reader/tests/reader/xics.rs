//! Every query against a brute-force pass over the decoded spectra.

use aird_reader::{Precision, Selector, Series, Spectrum, Target, Tolerance};
use aird_writer::Options;
use fastrand::Rng;

use crate::samples::{self, KINDS, Kind, options, stored};

fn brute_force(spectra: &[Spectrum], target: &Target) -> (Vec<f64>, Vec<f64>) {
    let inside = |value: f64, (low, high): (f64, f64)| low < value && value < high;
    let timely = |spectrum: &&Spectrum| {
        target.rt.is_none_or(|(first, last)| {
            spectrum.meta.rt.is_some_and(|rt| first <= rt && rt <= last)
        })
    };
    let sum = |spectrum: &Spectrum| {
        let counts = |&point: &usize| {
            inside(spectrum.mz[point], target.mz)
                && target
                    .mobility
                    .is_none_or(|range| inside(spectrum.mobility().unwrap()[point], range))
        };
        (0..spectrum.mz.len())
            .filter(counts)
            .fold(0.0, |sum, point| sum + spectrum.intensity[point])
    };
    spectra
        .iter()
        .filter(timely)
        .map(|spectrum| (spectrum.meta.rt.unwrap_or(f64::NAN), sum(spectrum)))
        .unzip()
}

fn same(a: &[f64], b: &[f64]) -> bool {
    a.len() == b.len()
        && a.iter()
            .zip(b)
            .all(|(a, b)| a == b || a.is_nan() && b.is_nan())
}

/// Targets on, beside and between stored values, from narrower than a point to wider than the run.
fn targets(spectra: &[Spectrum], rng: &mut Rng) -> Vec<Target> {
    let values: Vec<f64> = spectra
        .iter()
        .flat_map(|spectrum| spectrum.mz.clone())
        .chain([500.0])
        .collect();
    let target = |_| {
        let (mz, other) = (
            values[rng.usize(..values.len())],
            values[rng.usize(..values.len())],
        );
        let mut target = match rng.u8(..5) {
            0 => Target::between(mz, other),
            1 => Target::between(mz.next_down(), mz.next_up()),
            2 => Target::new(mz, Tolerance::Th(rng.f64() * 30.0)),
            _ => Target::new(mz, Tolerance::Ppm(10.0)),
        };
        let time = |rng: &mut Rng| rng.usize(..=spectra.len()) as f64 * 0.5;
        target.rt = (rng.u8(..3) == 0).then(|| (time(rng), time(rng)));
        target.mobility =
            (spectra[0].mobility().is_some() && rng.bool()).then(|| (rng.f64() + 0.5, 1.6));
        target
    };
    let mut targets: Vec<Target> = (0..24).map(target).collect();
    targets.extend([
        Target::between(f64::NEG_INFINITY, f64::INFINITY),
        Target::between(f64::NAN, 1e3),
        Target::between(2e5, 3e5),
    ]);
    targets
}

fn check(series: &Series, rng: &mut Rng, case: &str) {
    let spectra: Vec<Spectrum> = series.spectra().map(Result::unwrap).collect();
    assert!(
        spectra
            .iter()
            .map(|spectrum| spectrum.meta.index)
            .eq(series.indices().iter().copied())
    );
    let targets = targets(&spectra, rng);
    for (target, together) in targets.iter().zip(series.xics(&targets).unwrap()) {
        let (rt, intensity) = brute_force(&spectra, target);
        for trace in [together, series.xic(target).unwrap()] {
            assert!(
                same(&trace.rt, &rt) && same(&trace.intensity, &intensity),
                "{case}: {target:?}"
            );
        }
    }
    for target in &targets[..4] {
        let (mz, (first, last)) = (target.mz.0..=target.mz.1, target.rt.unwrap_or((0.0, 60.0)));
        let timely = spectra
            .iter()
            .filter(|spectrum| spectrum.meta.rt.is_some_and(|rt| first <= rt && rt <= last));
        let inside = timely.flat_map(|spectrum| {
            spectrum
                .mz
                .iter()
                .zip(&spectrum.intensity)
                .map(|(&mz, &intensity)| (spectrum.meta.index, mz, intensity))
        });
        let expected: (Vec<_>, Vec<_>, Vec<_>) =
            inside.filter(|point| mz.contains(&point.1)).collect();
        let points = series.between(first..=last).points(mz).unwrap();
        assert!(
            points.index == expected.0
                && points.mz == expected.1
                && same(&points.intensity, &expected.2),
            "{case}: {target:?}"
        );
    }
}

#[test]
fn queries_cross_slice_band_and_stack_edges() {
    let mut rng = Rng::with_seed(1);
    for count in [1, 255, 256, 257] {
        let run = stored(
            &samples::spectra(Kind::Traces, count, 400, count as u64),
            Options::default(),
        );
        check(
            &run.select(&Selector::default()).unwrap(),
            &mut rng,
            &format!("{count} spectra"),
        );
    }
}

#[test]
fn queries_hold_for_every_kind_of_data_and_precision() {
    let mut rng = Rng::with_seed(2);
    let mut coarse = Precision::default();
    coarse.mz_error = 0.4;
    for kind in KINDS {
        for (precision, layers) in [
            (Precision::LOSSLESS, 256),
            (coarse, rng.usize(1..30)),
            (samples::within_ppm(900.0), 256),
        ] {
            let run = stored(
                &samples::spectra(kind, 34, 1300, rng.u64(..)),
                options(precision, layers),
            );
            check(
                &run.block(0).unwrap(),
                &mut rng,
                &format!("{kind:?} {precision} {layers}"),
            );
        }
    }
}

#[test]
fn times_may_be_missing_repeated_or_out_of_order() {
    let mut rng = Rng::with_seed(3);
    let mut source = samples::spectra(Kind::Traces, 90, 600, 4);
    source
        .iter_mut()
        .for_each(|spectrum| spectrum.meta.rt = (rng.u8(..6) > 0).then(|| f64::from(rng.u8(..40))));
    check(
        &stored(&source, Options::default()).block(0).unwrap(),
        &mut rng,
        "shuffled times",
    );
}

#[test]
fn a_window_is_found_whichever_blocks_hold_it() {
    // The first page is mostly one-off precursors, so the recurring window starts in a mixed block.
    let mut source = samples::spectra(Kind::Traces, 1400, 20, 5);
    let recurs = |index: usize| index >= 1024 || index.is_multiple_of(100);
    for (index, spectrum) in source.iter_mut().enumerate() {
        samples::isolate(
            spectrum,
            if recurs(index) {
                300.0
            } else {
                400.0 + index as f64
            },
            Some(0.4),
        );
    }
    let run = stored(&source, Options::default());
    assert_eq!(
        run.index()
            .blocks
            .iter()
            .map(|block| block.mixed)
            .collect::<Vec<_>>(),
        [true, false]
    );
    let series = run.select(&Selector::precursor(300.2)).unwrap();
    assert_eq!(
        series.indices(),
        (0..1400).filter(|&index| recurs(index)).collect::<Vec<_>>()
    );
    check(&series, &mut Rng::with_seed(4), "two blocks");
    assert_eq!(
        run.select(&Selector::precursor(407.1)).unwrap().indices(),
        [7]
    );
}

#[test]
fn a_mobility_range_falls_back_on_each_scans_own() {
    let mut source = samples::spectra(Kind::Copies, 4, 16, 0);
    let mut target = Target::between(0.0, 1e4);
    target.mobility = Some((0.5, 2.5));
    let error = stored(&source, Options::default())
        .block(0)
        .unwrap()
        .xic(&target)
        .unwrap_err();
    assert!(error.to_string().contains("has no ion mobility"), "{error}");
    source
        .iter_mut()
        .for_each(|spectrum| spectrum.meta.mobility = Some(spectrum.meta.index as f64));
    let total: f64 = source[0].intensity.iter().sum();
    assert_eq!(
        stored(&source, Options::default())
            .block(0)
            .unwrap()
            .xic(&target)
            .unwrap()
            .intensity,
        [0.0, total, total, 0.0]
    );
}
