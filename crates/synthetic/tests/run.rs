//! What a synthetic run promises.

use aird_format::{ErrorKind, Spectrum, Tolerance};
use aird_synthetic::{Options, Synthetic};

fn synthetic(change: impl FnOnce(&mut Options)) -> Synthetic {
    let mut options = Options::default();
    change(&mut options);
    Synthetic::new(options).unwrap()
}

fn intensity_near(spectrum: &Spectrum, mz: f64) -> f64 {
    let (low, high) = Tolerance::Ppm(10.0).bounds(mz);
    let points = spectrum.mz.iter().zip(&spectrum.intensity);
    points
        .filter(|&(&mz, _)| low < mz && mz < high)
        .map(|(_, intensity)| intensity)
        .sum()
}

#[test]
fn the_seed_decides_the_bytes_and_the_threads_do_not() {
    let bytes = |seed, threads| {
        let run = synthetic(|options| (options.seed, options.cycles) = (seed, 8));
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        let mut bytes = Vec::new();
        pool.install(|| run.write_mzml(&mut bytes)).unwrap();
        bytes
    };
    assert!(bytes(1, 1) == bytes(1, 3));
    let first = |seed| {
        synthetic(|options| options.seed = seed)
            .spectra()
            .next()
            .unwrap()
            .mz
    };
    assert_ne!(first(1), first(2));
}

#[test]
fn spectra_are_sorted_and_hold_the_points_asked_for() {
    for single in [false, true] {
        let run = synthetic(|options| {
            (options.cycles, options.points) = (30, 2000);
            options.single_precision_mz = single;
        });
        let spectra: Vec<_> = run.spectra().collect();
        assert_eq!(spectra.len(), 150);
        let mean = spectra
            .iter()
            .map(|spectrum| spectrum.mz.len())
            .sum::<usize>()
            / 150;
        assert!((1900..2100).contains(&mean), "{mean}");
        assert!(spectra.is_sorted_by(|a, b| a.meta.rt < b.meta.rt));
        let narrow = |values: &[f64]| values.iter().all(|&value| f64::from(value as f32) == value);
        for spectrum in &spectra {
            assert!(spectrum.mz.is_sorted_by(|a, b| a < b));
            assert!(narrow(&spectrum.intensity));
            assert_eq!(narrow(&spectrum.mz), single);
        }
    }
}

#[test]
fn planted_peptides_elute_at_their_times_in_their_windows() {
    let run = synthetic(|options| (options.overlap, options.variable_windows) = (1.0, true));
    let spectra: Vec<_> = run.spectra().collect();
    assert_eq!(run.peptides().len(), 80);
    for peptide in run.peptides() {
        assert!(peptide.fragments.len() >= 6);
        let holds = |&(low, high): &(f64, f64)| (low..high).contains(&peptide.precursor_mz);
        let window = run.windows().iter().position(holds).unwrap();
        let second_isotope = peptide.precursor_mz + 1.003_355 / f64::from(peptide.charge);
        for (map, mz) in [
            (0, peptide.precursor_mz),
            (0, second_isotope),
            (window + 1, peptide.fragments[0].mz),
        ] {
            let series = spectra[map..].iter().step_by(5);
            let trace: Vec<_> = series
                .map(|s| (s.meta.rt.unwrap(), intensity_near(s, mz)))
                .collect();
            let near = trace
                .iter()
                .filter(|(rt, _)| (rt - peptide.rt).abs() < peptide.rt_sigma);
            let heights: Vec<_> = near.map(|&(_, intensity)| intensity).collect();
            assert!(heights.len() >= 2, "{peptide:?}");
            assert!(
                heights.iter().all(|&height| height > 0.3 * peptide.height),
                "{peptide:?}"
            );
            let far = trace
                .iter()
                .filter(|(rt, _)| (rt - peptide.rt).abs() > 5.0 * peptide.rt_sigma);
            assert!(
                far.filter(|&&(_, intensity)| intensity > 0.0).count() < 30,
                "{peptide:?}"
            );
        }
    }
}

#[test]
fn windows_overlap_and_widen_as_asked() {
    let fixed = synthetic(|options| (options.windows, options.overlap) = (24, 1.0));
    assert_eq!(fixed.windows()[..2], [(399.5, 425.5), (424.5, 450.5)]);
    let stated = fixed.spectra().nth(2).unwrap().meta.window().unwrap();
    assert_eq!(stated.bounds, Some((424.5, 450.5)));

    let variable = synthetic(|options| options.variable_windows = true);
    let windows = variable.windows();
    assert_eq!((windows[0].0, windows[3].1), (400.0, 1000.0));
    assert!(windows.is_sorted_by(|a, b| a.1 == b.0 && a.1 - a.0 < b.1 - b.0));
}

#[test]
fn impossible_sizes_are_refused() {
    let changes: [fn(&mut Options); 6] = [
        |options| options.cycles = 0,
        |options| options.cycles = usize::MAX,
        |options| options.windows = usize::MAX,
        |options| options.points = usize::MAX,
        |options| options.peptides = Some(usize::MAX),
        |options| options.overlap = f64::NAN,
    ];
    for change in changes {
        let mut options = Options::default();
        change(&mut options);
        assert_eq!(
            Synthetic::new(options).unwrap_err().kind(),
            ErrorKind::InvalidArgument
        );
    }
    let error = synthetic(|_| {})
        .write_library(Vec::new(), 20, 101)
        .unwrap_err();
    assert_eq!(error.to_string(), "decoys must be from 0 to 100, not 101");
}
