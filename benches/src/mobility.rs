//! Opening a run and drawing one MS1 XIC within a mobility range.

use std::path::Path;

use aird_reader::{Interval, Request, Run, Tolerance};
use serde_json::{Value, json};

use crate::{Result, timed};

const TOLERANCE: Tolerance = Tolerance::Ppm(20.0);
const MOBILITY: Interval = Interval::new(0.8, 1.1);

/// The median over the targets, each from a newly opened file.
pub fn time(path: &Path, targets: &[&str]) -> Result<Value> {
    let mut seconds = Vec::new();
    let mut total = 0.0;
    for mz in targets {
        let request = Request::default()
            .with_mz(mz.parse()?)
            .with_tolerance(TOLERANCE)
            .with_mobility(MOBILITY);
        let (taken, trace) = timed(|| Ok(Run::open(path)?.plan(&[request])?.trace(0)?))?;
        seconds.push(taken);
        total += trace.intensity.iter().sum::<f64>();
    }
    seconds.sort_by(f64::total_cmp);
    Ok(json!({ "seconds": seconds[seconds.len() / 2], "total": total }))
}
