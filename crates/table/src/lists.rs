use std::path::Path;

use aird_format::{Error, Result};
use aird_input::Input;

use crate::{Column, MAX_LIST_ROWS, Table, Text};

const MAX_NAME_BYTES: usize = 1 << 28;

#[rustfmt::skip]
const WINDOW_COLUMNS: [Column; 2] = [
    Column::required("lower m/z", &["lower", "lower_mz", "lower_offset", "start", "start_mz", "mz_start", "low", "min", "from"]),
    Column::required("upper m/z", &["upper", "upper_mz", "upper_offset", "end", "end_mz", "mz_end", "stop", "high", "max", "to"]),
];

#[rustfmt::skip]
const TARGET_COLUMNS: [Column; 7] = [
    Column::required("m/z", &["mz", "product_mz", "fragment_mz", "target_mz", "Q3"]),
    Column::optional("precursor m/z", &["precursor_mz", "precursor", "Q1"]),
    Column::optional("first time", &["rt_start", "rt_from", "start_rt", "start"]),
    Column::optional("last time", &["rt_end", "rt_to", "rt_stop", "end_rt", "end"]),
    Column::optional("lower mobility", &["mobility_start", "mobility_lower", "im_start"]),
    Column::optional("upper mobility", &["mobility_end", "mobility_upper", "im_end"]),
    Column::optional("name", &["name", "id", "transition_id", "label", "compound", "compound_name"]),
];

/// One row of a target list.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TargetRow {
    /// The m/z to trace: column `mz`.
    pub mz: f64,
    /// The precursor whose window holds the trace: `precursor_mz`.
    pub precursor_mz: Option<f64>,
    /// The first and last time in seconds: `rt_start` and `rt_end`. A missing end is infinite.
    pub rt: Option<(f64, f64)>,
    /// The lower and upper ion mobility: `mobility_start` and `mobility_end`, likewise.
    pub mobility: Option<(f64, f64)>,
    /// The user's label: `name`.
    pub name: Option<String>,
}

/// Reads the lower and upper m/z of isolation windows; two bare columns need no header.
pub fn read_windows(path: impl AsRef<Path>) -> Result<Vec<(f64, f64)>> {
    read_list(path.as_ref(), &WINDOW_COLUMNS, |table| {
        let lower = table.number(0)?.filter(|&mz| mz >= 0.0);
        let lower = lower.ok_or_else(|| table.bad_cell(0, "is not an m/z"))?;
        let upper = table.number(1)?.filter(|&upper| upper > lower);
        let why = || {
            table.bad_cell(
                1,
                format_args!("is not an m/z above the lower one, {lower}"),
            )
        };
        Ok((lower, upper.ok_or_else(why)?))
    })
}

/// Reads a list of m/z values to trace; one bare column needs no header.
pub fn read_targets(path: impl AsRef<Path>) -> Result<Vec<TargetRow>> {
    let mut name_bytes = 0;
    read_list(path.as_ref(), &TARGET_COLUMNS, |table| {
        let not_mz = |column| table.bad_cell(column, "is not an m/z above 0");
        let mz = |column| match table.number(column)? {
            Some(mz) if mz <= 0.0 => Err(not_mz(column)),
            mz => Ok(mz),
        };
        let name = table.text(6);
        name_bytes += name.len();
        if name_bytes > MAX_NAME_BYTES {
            return Err(table.at_row(Error::limit("the names take over 256 MiB")));
        }
        Ok(TargetRow {
            mz: mz(0)?.ok_or_else(|| not_mz(0))?,
            precursor_mz: mz(1)?,
            rt: range(table, table.seconds(2)?, table.seconds(3)?, 3)?,
            mobility: range(table, table.number(4)?, table.number(5)?, 5)?,
            name: (!name.is_empty()).then(|| name.to_owned()),
        })
    })
}

fn range(
    table: &Table,
    start: Option<f64>,
    end: Option<f64>,
    end_column: usize,
) -> Result<Option<(f64, f64)>> {
    let range = (
        start.unwrap_or(-f64::INFINITY),
        end.unwrap_or(f64::INFINITY),
    );
    if range.0 > range.1 {
        return Err(table.bad_cell(end_column, "lies before the start of the range"));
    }
    Ok(start.or(end).map(|_| range))
}

fn read_list<T>(
    path: &Path,
    columns: &[Column],
    mut parse: impl FnMut(&Table) -> Result<T>,
) -> Result<Vec<T>> {
    let mut read = || {
        let mut table = Table::list(Text::new(Input::open(path)?)?, columns)?;
        let mut rows = Vec::new();
        while table.next_row()? {
            if rows.len() == MAX_LIST_ROWS {
                return Err(Error::limit(format!("has over {MAX_LIST_ROWS} rows")));
            }
            rows.push(parse(&table)?);
        }
        if rows.is_empty() {
            return Err(Error::corrupt("has a header but no rows"));
        }
        Ok(rows)
    };
    read().map_err(|error| error.in_file(path.display()))
}
