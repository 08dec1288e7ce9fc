//! Several runs, a row each: aligned on a terminal, and otherwise separated by tabs.

use std::io::{self, IsTerminal, Write};

use aird_reader::Run;
use aird_table::escape_cell;

use super::{acquisition::Acquisition, aligned};

const COLUMNS: [&str; 12] = [
    "file",
    "instrument",
    "acquisition",
    "spectra",
    "rt_start",
    "rt_end",
    "cycle",
    "mz_low",
    "mz_high",
    "windows",
    "bytes",
    "precision",
];

pub type Row = Vec<Option<String>>;

pub fn of(run: &Run, acquisition: &Acquisition) -> Row {
    let index = run.index();
    let windows = acquisition.windows.len();
    vec![
        Some(run.name().to_owned()),
        index.description.instrument.clone(),
        acquisition.kind.clone(),
        Some(index.spectra.to_string()),
        index.rt_range.map(|(first, _)| format!("{first:.1}")),
        index.rt_range.map(|(_, last)| format!("{last:.1}")),
        acquisition.cycle_seconds.map(|it| format!("{it:.2}")),
        acquisition.mz_range.map(|range| range.low.to_string()),
        acquisition.mz_range.map(|range| range.high.to_string()),
        (windows > 0).then(|| windows.to_string()),
        Some(run.file_size().to_string()),
        Some(index.precision.to_string()),
    ]
}

pub fn write(out: &mut impl Write, rows: &[Row]) -> io::Result<()> {
    if io::stdout().is_terminal() {
        return aligned::write(out, &COLUMNS, rows);
    }
    writeln!(out, "{}", COLUMNS.join("\t"))?;
    for row in rows {
        let cells = row
            .iter()
            .map(|it| escape_cell(it.as_deref().unwrap_or("")));
        writeln!(out, "{}", cells.collect::<Vec<_>>().join("\t"))?;
    }
    Ok(())
}
