//! The same traces from every file, in one reply.

use aird_format::{Error, ErrorKind, Result, Tolerance};
use aird_reader::{Request, Series, Target};
use rayon::prelude::*;
use serde_json::{Value, json};

use super::{scans::markers_of, summary::mz_range};
use crate::{catalog::Inputs, open_run::OpenRun, packet::Packet};

/// The most points that a request's XICs may decode from one file: a few seconds' work.
const MAX_DECODED_POINTS: f64 = 5e8;
/// The most values in one reply's traces, which take 128 MiB.
const MAX_VALUES: usize = 1 << 24;

/// Traces of one file on the same times.
pub(super) struct Bundle {
    pub times: Vec<f64>,
    /// The spectrum behind each time, unless this is a stored chromatogram.
    pub spectra: Option<Vec<f64>>,
    pub traces: Vec<(String, Vec<f64>)>,
    /// The request for the fragment scans to mark on the traces.
    pub marked: Option<Request>,
}

impl Bundle {
    /// Traces with a value for each scan of a series, or for each frame.
    pub fn of(open: &OpenRun, series: &Series, traces: Vec<(String, Vec<f64>)>) -> Self {
        let mut points: Vec<_> = open
            .times(series)
            .into_iter()
            .zip(series.indices())
            .collect();
        if series.has_frames() {
            points.dedup_by_key(|(time, _)| *time);
        }
        Self {
            times: points.iter().map(|&(time, _)| time).collect(),
            spectra: Some(points.iter().map(|&(_, &index)| index as f64).collect()),
            traces,
            marked: None,
        }
    }

    /// A bundle for each named m/z, since the scans that measured one need not have measured another.
    pub fn extract(
        open: &OpenRun,
        scans: &Request,
        tolerance: Tolerance,
        named: &[(String, f64)],
    ) -> Result<Vec<Self>> {
        let mut planned = Vec::new();
        for (name, mz) in named {
            let request = scans.clone().with_mz(*mz).with_tolerance(tolerance);
            planned.push((
                name,
                open.run.trace_scans(&request)?,
                Target::new(*mz, tolerance),
            ));
        }
        let costs = planned
            .iter()
            .map(|(_, series, target)| points_to_decode(open, series, target));
        let values: usize = planned.iter().map(|(_, series, _)| series.len()).sum();
        if costs.sum::<f64>() > MAX_DECODED_POINTS || values > MAX_VALUES {
            return Err(too_much());
        }
        let bundles = planned.into_par_iter().map(|(name, series, target)| {
            let trace = (name.clone(), series.xic(&target)?.intensity);
            Ok(Self::of(open, &series, vec![trace]))
        });
        bundles.collect()
    }
}

fn points_to_decode(open: &OpenRun, series: &Series, target: &Target) -> f64 {
    let Some(all) = mz_range(open.run.index(), series.channel()) else {
        return 0.0;
    };
    let covered = target.mz.1.min(all.high) - target.mz.0.max(all.low);
    let points: f64 = series.point_counts().iter().copied().map(f64::from).sum();
    points * (covered / all.width()).clamp(0.0, 1.0)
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
            let markers = match &bundle.marked {
                Some(request) => markers_of(&open, request, &mut packet)?,
                None => Value::Null,
            };
            for (name, intensity) in bundle.traces {
                let y = packet.doubles(&intensity);
                traces.push(
                    json!({ "name": name, "file": file, "x": x, "y": y, "spectra": spectra, "markers": markers }),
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
