//! Spectra that carry a timsTOF's integers.

use aird_format::{
    Precision, Spectrum, SpectrumMeta,
    measured::{Calibration, Correction, FlightModel, Measured, MobilityModel, Model, Point},
};
use aird_reader::{Run, Target};
use aird_writer::{Options, Writer};
use proptest::{prelude::*, test_runner::RngSeed};

/// A timsTOF fleX with the second m/z model, and the mobility ramp of a run of negative ions.
fn calibration() -> Calibration {
    let correction = Correction {
        low: 157.964068,
        high: 1247.762845,
        terms: [
            0.013933510784475868,
            -1.9005022430911727e-4,
            9.614666046841513e-7,
            -2.3279719328473384e-9,
            2.868302544883483e-12,
            -1.7244894173838032e-15,
            4.000950546143898e-19,
        ],
    };
    let flight = FlightModel {
        timebase: 0.2,
        delay: 11544.8,
        origin: 314.3243456607408,
        stiffness: 158572.4454584541,
        curvature: 1.1606894156155256e-4,
        shift: 0.0,
        correction: Some(correction),
    };
    let mobility = MobilityModel {
        first_scan: 1.0,
        transit_scans: 35.294117647058826,
        first_volts: -254.8558336285441,
        volts_per_scan: (254.8558336285441 - 85.22903746692855) / 1471.0,
        intercept: 0.049815034709559836,
        slope: 132.9362527324569,
    };
    Calibration {
        model: Model { flight, mobility },
        drift: 1.0 + 1e-6 * -5.99 * (25.72941505549983 - 25.72952223055677),
        gain: 0.6,
    }
}

#[test]
fn the_formulas_give_the_vendors_values() {
    let calibration = calibration();
    for (flight, mz) in [
        (12484, 29.881074761390707),
        (374940, 1178.7650632031373),
        (387557, 1248.7737266358636),
    ] {
        assert!((calibration.mz(flight) / mz - 1.0).abs() < 1e-12);
    }
    assert!((calibration.model.mobility.at(1472.0) - 0.6499919738223005).abs() < 1e-15);
}

fn frame(number: usize, mut points: Vec<Point>) -> Spectrum {
    points.sort_by_key(|point| (point.scan, point.flight));
    points.dedup_by_key(|point| (point.scan, point.flight));
    let mut calibration = calibration();
    calibration.drift += 1e-6 * number as f64;
    calibration.model.mobility.slope += (number % 3) as f64;
    if number % 2 == 1 {
        calibration.model.flight.correction = None;
    }
    let mut meta = SpectrumMeta::default();
    meta.id = format!("frame={number}");
    meta.ms_level = 1;
    meta.rt = Some(number as f64);
    let measured = Measured {
        calibration,
        points,
    };
    measured.into_spectrum(meta)
}

/// Frames of scattered points, with a cloud among them.
pub fn synthetic_frames(count: u32, points: u32) -> Vec<Spectrum> {
    let frame_of = |number: u32| {
        let point = |place: u32| {
            let noise = (place + 7919 * number + 1).wrapping_mul(0x9e37_79b9);
            let noise = (noise ^ noise >> 15).wrapping_mul(0x85eb_ca6b) >> 4;
            let (flights, scans) = if place.is_multiple_of(3) {
                (5, 40)
            } else {
                (390_000, 900)
            };
            Point {
                flight: 1000 + noise % flights,
                scan: noise / 977 % scans,
                count: 9 + noise / 13 % 200,
            }
        };
        frame(number as usize, (0..points).map(point).collect())
    };
    (0..count).map(frame_of).collect()
}

fn written(spectra: &[Spectrum], layers: usize) -> Vec<u8> {
    let mut options = Options::default();
    options.precision = Precision::LOSSLESS;
    options.layers = layers;
    let mut writer = Writer::new(Vec::new(), options).unwrap();
    for spectrum in spectra {
        writer.push(spectrum.clone()).unwrap();
    }
    writer.finish().unwrap().0
}

fn assert_same_points(read: &Spectrum, own: &Spectrum) {
    assert_eq!(read.mz, own.mz);
    assert_eq!(read.intensity, own.intensity);
    assert_eq!(read.arrays, own.arrays);
}

fn assert_round_trip(spectra: &[Spectrum], layers: usize) -> Run {
    let run = Run::from_bytes(written(spectra, layers)).unwrap();
    assert!(run.verify().unwrap().is_empty());
    for (index, (record, own)) in run.records().zip(spectra).enumerate() {
        let (read, _) = record.unwrap();
        assert_same_points(&read, own);
        assert!(read.measured.is_none() || read.measured == own.measured);
        assert_same_points(&run.record(index).unwrap().0, own);
        let mut sorted = own.clone();
        sorted.sort_by_mz();
        assert_same_points(&run.spectrum(index).unwrap(), &sorted);
    }
    run
}

fn any_point() -> impl Strategy<Value = Point> {
    let flight = prop_oneof![0..400_000u32, 5000..5004u32];
    let count = prop_oneof![0..300u32, any::<u32>()];
    (flight, 0..1400u32, count).prop_map(|(flight, scan, count)| Point {
        flight,
        scan,
        count,
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 32, rng_seed: RngSeed::Fixed(16), ..ProptestConfig::default() })]

    #[test]
    fn any_frames_come_back(
        frames in prop::collection::vec(prop::collection::vec(any_point(), 0..400), 1..9),
        layers in 1..9usize,
    ) {
        let numbered = frames.into_iter().enumerate();
        let spectra: Vec<_> = numbered.map(|(number, points)| frame(number, points)).collect();
        assert_round_trip(&spectra, layers);
    }
}

#[test]
fn xics_of_many_tiles_agree_with_brute_force() {
    let spectra = synthetic_frames(20, 9000);
    let run = assert_round_trip(&spectra, 256);
    assert!(run.records().all(|it| it.unwrap().0.measured.is_some()));
    let mut target = Target::between(15.0, 400.0);
    target.mobility = Some((1.2, 1.79));
    let trace = run.block(0).unwrap().xic(&target).unwrap();
    for (spectrum, &found) in spectra.iter().zip(&trace.intensity) {
        let mobility = spectrum.mobility().unwrap();
        let inside = |&at: &usize| spectrum.mz[at] < 400.0 && (1.2..1.79).contains(&mobility[at]);
        let points = (0..mobility.len()).filter(inside);
        assert_eq!(found, points.map(|at| spectrum.intensity[at]).sum::<f64>());
        assert!(found > 0.0);
    }
}

#[test]
fn integers_take_less_room_than_their_floats() {
    let mut spectra = synthetic_frames(6, 5000);
    let integer_bytes = written(&spectra, 256).len();
    spectra.iter_mut().for_each(|it| it.measured = None);
    assert!(integer_bytes < written(&spectra, 256).len());
}

#[test]
fn changed_floats_win_over_stale_integers() {
    let mut spectra = synthetic_frames(6, 300);
    spectra[0].mz[7] += 1e-9;
    spectra[1].intensity[7] += 1.0;
    spectra[2].arrays[0].values[7] = 9.0;
    spectra[3].arrays.clear();
    spectra[4].sort_by_mz();
    assert_round_trip(&spectra, 256);
}
