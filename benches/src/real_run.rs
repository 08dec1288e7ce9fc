//! Four reads of one real run, from Aird and from `mzdata` in turns.
//!
//! Real runs are short, so a job takes micro- or milliseconds. Each is repeated on a new Aird
//! reader, which has decoded no points, and the best turn counts.

use std::{
    hint::black_box,
    path::Path,
    time::{Duration, Instant},
};

use aird_reader::{Run, Target, Tolerance};
use serde_json::{Map, Value, json};

use crate::{
    Result,
    readers::{Aird, Mzdata, Reader},
    timed,
};

const LEAST_TURNS: usize = 3;
const TIME_FOR_A_JOB: Duration = Duration::from_millis(1500);
/// One spectrum in so many is fetched at random, but at least [`LEAST_PICKS`] are.
const PICKED_SHARE: usize = 64;
const LEAST_PICKS: usize = 2;
const TOLERANCE: Tolerance = Tolerance::Ppm(10.0);
/// Rounding to six decimals can move a point across the edge of an XIC.
const AGREEMENT: f64 = 1e-3;

/// The seconds that a job took, and the intensity that it read.
type Turn = (f64, f64);

/// Reports the seconds that each reader takes for each job: for one spectrum, or for one XIC.
pub fn time(aird: &Path, mzml: &Path) -> Result<Value> {
    let mut peer = Mzdata::<false>::open(mzml)?;
    let all: Vec<usize> = (0..peer.len()).collect();
    let picks = picks(all.len());
    let mut report = Map::new();

    let random = in_turns(
        picks.len(),
        || fetch(&mut Aird(with_metadata(aird)?.with_cache_bytes(0)), &picks),
        || fetch(&mut peer, &picks),
    )?;
    report.insert("random".into(), random);

    let by_index = in_turns(
        all.len(),
        || fetch(&mut Aird::open(aird)?, &all),
        || fetch(&mut peer, &all),
    )?;
    report.insert("by_index".into(), by_index);

    let iteration = in_turns(
        all.len(),
        || iterate(&mut Aird::open(aird)?),
        || iterate(&mut peer),
    )?;
    report.insert("iteration".into(), iteration);

    if let Some(xic) = time_xic(aird, mzml)? {
        report.insert("xic".into(), xic);
    }
    Ok(report.into())
}

/// Seeded positions, one from each of some equal stretches of the run.
fn picks(spectra: usize) -> Vec<usize> {
    let count = (spectra / PICKED_SHARE).max(LEAST_PICKS).min(spectra);
    let mut random = fastrand::Rng::with_seed(1);
    (0..count)
        .map(|pick| random.usize(pick * spectra / count..(pick + 1) * spectra / count))
        .collect()
}

/// A run whose pages are loaded, as `mzdata` has loaded its index.
fn with_metadata(path: &Path) -> Result<Run> {
    let run = Run::open(path)?;
    for index in (0..run.len()).step_by(100) {
        run.meta(index)?;
    }
    Ok(run)
}

fn fetch(reader: &mut impl Reader, indices: &[usize]) -> Result<Turn> {
    timed(|| indices.iter().map(|&index| reader.spectrum(index)).sum())
}

fn iterate(reader: &mut impl Reader) -> Result<Turn> {
    timed(|| reader.scan())
}

/// An XIC at the base peak of the middle MS1 spectrum; `None` for a run without one.
fn time_xic(aird: &Path, mzml: &Path) -> Result<Option<Value>> {
    let run = Run::open(aird)?;
    let blocks = &run.index().blocks;
    let survey_blocks = (0..blocks.len()).filter(|&block| blocks[block].channel.ms_level == 1);
    let Some(block) = survey_blocks.max_by_key(|&block| blocks[block].points) else {
        return Ok(None);
    };
    let ms1 = run.block(block)?;
    let middle = run.meta(ms1.indices()[ms1.len() / 2])?;
    let mz = middle.base_peak_mz.ok_or("a spectrum has no base peak")?;
    let ours = || {
        let series = Run::open(aird)?.block(block)?;
        let target = Target::new(black_box(mz), TOLERANCE);
        timed(|| Ok(series.xic(&target)?.intensity.iter().sum()))
    };
    // The peer is told which spectra are MS1, and parses no others.
    let mut peer = Mzdata::<true>::open(mzml)?;
    let theirs = || timed(|| peer.xic_of(ms1.indices(), TOLERANCE.bounds(mz)));
    in_turns(1, ours, theirs).map(Some)
}

/// Each side's best time over `count`. It is an error if they read different intensities.
fn in_turns(
    count: usize,
    mut ours: impl FnMut() -> Result<Turn>,
    mut theirs: impl FnMut() -> Result<Turn>,
) -> Result<Value> {
    let start = Instant::now();
    let mut our_best = f64::MAX;
    let mut their_best = f64::MAX;
    let mut turns = 0;
    while turns < LEAST_TURNS || start.elapsed() < TIME_FOR_A_JOB {
        let (our_seconds, our_total) = ours()?;
        let (their_seconds, their_total) = theirs()?;
        if (our_total - their_total).abs() > AGREEMENT * their_total.abs() {
            return Err(format!("Aird sums to {our_total}, and mzdata to {their_total}").into());
        }
        our_best = our_best.min(our_seconds);
        their_best = their_best.min(their_seconds);
        turns += 1;
    }
    Ok(json!({ "aird": our_best / count as f64, "mzdata": their_best / count as f64 }))
}
