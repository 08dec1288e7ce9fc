//! Traces one m/z through the MS1 spectra, as `aird xic RUN.aird --mz MZ --tolerance 10ppm` does.
//!
//! `cargo run --example xic [RUN.aird [MZ]]`; with no file it reads a synthetic run, and with no
//! m/z it traces the base peak of the middle MS1 spectrum.

#[path = "sample/run.rs"]
mod sample;

use std::error::Error;

use aird::{Request, Run, Tolerance};

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let run = match arguments.next() {
        Some(path) => Run::open(path)?,
        None => sample::synthetic()?,
    };
    let mz = match arguments.next() {
        Some(text) => text.parse()?,
        None => {
            let ms1 = run.trace_scans(&Request::default())?;
            let middle = run.meta(ms1.indices()[ms1.len() / 2])?;
            middle
                .base_peak_mz
                .ok_or("the middle spectrum is empty; give an m/z")?
        }
    };
    // `with_precursor` would trace a fragment instead.
    let request = Request::default()
        .with_mz(mz)
        .with_tolerance(Tolerance::Ppm(10.0));
    let trace = run.trace(&request)?;

    println!("mz\trt\tintensity");
    for (rt, intensity) in trace.rt.iter().zip(&trace.intensity) {
        println!("{mz}\t{rt}\t{intensity}");
    }
    Ok(())
}
