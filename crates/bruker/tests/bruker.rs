//! The blob decoder on generated frames, and the reader against values from the vendor's library.

use std::path::PathBuf;

use aird_bruker::{
    Reader, Value,
    blob::{self, Compression},
};
use aird_format::{Spectrum, measured::Point};
use proptest::{prelude::*, test_runner::RngSeed};

/// Each scan's flight steps and counts.
type Steps = Vec<Vec<(u32, u32)>>;

fn frames() -> impl Strategy<Value = Steps> {
    let point = (prop_oneof![1..3u32, 1..90_000u32], 1..1u32 << 31);
    prop::collection::vec(prop::collection::vec(point, 0..9), 1..12)
}

fn points_of(frame: &Steps) -> Vec<Point> {
    let mut points = Vec::new();
    for (scan, steps) in (0..).zip(frame) {
        let mut end = 0;
        for &(step, count) in steps {
            end += step;
            let flight = end - 1;
            points.push(Point {
                flight,
                scan,
                count,
            });
        }
    }
    points
}

fn with_header(frame: &Steps, body: &[u8]) -> Vec<u8> {
    let header = [8 + body.len() as u32, frame.len() as u32];
    [header.map(u32::to_le_bytes).as_flattened(), body].concat()
}

fn zstd_blob(frame: &Steps) -> Vec<u8> {
    let mut words = vec![frame.len() as u32];
    let all_but_last = &frame[..frame.len() - 1];
    words.extend(all_but_last.iter().map(|scan| 2 * scan.len() as u32));
    words.extend(frame.iter().flatten().flat_map(|&(a, b)| [a, b]));
    let plane = |byte: usize| words.iter().map(move |word| word.to_le_bytes()[byte]);
    let planes: Vec<u8> = (0..4).flat_map(plane).collect();
    with_header(frame, &zstd::bulk::compress(&planes, 1).unwrap())
}

fn lzf_blob(frame: &Steps) -> Vec<u8> {
    let start = 8 + 4 * (frame.len() + 1);
    let mut offsets = vec![start as u32];
    let mut packed = Vec::new();
    for scan in frame {
        for &(step, count) in scan {
            let words = [1 - step as i32, count as i32];
            for word in words.into_iter().filter(|&word| word != 0) {
                packed.push(3);
                packed.extend(word.to_le_bytes());
            }
        }
        offsets.push((start + packed.len()) as u32);
    }
    let mut body: Vec<u8> = offsets.into_iter().flat_map(u32::to_le_bytes).collect();
    body.extend(packed);
    with_header(frame, &body)
}

fn blobs(frame: &Steps) -> [(Compression, Vec<u8>); 2] {
    [
        (Compression::Zstd, zstd_blob(frame)),
        (Compression::Lzf, lzf_blob(frame)),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(16), ..ProptestConfig::default() })]

    #[test]
    fn a_blob_gives_its_points_only_for_the_right_count(frame in frames()) {
        let points = points_of(&frame);
        for (compression, bytes) in blobs(&frame) {
            let scans = blob::decode(&bytes, compression, points.len()).unwrap();
            prop_assert_eq!(scans.count as usize, frame.len());
            prop_assert_eq!(&scans.points, &points);
            prop_assert!(blob::decode(&bytes, compression, points.len() + 1).is_err());
            if let Some(fewer) = points.len().checked_sub(1) {
                prop_assert!(blob::decode(&bytes, compression, fewer).is_err());
            }
            prop_assert!(blob::decode(&bytes[..bytes.len() - 1], compression, points.len()).is_err());
        }
    }

    #[test]
    fn a_damaged_blob_fails_or_keeps_count_and_order(frame in frames(), place: usize, flips in 1..=255u8) {
        let count = points_of(&frame).len();
        for (compression, mut bytes) in blobs(&frame) {
            let place = place % bytes.len();
            bytes[place] ^= flips;
            if let Ok(scans) = blob::decode(&bytes, compression, count) {
                prop_assert_eq!(scans.points.len(), count);
                prop_assert!(scans.points.is_sorted_by(|a, b| (a.scan, a.flight) < (b.scan, b.flight)));
            }
        }
    }
}

#[test]
fn an_lzf_copy_may_overlap_what_it_writes() {
    // One literal word, then a long copy of 12 bytes from 4 back.
    let packed = [3, 7, 0, 0, 0, 7 << 5, 3, 3];
    let offsets = [16u32, 24].map(u32::to_le_bytes);
    let bytes = with_header(&vec![vec![]], &[offsets.as_flattened(), &packed].concat());
    let scans = blob::decode(&bytes, Compression::Lzf, 4).unwrap();
    assert_eq!(scans.points, points_of(&vec![vec![(1, 7); 4]]));
}

fn public_runs() -> Option<PathBuf> {
    let default = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data");
    let data = std::env::var_os("AIRD_DATA").map_or(default, PathBuf::from);
    let folder = data.join("bruker");
    if !folder.is_dir() {
        eprintln!("skipped: no public data at {}", folder.display());
        return None;
    }
    Some(folder)
}

fn frame_of(spectrum: &Spectrum) -> &str {
    let mut words = spectrum.meta.id.split(' ');
    words.find_map(|it| it.strip_prefix("frame=")).unwrap()
}

#[test]
fn calibrations_give_the_vendors_values() {
    let Some(folder) = public_runs() else { return };
    let table = std::fs::read_to_string(folder.join("vendor-values.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = table.lines().map(|it| it.split('\t').collect()).collect();
    let mut checked = 0;
    for (run, stored_sum) in [
        ("example_dda.d", 1_688_510_022),
        ("example_dia.d", 101_887_911),
    ] {
        let mut sum = 0u64;
        let mut last_frame = String::new();
        let check = |spectrum: Spectrum, _| {
            let measured = spectrum.measured.as_ref().unwrap();
            let counts = measured.points.iter().map(|it| u64::from(it.count));
            sum += counts.sum::<u64>();
            if last_frame == frame_of(&spectrum) {
                return Ok(());
            }
            last_frame = frame_of(&spectrum).to_owned();
            for row in rows.iter().filter(|it| it[0] == run && it[1] == last_frame) {
                let index: f64 = row[3].parse().unwrap();
                let value = match row[2] {
                    "mz" => measured.calibration.mz(index as u32),
                    _ => measured.calibration.model.mobility.at(index),
                };
                let vendors: f64 = row[4].parse().unwrap();
                assert!((value / vendors - 1.0).abs() < 1e-12, "{row:?}: {value}");
                checked += 1;
            }
            Ok(())
        };
        let reader = Reader::open(folder.join(run)).unwrap();
        reader.for_each(check).unwrap();
        assert_eq!(sum, stored_sum);
    }
    assert_eq!(checked, rows.len() - 1);
}

#[test]
fn a_cut_run_names_its_frame_and_can_be_salvaged() {
    let Some(folder) = public_runs() else { return };
    let open = || Reader::open(folder.join("Hela_QC_PASEF.d")).unwrap();
    let error = open().for_each(|_, _| Ok(())).unwrap_err().to_string();
    assert!(error.contains("frame 6: analysis.tdf_bin is cut short"));

    let mut points = 0;
    let count = |spectrum: Spectrum, _| {
        points += spectrum.mz.len();
        Ok(())
    };
    let summary = open().with_salvage(true).for_each(count).unwrap();
    assert_eq!(points, 29_437);
    assert!(summary.warnings[0].starts_with("left out frame 6"));
    let tables = aird_bruker::tables(&summary.tables).unwrap();
    let frames = tables.iter().find(|it| it.name == "Frames").unwrap();
    let ids = (1..=6).map(Value::Integer).collect();
    assert_eq!(frames.columns[0], ("Id".to_owned(), ids));
}
