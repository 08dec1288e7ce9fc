//! Tables of isolation windows, as people and instrument software write them.

use std::path::Path;

use aird_format::{Error, Result};

use crate::{Column, MAX_LIST_ROWS, Quantity, Table, TableSource, unit::Unit, unused};

#[rustfmt::skip]
const BOUNDS: [Column; 2] = [
    Column::required("lower m/z", &[
        "lower", "lower_mz", "lower_offset", "start_mz", "mz_start", "start_mass", "mass_start",
        "mass_begin", "low_mass", "min_mz", "mz_min", "start", "low", "min", "from",
    ]).of(Quantity::Mz),
    Column::required("upper m/z", &[
        "upper", "upper_mz", "upper_offset", "end_mz", "mz_end", "end_mass", "mass_end",
        "stop_mass", "high_mass", "max_mz", "mz_max", "end", "stop", "high", "max", "to",
    ]).of(Quantity::Mz),
];

#[rustfmt::skip]
const CENTRE_AND_WIDTH: [Column; 2] = [
    Column::required("centre", &[
        "center_mass", "centre_mass", "center_mz", "centre_mz", "center", "centre", "isolation_mz",
        "precursor_mz", "mz", "mass", "target",
    ]).of(Quantity::Mz),
    Column::required("width", &[
        "isolation_window", "window_width", "isolation_width", "width", "window",
    ]).of(Quantity::Mz),
];

#[rustfmt::skip]
const RANGE: [Column; 1] = [
    Column::required("m/z range", &[
        "mz_range", "mass_range", "precursor_mass_range", "calculated_mz_window", "mz_window", "range",
    ]).of(Quantity::Mz),
];

/// The lower and upper m/z of one window.
type Bounds = (f64, f64);

/// One way to state a window: the columns, and how a row of them is read.
struct Style {
    columns: &'static [Column],
    read: fn(&Table) -> Result<Bounds>,
}

const STYLES: [Style; 3] = [
    Style {
        columns: &BOUNDS,
        read: from_bounds,
    },
    Style {
        columns: &RANGE,
        read: from_range,
    },
    Style {
        columns: &CENTRE_AND_WIDTH,
        read: from_centre,
    },
];

/// A table of isolation windows.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Windows {
    /// The lower and upper m/z of each, in the table's order.
    pub bounds: Vec<(f64, f64)>,
    /// What the user should be told.
    pub warnings: Vec<String>,
}

impl Windows {
    /// Reads windows given by their bounds, by a centre and a full width, or as ranges such as
    /// `400-420`. Two bare columns of bounds need no header.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let windows = TableSource::open(path).and_then(Self::read);
        windows.map_err(|error| error.in_file(path.display()))
    }

    fn read(source: TableSource) -> Result<Self> {
        let (choice, mut table) = Table::list(source, &STYLES.map(|style| style.columns))?;
        let style = &STYLES[choice];
        let mut bounds = Vec::new();
        while table.next_row()? {
            // A method's table also lists its MS1 scans, with dashes for a window.
            if (0..style.columns.len()).all(|column| table.is_absent(column)) {
                continue;
            }
            if bounds.len() == MAX_LIST_ROWS {
                return Err(Error::limit(format!("has over {MAX_LIST_ROWS} rows")));
            }
            bounds.push((style.read)(&table)?);
        }
        if bounds.is_empty() {
            return Err(Error::corrupt("has a header but no rows"));
        }
        Ok(Self {
            bounds,
            warnings: unused::warning(&table).into_iter().collect(),
        })
    }
}

fn from_bounds(table: &Table) -> Result<Bounds> {
    let Some(lower) = table.number(0)?.filter(|&mz| mz >= 0.0) else {
        return Err(table.bad_cell(0, "is not an m/z"));
    };
    match table.number(1)? {
        Some(upper) if upper > lower => Ok((lower, upper)),
        _ => Err(table.bad_cell(1, format!("is not an m/z above the lower one, {lower}"))),
    }
}

fn from_centre(table: &Table) -> Result<Bounds> {
    let Some(centre) = table.number(0)?.filter(|&mz| mz > 0.0) else {
        return Err(table.bad_cell(0, "is not an m/z above 0"));
    };
    // A width is a tolerance but for the factor of two, so that `2 Da` is read too.
    let (below, above) = match table.tolerance(1, Some(Unit::Mz(1.0)))? {
        Some(width) => width.bounds(centre),
        None => return Err(table.bad_cell(1, "is not a width above 0")),
    };
    let lower = f64::midpoint(below, centre);
    if lower < 0.0 {
        return Err(table.bad_cell(1, format!("is too wide for a window around {centre}")));
    }
    Ok((lower, f64::midpoint(centre, above)))
}

fn from_range(table: &Table) -> Result<Bounds> {
    let text = table.text(0);
    if let Some((lower, upper)) = text.split_once(['-', '–', '—', ':']) {
        let lower = table.parse(0, lower.trim())?;
        let upper = table.parse(0, upper.trim())?;
        if lower < upper {
            return Ok((lower, upper));
        }
    }
    Err(table.bad_cell(0, "is not a rising range, such as 400-420"))
}
