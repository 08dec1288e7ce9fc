//! The request layer against a slow, obvious implementation that is told each scan's true cycle.

mod scheme;

use aird_format::Precision;
use aird_reader::{ErrorKind, Interval, Request, Run, ScanType};
use fastrand::Rng;

use self::scheme::{PEAK_MZ, Scan};
use crate::samples::{options, stored};

const SCHEMES: u64 = 150;
/// Schedules in which a window outlasts those that beat it, or the cycles change their length.
const HARD_SCHEMES: [u64; 7] = [243, 371, 482, 799, 810, 1094, 1735];
const REQUESTS: usize = 25;

#[derive(Debug, PartialEq)]
enum Outcome {
    Trace(Vec<(f64, f64)>),
    Ambiguous,
    NotFound,
}

fn passes(scan: &Scan, request: &Request) -> bool {
    let meta = &scan.spectrum.meta;
    let activation = meta.precursors.first().and_then(|it| it.activation.clone());
    let level = request
        .ms_level
        .unwrap_or(1 + u8::from(request.precursor_mz.is_some()));
    meta.ms_level == level
        && !meta.lock_mass
        && request.polarity.is_none_or(|it| meta.polarity == Some(it))
        && request
            .faims_voltage
            .is_none_or(|it| meta.faims_voltage == Some(it))
        && request
            .scan_type
            .is_none_or(|it| meta.scan_type.unwrap_or(ScanType::Full) == it)
        && request
            .energy
            .is_none_or(|it| (scan.energy - it).abs() < 1.0)
        && (request.analyser.is_none() || request.analyser == meta.analyser)
        && (request.activation.is_none() || request.activation == activation)
}

/// The window that holds the precursor, and its distance from the centre.
fn hold(scan: &Scan, precursor: f64) -> Option<(Interval, f64)> {
    scan.spectrum.meta.precursors.iter().find_map(|own| {
        let window = Interval::from(own.window()?.bounds?);
        if (own.selected_mz? - precursor).abs() <= 0.01 {
            return Some((window, 0.0));
        }
        let distance = (window.centre() - precursor).abs();
        window.contains(precursor).then_some((window, distance))
    })
}

fn is_beaten(scan: &Scan, others: &[&Scan], precursor: f64) -> bool {
    let rivals: Vec<_> = (others.iter())
        .filter(|other| other.cycle == scan.cycle && other.kind() == scan.kind())
        .filter_map(|other| hold(other, precursor))
        .collect();
    let rank = |(window, distance): (Interval, f64)| {
        let is_inner = |other: Interval| other != window && other.hull(window) == window;
        (rivals.iter().any(|&(other, _)| is_inner(other)), distance)
    };
    let own = rank(hold(scan, precursor).unwrap());
    rivals.iter().any(|&rival| rank(rival) < own)
}

fn obvious(scans: &[Scan], request: &Request) -> Outcome {
    let mut chosen: Vec<&Scan> = scans.iter().filter(|scan| passes(scan, request)).collect();
    if let Some(precursor) = request.precursor_mz {
        chosen.retain(|scan| scan.is_all_ion || hold(scan, precursor).is_some());
        let holding = chosen.clone();
        chosen.retain(|scan| scan.is_all_ion || !is_beaten(scan, &holding, precursor));
    }
    if chosen.is_empty() {
        return Outcome::NotFound;
    }
    chosen.retain(|scan| scan.measured_the_peak);
    chosen.retain(|scan| request.rt.is_none_or(|rt| rt.contains(scan.rt())));

    // Energies tell kinds apart only within one window.
    let window =
        |scan: &Scan| Some(hold(scan, request.precursor_mz.filter(|_| !scan.is_all_ion)?)?.0);
    let are_unlike = |a: &Scan, b: &Scan| {
        a.kind() != b.kind() || (a.energy != b.energy && window(a) == window(b))
    };
    if chosen
        .iter()
        .any(|a| chosen.iter().any(|b| are_unlike(a, b)))
    {
        return Outcome::Ambiguous;
    }
    let frames = chosen.chunk_by(|a, b| a.rt() == b.rt());
    let sum = |frame: &[&Scan]| frame.iter().map(|scan| scan.spectrum.intensity[0]).sum();
    Outcome::Trace(frames.map(|frame| (frame[0].rt(), sum(frame))).collect())
}

/// Checks a request, and follows any advice until that leads to a trace. Returns the advice taken.
fn check(run: &Run, scans: &[Scan], mut request: Request, rng: &mut Rng, seed: u64) -> usize {
    for advice_taken in 0..8 {
        let result = run.trace(&request);
        let found = match &result {
            Ok(trace) => Outcome::Trace(
                trace
                    .rt
                    .iter()
                    .copied()
                    .zip(trace.intensity.clone())
                    .collect(),
            ),
            Err(error) if error.choice().is_some() => Outcome::Ambiguous,
            Err(error) if error.kind() == ErrorKind::NotFound => Outcome::NotFound,
            Err(error) => panic!("{error}"),
        };
        assert_eq!(
            found,
            obvious(scans, &request),
            "scheme {seed}: {request:?}: {result:?}"
        );
        let Some(choice) = result.as_ref().err().and_then(|error| error.choice()) else {
            let has_points = matches!(found, Outcome::Trace(points) if !points.is_empty());
            assert!(
                has_points || advice_taken == 0,
                "scheme {seed}: {request:?}"
            );
            return advice_taken;
        };
        request
            .set(choice.setting, rng.choice(&choice.values).unwrap())
            .unwrap();
    }
    panic!("scheme {seed}: the advice never ends for {request:?}");
}

fn random_request(scans: &[Scan], rng: &mut Rng) -> Request {
    let mut request = Request::default().with_mz(PEAK_MZ);
    let ion = rng
        .choice(scans)
        .and_then(|it| it.spectrum.meta.precursors.last()?.selected_mz);
    request.precursor_mz = match rng.u8(..4) {
        0 => None,
        1 => ion.map(|mz| mz + 0.0004),
        _ => Some(395.0 + 70.0 * rng.f64()),
    };
    if rng.bool() {
        let start = rng.choice(scans).unwrap().rt();
        request.rt = Some(Interval::new(start, start + 20.0 * rng.f64()));
    }
    request
}

fn run_of(scans: &[Scan]) -> Run {
    let spectra: Vec<_> = scans.iter().map(|scan| scan.spectrum.clone()).collect();
    stored(&spectra, options(Precision::LOSSLESS, 256))
}

#[test]
fn random_schemes_give_the_obvious_traces() {
    let mut advice_taken = 0;
    for seed in (0..SCHEMES).chain(HARD_SCHEMES) {
        let rng = &mut Rng::with_seed(seed);
        let scans = scheme::random(rng);
        let run = run_of(&scans);
        for _ in 0..REQUESTS {
            advice_taken += check(&run, &scans, random_request(&scans, rng), rng, seed);
        }
    }
    assert!(advice_taken > 500, "{advice_taken}");
}

#[test]
fn a_batch_gives_what_its_requests_give_alone() {
    for seed in 0..SCHEMES / 3 {
        let rng = &mut Rng::with_seed(seed);
        let scans = scheme::random(rng);
        let run = run_of(&scans);
        let (requests, alone): (Vec<_>, Vec<_>) = (0..4 * REQUESTS)
            .map(|_| random_request(&scans, rng))
            .filter_map(|request| Some((request.clone(), run.trace(&request).ok()?)))
            .unzip();
        assert_eq!(run.traces(&requests).unwrap(), alone, "scheme {seed}");
    }
}

#[test]
fn every_fragment_scan_is_found_by_its_own_time_and_precursor() {
    for seed in 0..SCHEMES / 3 {
        let scans = scheme::random(&mut Rng::with_seed(seed));
        let run = run_of(&scans);
        for (index, scan) in scans.iter().enumerate() {
            for precursor in &scan.spectrum.meta.precursors {
                let mz = (precursor.selected_mz.unwrap() * 1e3).round() / 1e3;
                let found = run.index_nearest(&Request::default().with_precursor(mz), scan.rt());
                assert_eq!(found.ok(), Some(index), "scheme {seed}");
            }
        }
    }
}

#[test]
fn the_offers_of_a_run_hold_every_scan() {
    for seed in 0..SCHEMES / 3 {
        let scans = scheme::random(&mut Rng::with_seed(seed));
        let mut is_offered = vec![false; scans.len()];
        for offer in run_of(&scans).offers().unwrap() {
            let kind = scans[offer.series.indices()[0]].kind();
            for &index in offer.series.indices() {
                assert_eq!(scans[index].kind(), kind, "scheme {seed}");
                is_offered[index] = true;
            }
        }
        assert_eq!(is_offered.iter().position(|is| !is), None, "scheme {seed}");
    }
}
