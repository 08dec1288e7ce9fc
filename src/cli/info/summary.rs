//! One run's main facts, a line each.

use std::io::{self, Write};

use aird_format::{Index, Interval};
use aird_reader::Run;

use super::acquisition::Acquisition;

const NAME_WIDTH: usize = 15;
const TEXT_WIDTH: usize = 85;
/// Of more windows than this, only the first and the last are listed.
const MOST_LISTED_WINDOWS: usize = 40;

pub fn write(out: &mut impl Write, run: &Run, acquisition: &Acquisition) -> io::Result<()> {
    let index = run.index();
    let description = &index.description;
    let history = &description.history;
    let lines = [
        ("File", Some(run.name().to_owned())),
        ("Format", Some(format_of(index))),
        ("Size", size_of(run)),
        ("Precision", Some(index.precision.to_string())),
        (
            "History",
            (!history.is_empty()).then(|| history.join("; then ")),
        ),
        ("Source", source_of(index)),
        ("Run", description.id.clone()),
        ("Instrument", description.instrument.clone()),
        ("Sample", description.sample.clone()),
        ("Started", description.started.clone()),
        ("Acquisition", acquisition.kind.clone()),
        ("Spectra", Some(index.spectra.to_string())),
        ("Points", Some(index.points.to_string())),
        ("Chromatograms", Some(index.chromatograms.to_string())),
        ("Time", index.rt_range.map(|range| times(range.into()))),
        (
            "Cycle",
            acquisition.cycle_seconds.map(|it| format!("{it:.2} s")),
        ),
        (
            "m/z",
            acquisition
                .mz_range
                .map(|it| format!("{} to {}", it.low, it.high)),
        ),
    ];
    for (name, value) in lines {
        if let Some(value) = value {
            // Text from a file must not steer the terminal.
            writeln!(
                out,
                "{name:<NAME_WIDTH$}{}",
                value.replace(char::is_control, " ")
            )?;
        }
    }
    write_windows(out, &acquisition.windows)
}

pub fn bits_per_point(bytes: u64, index: &Index) -> Option<f64> {
    (index.points > 0).then(|| 8.0 * bytes as f64 / index.points as f64)
}

fn format_of(index: &Index) -> String {
    match index.format.as_str() {
        "aird" => format!("Aird version {}", index.version),
        other => other.to_owned(),
    }
}

fn size_of(run: &Run) -> Option<String> {
    let bytes = run.file_size();
    let source_bytes = run.index().description.source_bytes.filter(|&it| it > 0);
    join([
        Some(format!("{bytes} bytes")),
        bits_per_point(bytes, run.index()).map(|bits| format!("{bits:.1} bits a point")),
        source_bytes.map(|it| format!("{:.1}% of the source", 100.0 * bytes as f64 / it as f64)),
    ])
}

fn source_of(index: &Index) -> Option<String> {
    let description = &index.description;
    join([
        description.source_name.clone(),
        description.source_format.clone(),
        description.source_bytes.map(|it| format!("{it} bytes")),
    ])
}

fn times(Interval { low, high }: Interval) -> String {
    format!(
        "{low:.1} to {high:.1} s ({:.2} to {:.2} min)",
        low / 60.0,
        high / 60.0
    )
}

fn join<const N: usize>(parts: [Option<String>; N]) -> Option<String> {
    let parts = parts.into_iter().flatten();
    parts.reduce(|text, part| format!("{text}, {part}"))
}

fn write_windows(out: &mut impl Write, windows: &[Interval]) -> io::Result<()> {
    if windows.is_empty() {
        return Ok(());
    }
    let mut words: Vec<String> = windows.iter().map(|&it| window(it)).collect();
    if words.len() > MOST_LISTED_WINDOWS {
        let left_out = MOST_LISTED_WINDOWS / 2..words.len() - MOST_LISTED_WINDOWS / 2;
        words.splice(left_out, ["...".to_owned()]);
    }
    let mut name = "Windows";
    let mut line = format!("{}:", windows.len());
    for word in words {
        if line.len() + word.len() >= TEXT_WIDTH {
            writeln!(out, "{name:<NAME_WIDTH$}{line}")?;
            name = "";
            line = word;
        } else {
            line = format!("{line} {word}");
        }
    }
    writeln!(out, "{name:<NAME_WIDTH$}{line}")
}

fn window(bounds: Interval) -> String {
    let short = |mz: f64| (mz * 100.0).round() / 100.0;
    if bounds.width() == 0.0 {
        return short(bounds.low).to_string();
    }
    format!("{}-{}", short(bounds.low), short(bounds.high))
}
