//! Lists of m/z values to trace, from a file or a data frame.
//!
//! Each column is either used or named in a warning. A row says only what it states: the caller's
//! own settings fill in the rest.

mod columns;

use std::path::Path;

use aird_format::{Error, Polarity, Result, Tolerance};

use self::columns::*;
use crate::{MAX_LIST_ROWS, Table, TableSource, column::key, unit::Unit, unused};

const MAX_NAME_BYTES: usize = 1 << 28;

/// A target list.
///
/// ```
/// # use aird_table::{Targets, Text};
/// let text = Text::new("name,m/z,RT (min),formula\ncaffeine,195.0877,2.5,C8H10N4O2".as_bytes())?;
/// let targets = Targets::read(text.into())?;
/// assert_eq!(targets.rows[0].expected_rt, Some(150.0));
/// assert_eq!(targets.warnings, ["the column \"formula\" is not used"]);
/// # Ok::<(), aird_format::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Targets {
    /// The targets, in the table's order.
    pub rows: Vec<TargetRow>,
    /// What the user should be told.
    pub warnings: Vec<String>,
    /// The heading of the column of expected times.
    expected_rt_heading: String,
}

/// One row of a target list.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TargetRow {
    /// The user's label: column `name`.
    pub name: Option<String>,
    /// The m/z to trace: `mz`.
    pub mz: f64,
    /// Plus or minus this much: `tolerance` or `ppm`.
    pub tolerance: Option<Tolerance>,
    /// When the peak is expected, in seconds: `rt`.
    pub expected_rt: Option<f64>,
    /// The first and last time in seconds: `rt_start` and `rt_end`, of which a missing one is
    /// infinite; or `rt` with `rt_window` or `rt_tolerance`.
    pub rt: Option<(f64, f64)>,
    /// The precursor whose window holds the trace: `precursor_mz`.
    pub precursor_mz: Option<f64>,
    /// The MS level: `ms_level`.
    pub ms_level: Option<u8>,
    /// The ions' polarity: `polarity`.
    pub polarity: Option<Polarity>,
    /// The FAIMS compensation voltage: `faims`.
    pub faims: Option<f64>,
    /// The lower and upper ion mobility: `mobility_start` and `mobility_end`, or `mobility` with
    /// `mobility_window`.
    pub mobility: Option<(f64, f64)>,
}

impl Targets {
    /// Reads a file of text or Parquet. One bare column of m/z values needs no header.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let targets = TableSource::open(path).and_then(Self::read);
        let targets = targets.map_err(|error| error.in_file(path.display()))?;
        if targets.rows.is_empty() {
            return Err(Error::corrupt("has a header but no rows").in_file(path.display()));
        }
        Ok(targets)
    }

    /// Reads any kind of table, which may have no rows.
    pub fn read(source: TableSource) -> Result<Self> {
        let (_, mut table) = Table::list(source, &[COLUMNS])?;
        settle_columns(&mut table)?;
        let mut rows = Vec::new();
        let mut name_bytes = 0;
        while table.next_row()? {
            if rows.len() == MAX_LIST_ROWS {
                return Err(Error::limit(format!("has over {MAX_LIST_ROWS} rows")));
            }
            name_bytes += table.text(NAME).len();
            if name_bytes > MAX_NAME_BYTES {
                return Err(table.at_row(Error::limit("the names take over 256 MiB")));
            }
            rows.push(read_row(&table)?);
        }
        Ok(Self {
            rows,
            warnings: unused::warning(&table).into_iter().collect(),
            expected_rt_heading: table.name(RT).to_owned(),
        })
    }

    /// The warnings for work that gives whole traces, on which an expected time has no effect.
    pub fn warnings_for_traces(&self) -> Vec<String> {
        let mut warnings = self.warnings.clone();
        let mut with_time = self.rows.iter().filter(|row| row.expected_rt.is_some());
        if with_time.any(|row| row.rt.is_none()) {
            warnings.push(format!(
                "the single time in the column {:?} does not limit a trace; add the column \
                 rt_window, or rt_start and rt_end",
                self.expected_rt_heading
            ));
        }
        warnings
    }
}

/// The rows of [`Targets::open`].
pub fn read_targets(path: impl AsRef<Path>) -> Result<Vec<TargetRow>> {
    Ok(Targets::open(path)?.rows)
}

/// Decides what a doubtful heading means, and gives up columns that mean nothing alone.
fn settle_columns(table: &mut Table) -> Result<()> {
    if has(table, RT) && table.position(RT) == table.position(RT_START) {
        if !has(table, RT_END) {
            return Err(Error::corrupt(format!(
                "the column {:?} could be the start of a range or a time in minutes; name it \
                 rt_start or \"RT (min)\"",
                table.name(RT)
            )));
        }
        table.forget(RT);
    }
    // Beside `rt` and without an end, `rt_min` is likelier to be the same time in minutes.
    if has(table, RT) && !has(table, RT_END) && key(table.name(RT_START)) == "rtmin" {
        table.forget(RT_START);
    }
    if !has(table, RT) {
        table.forget(RT_WINDOW);
        table.forget(RT_TOLERANCE);
    }
    if !(has(table, MOBILITY) && has(table, MOBILITY_WINDOW)) {
        table.forget(MOBILITY);
        table.forget(MOBILITY_WINDOW);
    }
    Ok(())
}

fn has(table: &Table, column: usize) -> bool {
    table.position(column).is_some()
}

fn read_row(table: &Table) -> Result<TargetRow> {
    let Some(target_mz) = mz(table, MZ)? else {
        return Err(table.bad_cell(MZ, "is not an m/z above 0"));
    };
    let name = table.text(NAME);
    let expected_rt = table.seconds(RT)?;
    if expected_rt.is_some_and(f64::is_infinite) {
        return Err(table.bad_cell(RT, "is not a time"));
    }
    let ppm = table.tolerance(PPM, Some(Unit::Ppm))?;
    Ok(TargetRow {
        name: Some(name.into_owned()).filter(|name| !name.is_empty()),
        mz: target_mz,
        tolerance: table.tolerance(TOLERANCE, None)?.or(ppm),
        expected_rt,
        rt: times(table, expected_rt)?,
        precursor_mz: mz(table, PRECURSOR)?,
        ms_level: ms_level(table)?,
        polarity: polarity(table)?,
        faims: table.number(FAIMS)?,
        mobility: mobilities(table)?,
    })
}

fn mz(table: &Table, column: usize) -> Result<Option<f64>> {
    match table.number(column)? {
        Some(mz) if mz <= 0.0 || mz.is_infinite() => {
            Err(table.bad_cell(column, "is not an m/z above 0"))
        }
        mz => Ok(mz),
    }
}

fn times(table: &Table, expected: Option<f64>) -> Result<Option<(f64, f64)>> {
    let stated = between(
        table,
        table.seconds(RT_START)?,
        table.seconds(RT_END)?,
        RT_END,
    )?;
    let half_window = table.seconds(RT_WINDOW)?.map(|width| width / 2.0);
    let in_window = around(table, expected, half_window, RT_WINDOW)?;
    let in_tolerance = around(table, expected, table.seconds(RT_TOLERANCE)?, RT_TOLERANCE)?;
    Ok(stated.or(in_window).or(in_tolerance))
}

fn mobilities(table: &Table) -> Result<Option<(f64, f64)>> {
    let start = table.number(MOBILITY_START)?;
    let stated = between(table, start, table.number(MOBILITY_END)?, MOBILITY_END)?;
    let half_window = table.number(MOBILITY_WINDOW)?.map(|width| width / 2.0);
    let in_window = around(table, table.number(MOBILITY)?, half_window, MOBILITY_WINDOW)?;
    Ok(stated.or(in_window))
}

fn between(
    table: &Table,
    start: Option<f64>,
    end: Option<f64>,
    end_column: usize,
) -> Result<Option<(f64, f64)>> {
    if start.is_none() && end.is_none() {
        return Ok(None);
    }
    let start = start.unwrap_or(f64::NEG_INFINITY);
    let end = end.unwrap_or(f64::INFINITY);
    if start > end {
        return Err(table.bad_cell(end_column, "lies before the start of the range"));
    }
    Ok(Some((start, end)))
}

fn around(
    table: &Table,
    centre: Option<f64>,
    reach: Option<f64>,
    reach_column: usize,
) -> Result<Option<(f64, f64)>> {
    match (centre, reach) {
        (_, Some(reach)) if reach <= 0.0 => Err(table.bad_cell(reach_column, "is not above 0")),
        (Some(centre), Some(reach)) => Ok(Some((centre - reach, centre + reach))),
        _ => Ok(None),
    }
}

fn ms_level(table: &Table) -> Result<Option<u8>> {
    if table.is_absent(MS_LEVEL) {
        return Ok(None);
    }
    let text = table.text(MS_LEVEL).to_ascii_lowercase();
    // A column of integers with gaps comes out of pandas as `2.0`.
    let level = table.parse(MS_LEVEL, text.trim_start_matches("ms").trim());
    match level {
        Ok(level) if f64::from(level as u8) == level => Ok(Some(level as u8)),
        _ => Err(table.bad_cell(MS_LEVEL, "is not an MS level, such as 1 or MS2")),
    }
}

fn polarity(table: &Table) -> Result<Option<Polarity>> {
    let text = table.text(POLARITY).to_lowercase();
    // A spreadsheet's user types `'+`, lest it be taken for a formula.
    let word = text.trim_start_matches('\'').trim_start_matches("esi");
    match word.trim_matches([' ', '(', ')', '_']) {
        "positive" | "positiv" | "pos" | "p" | "+" | "1" | "+1" | "1.0" => {
            Ok(Some(Polarity::Positive))
        }
        "negative" | "negativ" | "neg" | "n" | "-" | "−" | "–" | "-1" | "-1.0" => {
            Ok(Some(Polarity::Negative))
        }
        _ if table.is_absent(POLARITY) => Ok(None),
        _ => Err(table.bad_cell(POLARITY, "is not positive or negative")),
    }
}
