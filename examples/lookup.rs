//! Finds one spectrum by position, id, scan number and time, as `aird spectrum` does.
//!
//! `cargo run --example lookup [RUN.aird]`; with no file it reads a synthetic run.

#[path = "sample/run.rs"]
mod sample;

use aird::{Result, Run};

fn main() -> Result<()> {
    let run = match std::env::args_os().nth(1) {
        Some(path) => Run::open(path)?,
        None => sample::synthetic()?,
    };
    let spectrum = run.spectrum(run.len() / 2)?;
    let meta = &spectrum.meta;
    println!(
        "spectrum {} of {}: MS{}, {} points",
        meta.index,
        run.len(),
        meta.ms_level,
        spectrum.mz.len()
    );

    println!(
        "id {:?} is spectrum {}",
        meta.id,
        run.index_of_id(&meta.id)?
    );
    if let Some(scan) = meta.scan_number() {
        println!("scan {scan} is spectrum {}", run.index_of_scan(scan)?);
    }
    if let Some(rt) = meta.rt {
        println!(
            "nearest to {rt:.1} s is spectrum {}",
            run.index_nearest_rt(rt)?
        );
    }
    for (mz, intensity) in spectrum.mz.iter().zip(&spectrum.intensity).take(5) {
        println!("{mz}\t{intensity}");
    }
    Ok(())
}
