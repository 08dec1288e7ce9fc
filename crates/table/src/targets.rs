//! Lists of m/z values to trace, from a file or a data frame.
//!
//! Each column is either used or named in a warning. A row says only what it states: the caller's
//! own settings fill in the rest.

mod canonical;
mod columns;
mod row;

use std::path::Path;

use aird_format::{Error, Polarity, Result, Tolerance};
use aird_reader::Request;

use self::columns::*;
use crate::{MAX_LIST_ROWS, Table, TableSource, name::key, unused};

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
    /// The rarer settings of a request, by name.
    settings: Vec<(&'static str, String)>,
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
            rows.push(row::read(&table)?);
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

impl TargetRow {
    /// What the row asks of a run. [`Request::or`] adds the caller's own settings.
    pub fn request(&self) -> Request {
        let mut request = Request::default().with_mz(self.mz);
        request.tolerance = self.tolerance;
        request.rt = self.rt.map(Into::into);
        request.precursor_mz = self.precursor_mz;
        request.ms_level = self.ms_level;
        request.polarity = self.polarity;
        request.faims_voltage = self.faims;
        request.mobility = self.mobility.map(Into::into);
        for (name, text) in &self.settings {
            let parsed = request.set(name, text);
            debug_assert!(parsed.is_ok(), "settings are checked as they are read");
        }
        request
    }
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
