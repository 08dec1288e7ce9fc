//! The same traces from every file, in one reply.

use aird_format::{Error, ErrorKind, Result};
use aird_reader::{Series, Target};
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::{catalog::Inputs, open_run::OpenRun, packet::Packet};

/// The most points that a request's XICs may decode from one file: a few seconds' work.
const MAX_DECODED_POINTS: f64 = 5e8;
/// The most values in one reply's traces, which take 128 MiB.
const MAX_VALUES: usize = 1 << 24;
/// A whole number of stacks at the default depth.
const ROWS_PER_TASK: usize = 512;

/// Traces of one file on the same times.
pub(super) struct Bundle {
    pub times: Vec<f64>,
    /// The spectrum behind each time, unless this is a stored chromatogram.
    pub spectra: Option<Vec<f64>>,
    pub traces: Vec<(String, Vec<f64>)>,
}

impl Bundle {
    pub fn of(open: &OpenRun, series: &Series, traces: Vec<(String, Vec<f64>)>) -> Self {
        Self {
            times: open.times(series),
            spectra: Some(series.indices().iter().map(|&index| index as f64).collect()),
            traces,
        }
    }

    /// An XIC for each named target.
    pub fn extract(open: &OpenRun, series: &Series, named: &[(String, Target)]) -> Result<Self> {
        let (names, targets): (Vec<_>, Vec<_>) = named.iter().cloned().unzip();
        ensure_affordable(open, series, &targets)?;
        let parts: Vec<_> = (0..series.len())
            .into_par_iter()
            .step_by(ROWS_PER_TASK)
            .map(|start| start..series.len().min(start + ROWS_PER_TASK))
            .map(|rows| series.slice(rows).xics(&targets))
            .collect::<Result<_>>()?;
        let joined = |(target, name): (usize, String)| {
            let pieces = parts.iter().flat_map(|part| &part[target].intensity);
            (name, pieces.copied().collect())
        };
        let traces = names.into_iter().enumerate().map(joined).collect();
        Ok(Self::of(open, series, traces))
    }
}

fn ensure_affordable(open: &OpenRun, series: &Series, targets: &[Target]) -> Result<()> {
    let blocks = open.run.index().blocks.iter();
    let (low, high) = blocks
        .filter(|block| block.channel.ms_level == series.channel().ms_level)
        .filter_map(|block| block.mz_range)
        .fold((f64::MAX, f64::MIN), |a, b| (a.0.min(b.0), a.1.max(b.1)));
    let covered = |target: &Target| (target.mz.1.min(high) - target.mz.0.max(low)).max(0.0);
    let share = targets.iter().map(covered).sum::<f64>() / (high - low);
    let points: f64 = series.point_counts().iter().copied().map(f64::from).sum();
    if points * share.min(1.0) > MAX_DECODED_POINTS || series.len() * targets.len() > MAX_VALUES {
        return Err(too_much());
    }
    Ok(())
}

fn too_much() -> Error {
    Error::limit("that is too much to draw at once; ask for fewer or narrower traces")
}

/// Collects from each loaded file. One that has nothing to give becomes a note beside the others.
pub(super) fn overlay(
    inputs: &Inputs,
    mut notes: Vec<String>,
    bundles_of: impl Fn(usize, &OpenRun) -> Result<Vec<Bundle>>,
) -> Result<Vec<u8>> {
    let mut packet = Packet::default();
    let mut traces: Vec<Value> = Vec::new();
    let mut failures = Vec::new();
    let mut values = 0;
    for (file, input) in inputs.runs.iter().enumerate() {
        let Ok(open) = input.ready() else { continue };
        let bundles = bundles_of(file, &open).unwrap_or_else(|error| {
            failures.push(error.in_file(&input.name));
            Vec::new()
        });
        for bundle in bundles {
            values += bundle.times.len() * (bundle.traces.len() + 2);
            if values > MAX_VALUES {
                return Err(too_much());
            }
            let x = packet.doubles(&bundle.times);
            let spectra = bundle.spectra.map(|spectra| packet.doubles(&spectra));
            for (name, intensity) in bundle.traces {
                let y = packet.doubles(&intensity);
                traces.push(
                    json!({ "name": name, "file": file, "x": x, "y": y, "spectra": spectra }),
                );
            }
        }
    }
    let serious = |error: &&Error| error.kind() != ErrorKind::NotFound;
    if let Some(error) = failures.iter().find(serious).filter(|_| traces.is_empty()) {
        return Err(error.clone());
    }
    notes.extend(failures.iter().map(Error::to_string));
    Ok(packet.finish(&json!({ "traces": traces, "notes": notes })))
}
