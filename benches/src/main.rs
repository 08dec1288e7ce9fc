//! The timings that have to be taken inside a Rust process. Each job prints one JSON value.

mod floor;
mod large_file;
mod mobility;
mod readers;
mod reads;
mod real_run;

use std::{env, error::Error, path::Path, process::ExitCode, time::Instant};

use serde_json::{Value, json};

use crate::readers::{Aird, Ionic, Mzdata};

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

const USAGE: &str = "usage: aird-benches JOB
  read READER FILE MZ...      time every kind of read, with an XIC at each MZ
  look-up READER FILE MZ...   the same, less reading every spectrum
  real-run AIRD MZML          time lookups, iteration and an XIC, in turns with mzdata
  mobility-xic AIRD MZ...     time opening and one XIC in a mobility range, at each MZ
  floor MZML                  time decoding base64 and inflating, and nothing else
  convert-ionic MZML ION      time Ionic's conversion
  large-file AIRD BYTES       write a file of at least that size, and check reads from it
READER is aird, ionic, mzdata or mzdata-lazy";

fn main() -> ExitCode {
    let arguments: Vec<String> = env::args().skip(1).collect();
    match run(&arguments.iter().map(String::as_str).collect::<Vec<_>>()) {
        Ok(report) => {
            println!("{report}");
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: &[&str]) -> Result<Value> {
    match *arguments {
        [job @ ("read" | "look-up"), reader, file, ref mz @ ..] if !mz.is_empty() => {
            let time = match reader {
                "aird" => reads::time::<Aird>,
                "ionic" => reads::time::<Ionic>,
                "mzdata" => reads::time::<Mzdata<false>>,
                "mzdata-lazy" => reads::time::<Mzdata<true>>,
                _ => return Err(USAGE.into()),
            };
            let targets: Result<Vec<f64>> = mz.iter().map(|mz| Ok(mz.parse()?)).collect();
            time(Path::new(file), &targets?, job == "read")
        }
        ["real-run", aird, mzml] => real_run::time(Path::new(aird), Path::new(mzml)),
        ["mobility-xic", aird, ref mz @ ..] if !mz.is_empty() => {
            mobility::time(Path::new(aird), mz)
        }
        ["floor", mzml] => floor::time(Path::new(mzml)),
        ["convert-ionic", mzml, ion] => {
            let (seconds, ()) = timed(|| Ok(ionic::convert_file(mzml, ion, &Default::default())?))?;
            Ok(json!(seconds))
        }
        ["large-file", aird, bytes] => large_file::check(Path::new(aird), bytes.parse()?),
        _ => Err(USAGE.into()),
    }
}

/// The seconds that a job takes, and its result.
fn timed<T>(job: impl FnOnce() -> Result<T>) -> Result<(f64, T)> {
    let start = Instant::now();
    let result = std::hint::black_box(job()?);
    Ok((start.elapsed().as_secs_f64(), result))
}
