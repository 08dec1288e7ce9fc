//! The same reads, timed the same way, for every reader.

use std::path::Path;

use aird_format::Tolerance;
use serde_json::{Map, Value, json};

use crate::{Result, readers::Reader, timed};

const OPENINGS: usize = 5;
const RANDOM_SPECTRA: usize = 200;
const SCANS: usize = 3;
const TOLERANCE: Tolerance = Tolerance::Ppm(10.0);

/// Reports each job's median time, and the intensity that it read, for comparing readers.
pub fn time<R: Reader>(path: &Path, targets: &[f64], scan: bool) -> Result<Value> {
    let mut report = Report::default();
    report.add("open_and_first_spectrum", 0..OPENINGS, |_| {
        let (seconds, (_reader, total)) = timed(|| open_and(path, |r: &mut R| r.spectrum(0)))?;
        Ok((seconds, total))
    })?;
    report.add("open_and_xic", targets.iter().take(OPENINGS), |&mz| {
        let xic = |reader: &mut R| reader.xic(TOLERANCE.bounds(mz));
        let (seconds, (_reader, total)) = timed(|| open_and(path, xic))?;
        Ok((seconds, total))
    })?;

    // Each job has a new reader, so that none gains from what another left in a cache.
    let mut reader = R::open(path)?;
    let mut order: Vec<usize> = (0..reader.len()).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut order);
    order.truncate(RANDOM_SPECTRA);
    report.add("random_spectrum", order, |index| {
        timed(|| reader.spectrum(index))
    })?;

    let mut reader = R::open(path)?;
    report.add("xic", targets, |&mz| {
        timed(|| reader.xic(TOLERANCE.bounds(mz)))
    })?;

    if scan {
        report.add("every_spectrum", 0..SCANS, |_| {
            let mut reader = R::open(path)?;
            timed(|| reader.scan())
        })?;
    }
    Ok(json!({ "seconds": report.seconds, "totals": report.totals }))
}

/// Returns the reader too, so that closing it is not timed.
fn open_and<R: Reader>(path: &Path, read: impl Fn(&mut R) -> Result<f64>) -> Result<(R, f64)> {
    let mut reader = R::open(path)?;
    let total = read(&mut reader)?;
    Ok((reader, total))
}

#[derive(Default)]
struct Report {
    seconds: Map<String, Value>,
    totals: Map<String, Value>,
}

impl Report {
    fn add<T>(
        &mut self,
        job: &str,
        tries: impl IntoIterator<Item = T>,
        once: impl FnMut(T) -> Result<(f64, f64)>,
    ) -> Result<()> {
        let (mut seconds, totals): (Vec<f64>, Vec<f64>) =
            tries.into_iter().map(once).collect::<Result<_>>()?;
        seconds.sort_by(f64::total_cmp);
        let median = seconds
            .get(seconds.len() / 2)
            .ok_or("there is nothing to read")?;
        self.seconds.insert(job.into(), json!(median));
        self.totals
            .insert(job.into(), json!(totals.iter().sum::<f64>()));
        Ok(())
    }
}
