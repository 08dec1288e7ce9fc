//! The table of a run's blocks.

use std::io::{self, Write};

use aird_format::{Block, Interval};

use super::aligned;

const COLUMNS: [&str; 8] = [
    "Level", "Window", "Polarity", "FAIMS", "Mobility", "Spectra", "Points", "m/z",
];
/// With more blocks than this, those that differ only in their window share a row.
const MOST_ROWS: usize = 16;

pub fn write(out: &mut impl Write, blocks: &[Block], lists_all: bool) -> io::Result<()> {
    if blocks.is_empty() {
        return Ok(());
    }
    let mut rows = blocks.to_vec();
    let centre = |block: &Block| block.channel.window.map_or(0.0, |it| it.centre());
    rows.sort_by(|a, b| {
        let by_level = a.channel.ms_level.cmp(&b.channel.ms_level);
        by_level.then(centre(a).total_cmp(&centre(b)))
    });
    if rows.len() > MOST_ROWS && !lists_all {
        rows = merge_windows(rows);
    }
    writeln!(out)?;
    aligned::write(out, &COLUMNS, &rows.iter().map(cells).collect::<Vec<_>>())
}

fn merge_windows(blocks: Vec<Block>) -> Vec<Block> {
    let mut merged: Vec<Block> = Vec::new();
    for mut block in blocks {
        block.mixed |= block.channel.window.take().is_some();
        block.channel.mobility_range = None;
        let is_like = |row: &&mut Block| row.channel == block.channel;
        let Some(row) = merged.iter_mut().find(is_like) else {
            merged.push(block);
            continue;
        };
        row.mixed |= block.mixed;
        row.spectra += block.spectra;
        row.points += block.points;
        let ranges = [row.mz_range, block.mz_range].into_iter().flatten();
        row.mz_range = ranges
            .map(Interval::from)
            .reduce(Interval::hull)
            .map(Into::into);
    }
    merged
}

fn cells(block: &Block) -> Vec<Option<String>> {
    let channel = &block.channel;
    let span = |(low, high): (f64, f64)| format!("{low:.2} to {high:.2}");
    let level = match channel.ms_level {
        0 => "not MS".to_owned(),
        level => format!("MS{level}"),
    };
    let window = match channel.window {
        Some(window) => Some(window.bounds.map_or(format!("{:.2}", window.target), span)),
        None => block.mixed.then(|| "various".to_owned()),
    };
    vec![
        Some(level),
        window,
        channel.polarity.map(|polarity| polarity.to_string()),
        channel.faims_voltage.map(|volts| format!("{volts} V")),
        channel.mobility_range.map(span),
        Some(block.spectra.to_string()),
        Some(block.points.to_string()),
        block.mz_range.map(|(low, high)| format!("{low} to {high}")),
    ]
}
