//! What is written comes back, and what cannot is reported.

use aird_format::{Array, Polarity, Spectrum};
use aird_upstream::{
    Layout::{self, Aird2, StackZdpd},
    WriteOptions,
};
use proptest::{collection::vec, prelude::*, sample::select};
use serde_json::json;

use crate::synthetic::{Run, assert_same_spectra, with_layers, write_files};

fn warnings(run: &Run, layout: Layout) -> String {
    write_files(run, layout, &WriteOptions::default())
        .unwrap()
        .1
}

fn refusal(run: &Run, layout: Layout) -> String {
    let outcome = write_files(run, layout, &WriteOptions::default());
    outcome.err().unwrap().to_string()
}

#[test]
fn each_kind_of_run_comes_back_under_its_sdks_name() {
    let prm = Run::cycles(4, |_, slot| (300.0 * slot, 0.5));
    let narrow_dia = Run::cycles(4, |_, slot| (400.0 + 2.0 * slot, 1.0));
    for (run, new, old) in [
        (Run::dda(4), "DDA", "DDA"),
        (Run::dia(4), "DIA", "DIA_SWATH"),
        (narrow_dia, "DIA", "DIA_SWATH"),
        (prm, "PRM", "DIA_SWATH"),
    ] {
        for (layout, kind) in [(Aird2, new), (StackZdpd, old)] {
            let files = run.files(layout);
            assert_eq!(files.index()["type"], kind);
            assert_same_spectra(&files.spectra().unwrap(), &run.spectra);
            assert!(!warnings(&run, layout).contains("rounded"));
        }
        let polarity = run.files(Aird2).open().unwrap().metas()[1].polarity;
        assert_eq!(polarity, Some(Polarity::Negative));
    }
}

#[test]
fn stacks_come_back_at_every_depth_and_remainder() {
    for layers in [1, 32, 64, 128, 256, 512, 1024] {
        for remainder in [0, 1, 5] {
            let run = Run::dia(layers + remainder);
            let (files, warnings) = write_files(&run, StackZdpd, &with_layers(layers)).unwrap();
            assert_same_spectra(&files.spectra().unwrap(), &run.spectra);
            assert_eq!(warnings.contains("SDK"), ![1, 256].contains(&layers));
        }
    }
    assert!(write_files(&Run::dia(1), StackZdpd, &with_layers(100)).is_err());
}

#[test]
fn mobility_comes_back_or_is_reported() {
    let mut run = Run::dia(3).with_mobility();
    let files = run.files(Aird2);
    assert_eq!(files.index()["type"], "DIA_PASEF");
    assert_same_spectra(&files.spectra().unwrap(), &run.spectra);
    assert!(!warnings(&run, Aird2).contains("the array"));
    assert!(warnings(&run, StackZdpd).contains("the array \"ion mobility\" is left out"));

    run.spectra[1].arrays[0].values[0] = 300.0;
    assert!(refusal(&run, Aird2).contains("cannot hold the mobility 300.0"));
    run.spectra[0].arrays.clear();
    assert!(warnings(&run, Aird2).contains("the array \"ion mobility\" is left out"));
}

#[test]
fn chromatograms_come_back_however_long_or_short() {
    for step in [0.0625, 3.0, 600.0] {
        let run = Run::mrm(step);
        let files = run.files(Aird2);
        assert_eq!(files.index()["chromatogramIndex"]["cvs"], json!([[], []]));
        let reader = files.open().unwrap();
        assert!(reader.warnings().is_empty());
        for (index, wanted) in run.chromatograms.iter().enumerate() {
            let found = reader.chromatogram(index).unwrap();
            assert_eq!(
                (found.rt(), &found.intensity),
                (wanted.rt(), &wanted.intensity)
            );
            assert_eq!(
                (&found.meta.id, found.meta.product_mz),
                (&wanted.meta.id, Some(200.5))
            );
        }
    }
    assert!(refusal(&Run::mrm(1.0), StackZdpd).contains("holds no chromatograms"));
    assert!(refusal(&Run::default(), Aird2).contains("no MS1 or MS2 spectra"));
}

#[test]
fn values_out_of_range_are_refused_with_their_spectrum() {
    let with = |mz, intensity| {
        let mut run = Run::dda(2);
        (run.spectra[4].mz[0], run.spectra[4].intensity[0]) = (mz, intensity);
        run
    };
    for layout in [Aird2, StackZdpd] {
        for (mz, intensity) in [
            (21_474.9, 1.0),
            (-1.0, 1.0),
            (f64::NAN, 1.0),
            (1.0, f64::NAN),
        ] {
            let message = refusal(&with(mz, intensity), layout);
            assert!(message.starts_with("spectrum \"scan=5\": upstream Aird cannot hold"));
        }
        let mut options = WriteOptions::default();
        options.mz_decimals = 4;
        let (files, _) = write_files(&with(21_474.9, 1.0), layout, &options).unwrap();
        assert_eq!(files.spectra().unwrap()[4].mz[0], 21_474.9);
    }
    assert!(refusal(&with(1.0, -2.0), Aird2).contains("the intensity -2.0"));
    assert!(refusal(&with(1.0, 1e39), StackZdpd).contains("the intensity 1e39"));
}

#[test]
fn every_loss_is_reported() {
    let mut run = Run::dda(3);
    run.chromatograms = Run::mrm(1.0).chromatograms;
    let spectra = &mut run.spectra;
    spectra[0].mz[0] = 100.000_004;
    spectra[0].intensity = vec![0.04, 1e12];
    spectra[1].meta.ms_level = 3;
    spectra[2].meta.rt = None;
    spectra[3] = Spectrum::new(spectra[3].meta.clone(), vec![], vec![]);
    spectra[4] = Spectrum::new(spectra[4].meta.clone(), vec![], vec![]);
    spectra[5].arrays = vec![Array::new("charge array", vec![1.0; 2])];
    spectra[6].meta.faims_voltage = Some(-45.0);
    spectra[7].meta.rt = spectra[8].meta.rt;
    let common = [
        "m/z values are rounded by up to 4.0e-6 (1 case)",
        "become 0 (1 case)",
        "neither MS1 nor MS2 are left out (1 case)",
        "chromatograms are left out, as they are from any run with spectra (2 cases)",
        "get the time 0 (1 case)",
        "\"charge array\" is left out",
        "FAIMS voltages are left out",
        "overlooks those that repeat one (1 case)",
    ];
    let old = [
        "m/z 0 with intensity 0 (1 case)",
        "throws on empty",
        "SDK 1.1 cannot read",
    ];
    for (layout, own) in [(Aird2, &["as logarithms"][..]), (StackZdpd, &old)] {
        let warnings = warnings(&run, layout);
        for wanted in common.iter().chain(own) {
            assert!(
                warnings.contains(wanted),
                "{wanted:?} is not in:\n{warnings}"
            );
        }
        let spectra = run.files(layout).spectra().unwrap();
        assert_eq!(spectra[1].meta.id, "scan=3");
        assert!((spectra[0].intensity[1] / 1e12 - 1.0).abs() < 3.5e-6);
    }
}

#[test]
fn the_index_is_ascii_whatever_the_names() {
    let mut run = Run::dda(1);
    run.description.instrument = Some("质谱仪 \"µ\" 😀".to_owned());
    let files = run.files(Aird2);
    assert!(files.json.is_ascii());
    assert_eq!(
        files.open().unwrap().description().instrument,
        run.description.instrument
    );
}

#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    let run = Run::dia(300).with_mobility();
    for layout in [Aird2, StackZdpd] {
        let [one, four] = [1, 4].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
            pool.unwrap().install(|| run.files(layout))
        });
        assert!(one.data == four.data && one.json == four.json);
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn any_points_stay_within_the_stated_precision(
        arrays in vec(vec((0.0..20_000.0f64, -2.0..13.0f64), 1..70), 6),
        layout in select(&[Aird2, StackZdpd][..]),
    ) {
        let mut run = Run::dia(2);
        for (spectrum, points) in run.spectra.iter_mut().zip(arrays) {
            let points = points.into_iter().map(|(mz, power)| (mz, 10f64.powf(power)));
            (spectrum.mz, spectrum.intensity) = points.unzip();
        }
        let files = run.files(layout);
        let precision = files.open()?.precision();
        for (mut found, mut wanted) in files.spectra()?.into_iter().zip(run.spectra) {
            found.sort_by_mz();
            wanted.sort_by_mz();
            prop_assert_eq!(found.mz.len(), wanted.mz.len());
            for (found, wanted) in found.mz.iter().zip(wanted.mz) {
                prop_assert!((found - wanted).abs() <= precision.mz_error + 1e-11);
            }
            for (found, wanted) in found.intensity.iter().zip(wanted.intensity) {
                let bound = precision.intensity_bound(wanted) + 1e-15 * wanted;
                prop_assert!((found - wanted).abs() <= bound);
            }
        }
    }
}

#[test]
fn blocks_are_in_order_of_time_and_the_run_in_its_own() {
    let mut run = Run::dda(3);
    for spectrum in &mut run.spectra {
        spectrum.meta.rt = spectrum.meta.rt.map(|rt| 10.0 - rt);
    }
    for layout in [Aird2, StackZdpd] {
        let files = run.files(layout);
        let blocks = &files.index()["indexList"];
        assert_eq!(blocks[0]["nums"], json!([6, 3, 0]));
        assert_eq!(blocks[1]["nums"], json!([2, 1]));
        assert_eq!(blocks[1]["rangeList"][0]["mz"], 402.0);
        assert_same_spectra(&files.spectra().unwrap(), &run.spectra);
    }
}

#[test]
fn what_the_java_readers_overlook_is_reported() {
    let mut run = Run::dda(3);
    assert!(!warnings(&run, Aird2).contains("readAllToMemory"));
    run.spectra.remove(0);
    assert!(warnings(&run, Aird2).contains("read those by position (2 cases)"));
    assert!(warnings(&Run::dia(3), StackZdpd).contains("parser.DIAParser"));
    assert!(!warnings(&Run::dia(3), Aird2).contains("parser.DIAParser"));
}
