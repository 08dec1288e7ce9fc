//! Extracts a library from a run, and prints what came out and how long it took, as JSON.
//!
//! `cargo run --release -p aird-swath --example sum_traces run.aird library.tsv [time.trafoXML]`

use std::{env, hint::black_box, time::Instant};

use aird_format::{Error, Result};
use aird_reader::Run;
use aird_swath::{Extraction, FitOptions, Library, Options, TimeMap};

fn main() -> Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [run, library, time_map @ ..] = &arguments[..] else {
        return Err(Error::invalid("usage: sum_traces RUN LIBRARY [TRAFOXML]"));
    };
    let library = Library::open(library)?;
    let mut options = Options::default();
    if let Some(path) = time_map.first() {
        options.time_map = Some(TimeMap::open(path, &FitOptions::default())?);
    }

    let start = Instant::now();
    let run = Run::open(run)?;
    let extraction = Extraction::new(&run, &library, &options)?;
    extraction.for_each(|trace| {
        black_box(trace);
        Ok(())
    })?;
    let seconds = start.elapsed().as_secs_f64();

    // Summing is no part of extraction, so it has a pass of its own.
    let (mut traces, mut points, mut sum) = (0, 0, 0.0);
    extraction.for_each(|trace| {
        traces += 1;
        points += trace.rt.len();
        sum += trace.intensity.iter().sum::<f64>();
        Ok(())
    })?;
    println!(r#"{{"seconds": {seconds}, "traces": {traces}, "points": {points}, "sum": {sum}}}"#);
    Ok(())
}
