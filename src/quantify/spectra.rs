//! Targets traced through a run's spectra.

use std::sync::OnceLock;

use aird_format::{Error, ErrorKind, Interval, Result};
use aird_reader::{Plan, Run, Series, Trace};
use aird_swath::Peak;

use super::{MARGIN, Measurement, Method, RunResult, Target, Unmeasured, points_within};

/// Measures the targets that the spectra have a trace for, and returns the others.
pub(super) fn measure(
    method: &Method,
    run: &Run,
    result: &mut RunResult,
) -> Result<Vec<Unmeasured>> {
    let mut plan = run.plan(&[])?;
    let mut planned = Vec::new();
    let mut unanswered = Vec::new();
    for (position, target) in method.targets.iter().enumerate() {
        match plan.push(&target.request) {
            Ok(()) => planned.push(position),
            Err(error) if error.kind() == ErrorKind::NotFound => unanswered.push(Unmeasured {
                position,
                reason: without_file(&error),
            }),
            Err(error) => return Err(error.at(format_args!("target {:?}", target.name))),
        }
    }
    result.warnings.extend(plan.warnings());

    let found: Vec<OnceLock<Measurement>> = planned.iter().map(|_| OnceLock::new()).collect();
    plan.for_each(|number, trace| {
        let target = &method.targets[planned[number]];
        let measurement = measure_one(method, run, target, &plan, number, trace)?;
        found[number].get_or_init(|| measurement);
        Ok(())
    })?;
    for (position, measurement) in planned.into_iter().zip(found) {
        result.measurements[position] = measurement.into_inner().unwrap_or_default();
    }
    Ok(unanswered)
}

fn measure_one(
    method: &Method,
    run: &Run,
    target: &Target,
    plan: &Plan,
    number: usize,
    trace: Trace,
) -> Result<Measurement> {
    let mut trace = in_order(trace);
    let mut measurement = method.measurement(target, &trace);
    let mut series = None;
    if let Some(peak) = &measurement.peak
        && is_cut_off(peak, &trace, target)
        && let Ok(whole_run) = plan_for_whole_run(run, target)
    {
        trace = in_order(whole_run.trace(0)?);
        measurement = method.measurement(target, &trace);
        series = Some(whole_run.series(0));
    }
    if let Some(peak) = &measurement.peak {
        let series = series.unwrap_or_else(|| plan.series(number));
        let mz = mean_mz(&series, target, above_half_height(peak, &trace))?;
        measurement.mz_error_ppm = mz.map(|mz| (mz - target.mz) / target.mz * 1e6);
    }
    Ok(measurement)
}

fn in_order(trace: Trace) -> Trace {
    let mut values = trace.rt.iter().chain(&trace.intensity);
    if trace.rt.is_sorted() && values.all(|value| value.is_finite()) {
        return trace;
    }
    points_within(&trace.rt, &trace.intensity, Interval::ALL)
}

/// Whether a peak is so broad that the margins may have cut it, or raised its baseline.
fn is_cut_off(peak: &Peak, trace: &Trace, target: &Target) -> bool {
    let touches_an_end = peak.points.start == 0 || peak.points.end == trace.rt.len();
    target.request.rt.is_some() && (touches_an_end || peak.rt_end - peak.rt_start > MARGIN)
}

/// Fails where the scans at other times are of another kind.
fn plan_for_whole_run(run: &Run, target: &Target) -> Result<Plan> {
    let mut request = target.request.clone();
    request.rt = None;
    run.plan(&[request])
}

/// The times of the peak's upper half, where other ions matter least.
fn above_half_height(peak: &Peak, trace: &Trace) -> Interval {
    let mut times = Interval::new(f64::INFINITY, f64::NEG_INFINITY);
    for point in peak.points.clone() {
        if trace.intensity[point] >= peak.height / 2.0 {
            times.low = times.low.min(trace.rt[point]);
            times.high = trace.rt[point];
        }
    }
    times
}

/// The mean m/z, weighted by intensity, of the points that the trace summed at some times.
fn mean_mz(series: &Series, target: &Target, times: Interval) -> Result<Option<f64>> {
    if target.request.mobility.is_some() {
        return Ok(None);
    }
    let (low, high) = target
        .request
        .tolerance
        .unwrap_or_default()
        .bounds(target.mz);
    let mut total = 0.0;
    let mut moment = 0.0;
    let scans = series.between(times.low..=times.high);
    scans.visit(low..=high, |_, mz, intensity| {
        if low < mz && mz < high {
            total += intensity;
            moment += intensity * (mz - target.mz);
        }
    })?;
    Ok(Some(target.mz + moment / total).filter(|mz| mz.is_finite()))
}

/// The warning that holds it names the run already.
fn without_file(error: &Error) -> String {
    let text = error.to_string();
    let prefix = error
        .file()
        .map(|file| format!("{file}: "))
        .unwrap_or_default();
    text.strip_prefix(&prefix).unwrap_or(&text).to_owned()
}
