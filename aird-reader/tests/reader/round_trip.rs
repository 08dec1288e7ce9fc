use aird_reader::{
    Array, Chromatogram, ChromatogramMeta, ErrorKind, Polarity, Precision, Precursor,
    Representation, Run, Spectrum,
};
use aird_writer::{Codec, Options, Writer};

use crate::samples::{self, KINDS, Kind, bits, options, stored};

/// Spectra, points in each, and layers: one tile, many slices, many bands, and no stacking.
const SHAPES: [(usize, usize, usize); 6] = [
    (1, 1, 256),
    (3, 9000, 256),
    (257, 150, 256),
    (40, 1200, 256),
    (9, 300, 1),
    (20, 50, 7),
];

#[test]
fn lossless_files_return_every_bit_in_the_source_order() {
    for kind in KINDS {
        for (seed, (count, points, layers)) in (0..).zip(SHAPES) {
            let source = samples::spectra(kind, count, points, seed);
            let mut options = options(Precision::LOSSLESS, layers);
            options.codec = if seed % 2 == 0 {
                Codec::Zlib
            } else {
                Codec::Zstd
            };
            let run = stored(&source, options);
            assert!(run.verify().unwrap().is_empty(), "{kind:?} {seed}");
            assert_eq!((run.records().count(), run.spectra().len()), (count, count));
            for ((source, record), sorted) in source.iter().zip(run.records()).zip(run.spectra()) {
                assert!(
                    bits(&record.unwrap().0) == bits(source),
                    "{kind:?} {seed} {}",
                    source.meta.id
                );
                let mut expected = source.clone();
                expected.sort_by_mz();
                assert!(
                    bits(&sorted.unwrap()) == bits(&expected),
                    "{kind:?} {seed} {}",
                    source.meta.id
                );
                if source.meta.index % 16 == 0 {
                    assert!(bits(&run.spectrum(source.meta.index).unwrap()) == bits(&expected));
                }
            }
            assert_eq!(
                run.sizes()
                    .unwrap()
                    .iter()
                    .map(|(_, bytes)| bytes)
                    .sum::<u64>(),
                run.file_size()
            );
        }
    }
}

fn lossy(mz: f64, relative: f64, absolute: f64) -> Precision {
    let mut precision = Precision::default();
    (
        precision.mz_error,
        precision.intensity_relative_error,
        precision.intensity_absolute_error,
    ) = (mz, relative, absolute);
    precision
}

#[test]
fn every_bound_holds_for_every_point() {
    let precisions = [
        Precision::default(),
        lossy(0.5e-4, 0.0, 0.5),
        lossy(1e-4, 1e-2, 0.0),
        lossy(3e-3, 1e-7, 0.0),
        lossy(1.0, 0.5, 0.0),
        lossy(1e-20, 0.0, 0.005),
        samples::within_ppm(1.0),
        samples::within_ppm(200.0),
    ];
    for kind in KINDS {
        for (seed, precision) in (0..).zip(precisions) {
            let source = samples::spectra(kind, 24, 700, seed);
            for (mut source, read) in source
                .iter()
                .cloned()
                .zip(stored(&source, options(precision, 256)).spectra())
            {
                source.sort_by_mz();
                let read = read.unwrap();
                let within = |a: f64, b: f64, bound: f64| {
                    a.to_bits() == b.to_bits() || (a - b).abs() <= bound
                };
                assert_eq!(read.mz.len(), source.mz.len());
                assert!(
                    read.mz
                        .is_sorted_by(|a, b| a.partial_cmp(b).is_none_or(|order| order.is_le())),
                    "{kind:?} {precision}"
                );
                for (point, &intensity) in source.intensity.iter().enumerate() {
                    let bound = precision.intensity_absolute_error
                        + precision.intensity_relative_error * intensity.abs();
                    assert!(
                        within(
                            source.mz[point],
                            read.mz[point],
                            precision.mz_bound(source.mz[point])
                        ),
                        "{kind:?} {precision}: m/z {} became {}",
                        source.mz[point],
                        read.mz[point]
                    );
                    assert!(
                        within(intensity, read.intensity[point], bound),
                        "{kind:?} {precision}: {intensity} became {}",
                        read.intensity[point]
                    );
                    assert!(!intensity.is_infinite() || intensity == read.intensity[point]);
                }
                assert_eq!(bits(&read)[2..], bits(&source)[2..]);
            }
        }
    }
}

#[test]
fn the_encoder_finds_the_structure_that_is_there() {
    let bits_per_point = |kind, precision| {
        let run = stored(
            &samples::spectra(kind, 64, 1500, 1),
            options(precision, 256),
        );
        run.file_size() as f64 * 8.0 / run.index().points as f64
    };
    // Random m/z of 64 and 32 bits would take about 45 and 16 bits beside the intensity.
    assert!(bits_per_point(Kind::TofProfile, Precision::LOSSLESS) < 11.0);
    assert!(bits_per_point(Kind::Repeats, Precision::LOSSLESS) < 6.0);
    // Each band stores the repeated spectrum anew.
    assert!(bits_per_point(Kind::Copies, Precision::LOSSLESS) < 2.0);
    assert!(bits_per_point(Kind::Decimals, Precision::LOSSLESS) < 42.0);
    assert!(bits_per_point(Kind::Numpress, Precision::LOSSLESS) < 44.0);
    assert!(bits_per_point(Kind::Traces, Precision::default()) < 43.0);
    assert!(
        bits_per_point(Kind::Mobility, Precision::LOSSLESS)
            < bits_per_point(Kind::Mobility, lossy(0.0, 0.0, 0.0)) + 0.1
    );
}

#[test]
fn zeros_are_dropped_only_on_request() {
    let source = samples::spectra(Kind::TofProfile, 5, 200, 3);
    let mut precision = Precision::LOSSLESS;
    precision.drop_zeros = true;
    for (source, read) in source
        .iter()
        .zip(stored(&source, options(precision, 256)).spectra())
    {
        let kept: Vec<f64> = source
            .mz
            .iter()
            .zip(&source.intensity)
            .filter(|(_, intensity)| **intensity != 0.0)
            .map(|(mz, _)| *mz)
            .collect();
        assert_eq!(read.unwrap().mz, kept);
    }
}

#[test]
fn the_bytes_do_not_depend_on_the_thread_count() {
    let mut source = samples::spectra(Kind::Traces, 1100, 150, 5);
    source
        .iter_mut()
        .enumerate()
        .filter(|(index, _)| index % 3 > 0)
        .for_each(|(index, spectrum)| {
            samples::isolate(spectrum, 400.0 + (index % 3) as f64 * 25.0, Some(12.5))
        });
    let with = |threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| samples::write(&source, Options::default()))
    };
    assert!(with(1) == with(5));
}

#[test]
fn metadata_markup_and_chromatograms_come_back() {
    let mut rng = fastrand::Rng::with_seed(9);
    let mut writer = Writer::new(Vec::new(), options(lossy(0.01, 0.1, 0.0), 256)).unwrap();
    let mut expected = Vec::new();
    for mut spectrum in samples::spectra(Kind::Noise, 1100, 3, 2) {
        let mut maybe = |scale: f64| rng.bool().then(|| rng.f64() * scale);
        let mut precursor = Precursor::default();
        (
            precursor.target_mz,
            precursor.selected_mz,
            precursor.lower_offset,
            precursor.upper_offset,
        ) = (maybe(2e3), maybe(2e3), maybe(9.0), maybe(9.0));
        (precursor.intensity, precursor.energy, precursor.charge) = (
            maybe(1e9),
            maybe(50.0),
            maybe(-5.0).map(|charge| charge as i32),
        );
        precursor.activation = maybe(1.0).map(|_| "HCD".to_owned());
        let meta = &mut spectrum.meta;
        (meta.rt, meta.mobility, meta.mobility_range) =
            (maybe(7200.0), maybe(2.0), maybe(1.0).zip(maybe(2.0)));
        (meta.tic, meta.base_peak_mz, meta.base_peak_intensity) =
            (Some(1.5), Some(-0.0), Some(3e38));
        (meta.polarity, meta.representation) = (
            maybe(1.0).map(|_| Polarity::Negative),
            maybe(1.0).map(|_| Representation::Profile),
        );
        meta.faims_voltage = maybe(1.0).map(|_| -45.0);
        (meta.ms_level, meta.precursors) = (rng.u8(0..4), vec![precursor; rng.usize(..3)]);
        meta.id = format!("µ={} \"cycle\"=00{}", rng.u8(..), meta.index);
        let markup = format!(
            "<s n=\"{}\" t=\"{:.4}\" x=\"{:e}\"/>\0",
            meta.index,
            meta.rt.unwrap_or(0.0) / 60.0,
            rng.f32()
        )
        .into_bytes();
        expected.push((meta.clone(), markup.clone()));
        writer.push_with_markup(spectrum, markup).unwrap();
    }
    let mut meta = ChromatogramMeta::default();
    (
        meta.id,
        meta.product_mz,
        meta.seconds_per_unit,
        meta.precursor,
    ) = (
        "SRM 1".to_owned(),
        Some(201.1),
        60.0,
        Some(Precursor::default()),
    );
    let mut chromatogram = Chromatogram::new(
        meta,
        vec![0.123_456_789, 0.3, 0.2],
        vec![1.000_000_1, 0.0, -4.0],
    );
    chromatogram
        .arrays
        .push(Array::new("ms level", vec![1.0, 2.0, 1.0]));
    writer
        .push_chromatogram(chromatogram.clone(), b"<c/>".to_vec())
        .unwrap();
    writer.set_run_markup(b"<run>".to_vec());
    let run = Run::from_bytes(writer.finish().unwrap().0).unwrap();

    let read: Vec<_> = run
        .records()
        .map(|record| {
            record
                .map(|(spectrum, markup)| (spectrum.meta, markup))
                .unwrap()
        })
        .collect();
    assert_eq!(read, expected);
    assert_eq!(run.chromatogram(0).unwrap(), chromatogram);
    assert_eq!(
        run.chromatogram_records()
            .map(Result::unwrap)
            .collect::<Vec<_>>(),
        [(chromatogram, b"<c/>".to_vec())]
    );
    assert_eq!(run.run_markup().unwrap(), b"<run>");
}

#[test]
fn a_long_chromatogram_and_the_spectra_before_it_come_back() {
    let source = samples::spectra(KINDS[0], 20, 50, 1);
    let times: Vec<f64> = (0..100_000).map(|at| f64::from(at) * 0.04).collect();
    let currents = times.iter().map(|time| time.sin().abs() * 1e6).collect();
    let chromatogram = Chromatogram::new(ChromatogramMeta::default(), times, currents);
    let mut writer = Writer::new(Vec::new(), options(Precision::LOSSLESS, 256)).unwrap();
    for spectrum in &source {
        writer.push(spectrum.clone()).unwrap();
    }
    writer
        .push_chromatogram(chromatogram.clone(), Vec::new())
        .unwrap();
    let run = Run::from_bytes(writer.finish().unwrap().0).unwrap();

    assert!(run.verify().unwrap().is_empty());
    assert!(run.chromatogram(0).unwrap() == chromatogram);
    let read = run.records().map(|record| bits(&record.unwrap().0));
    assert!(read.eq(source.iter().map(bits)));
}

#[test]
fn a_missing_tic_and_base_peak_are_worked_out() {
    let run = stored(
        &[Spectrum::new(
            samples::meta(0),
            vec![300.0, 100.0, 200.0],
            vec![5.0, 7.0, 2.5],
        )],
        Options::default(),
    );
    let meta = run.meta(0).unwrap();
    assert_eq!(
        (meta.tic, meta.base_peak_mz, meta.base_peak_intensity),
        (Some(14.5), Some(100.0), Some(7.0))
    );
}

#[test]
fn an_empty_run_is_a_valid_file() {
    let run = stored(&[], Options::default());
    assert!(run.is_empty() && run.verify().unwrap().is_empty() && run.records().next().is_none());
    assert_eq!(run.spectrum(0).unwrap_err().kind(), ErrorKind::NotFound);
}

#[test]
fn arrays_of_unequal_length_are_refused() {
    let mut writer = Writer::new(Vec::new(), Options::default()).unwrap();
    let error = writer
        .push(Spectrum::new(samples::meta(0), vec![1.0, 2.0], vec![1.0]))
        .unwrap_err();
    assert_eq!(
        error.to_string(),
        "spectrum 0 (\"scan=1\"): it has 2 points but 1 values of \"intensity\""
    );
}
