//! The one reader of tables: text, Parquet and data frames get the same names, units and messages.

use std::{borrow::Cow, fmt::Display};

use aird_format::{Error, Result, Tolerance};

use crate::{
    Column, TableSource,
    column::{Finder, Place},
    delimited::{Delimited, Sample},
    frame::{Cell, Frame},
    layout::Layout,
    number,
    parquet_rows::ParquetRows,
    unit::{self, Unit},
};

const SHOWN_CHARACTERS: usize = 60;
/// What R, pandas, Skyline, spreadsheets and instruments write for a value that they lack.
const ABSENT: [&str; 10] = [
    "", "-", "–", "na", "n/a", "#n/a", "<na>", "nan", "null", "none",
];

/// A table read row by row. Columns are addressed by their place in the list that was asked for.
///
/// ```
/// # use aird_table::{Column, Table, Text};
/// const COLUMNS: [Column; 1] = [Column::required("mass", &["Mass"])];
/// let text = Text::new("My list\n\nname;MASS\ncaffeine;194,08\n".as_bytes())?;
/// let mut table = Table::new(text, &COLUMNS)?;
/// assert!(table.next_row()?);
/// assert_eq!(table.number(0)?, Some(194.08));
/// # Ok::<(), aird_format::Error>(())
/// ```
pub struct Table<'a> {
    rows: Rows<'a>,
    rows_read: u64,
    columns: &'a [Column],
    header: Vec<String>,
    places: Vec<Option<Place>>,
}

enum Rows<'a> {
    Delimited(Box<Delimited<'a>>),
    Parquet(Box<ParquetRows>),
    Frame(Frame),
}

impl<'a> Table<'a> {
    /// Finds the header, which must name every required column.
    pub fn new(source: impl Into<TableSource<'a>>, columns: &'a [Column]) -> Result<Self> {
        Ok(Self::start(source.into(), &[columns], false)?.1)
    }

    /// Takes the first of `choices` that the header satisfies, and says which. Text needs no
    /// header if its rows are just the required columns of the first.
    pub(crate) fn list(source: TableSource<'a>, choices: &[&'a [Column]]) -> Result<(usize, Self)> {
        Self::start(source, choices, true)
    }

    fn start(
        source: TableSource<'a>,
        choices: &[&'a [Column]],
        bare: bool,
    ) -> Result<(usize, Self)> {
        let (mut rows, header) = match source {
            TableSource::Text(text) => {
                return Self::start_text(Sample::read(*text)?, choices, bare);
            }
            TableSource::Parquet(file) => {
                let rows = ParquetRows::open(file)?;
                let header = rows.header();
                (Rows::Parquet(Box::new(rows)), header)
            }
            TableSource::Columns(named) => {
                let (header, columns) = named.into_iter().unzip();
                (Rows::Frame(Frame::new(columns)), header)
            }
        };
        let (choice, places) = first_fit(choices, |columns| Finder::new(columns).places(&header))?;
        let positions: Vec<usize> = places.iter().flatten().map(|at| at.position).collect();
        match &mut rows {
            Rows::Parquet(rows) => rows.select(positions)?,
            Rows::Frame(rows) => rows.select(&positions, &header)?,
            Rows::Delimited(_) => {}
        }
        let table = Self {
            rows,
            rows_read: 0,
            columns: choices[choice],
            header,
            places,
        };
        Ok((choice, table))
    }

    fn start_text(
        sample: Sample<'a>,
        choices: &[&'a [Column]],
        bare: bool,
    ) -> Result<(usize, Self)> {
        let start = sample.start();
        let (choice, layout) = match first_fit(choices, |it| Layout::with_header(&start, it)) {
            Err(error) if bare => (0, Layout::bare(&start, choices[0]).ok_or(error)?),
            found => found?,
        };
        let rows = Delimited::new(sample, &layout, choices[choice]);
        let table = Self {
            rows: Rows::Delimited(Box::new(rows)),
            rows_read: 0,
            columns: choices[choice],
            header: layout.header,
            places: layout.places,
        };
        Ok((choice, table))
    }

    /// Moves to the next row, past blank ones, comments and repeated headers; false at the end.
    pub fn next_row(&mut self) -> Result<bool> {
        self.rows_read += 1;
        match &mut self.rows {
            Rows::Delimited(rows) => rows.advance(),
            Rows::Parquet(rows) => rows.advance(),
            Rows::Frame(rows) => Ok(rows.advance()),
        }
    }

    /// The column's position in a row, if the table has it.
    pub fn position(&self, column: usize) -> Option<usize> {
        self.places[column].map(|place| place.position)
    }

    /// Goes on as if the table lacked a column.
    pub(crate) fn forget(&mut self, column: usize) {
        self.places[column] = None;
    }

    /// The headings of the columns that were not asked for.
    pub(crate) fn unused(&self) -> Vec<&str> {
        let mut headings: Vec<&str> = self.header.iter().map(String::as_str).collect();
        for place in self.places.iter().flatten() {
            if let Some(heading) = headings.get_mut(place.position) {
                *heading = "";
            }
        }
        headings.retain(|heading| !heading.is_empty());
        headings
    }

    /// The column's name in this table.
    pub fn name(&self, column: usize) -> &str {
        match self.position(column).and_then(|at| self.header.get(at)) {
            Some(heading) => heading,
            None => self.columns[column].meaning,
        }
    }

    /// The cell's text; empty if the column is missing.
    pub fn text(&self, column: usize) -> Cow<'_, str> {
        match self.cell(column) {
            Cell::Text(text) => Cow::Borrowed(text),
            Cell::Number(number) => Cow::Owned(number.to_string()),
        }
    }

    /// Whether the cell is empty, or says `NA`, `NaN`, `null` or the like.
    pub fn is_absent(&self, column: usize) -> bool {
        match self.cell(column) {
            Cell::Text(text) => ABSENT.iter().any(|word| text.eq_ignore_ascii_case(word)),
            Cell::Number(_) => false,
        }
    }

    /// The cell's number; `None` if it [is absent](Self::is_absent).
    pub fn number(&self, column: usize) -> Result<Option<f64>> {
        match self.cell(column) {
            Cell::Number(number) => Ok(Some(number)),
            Cell::Text(_) if self.is_absent(column) => Ok(None),
            Cell::Text(text) => self.parse(column, text).map(Some),
        }
    }

    /// The cell's time in seconds. A cell such as `12.5min` gives its own unit, and a heading
    /// such as `RT (min)` that of bare numbers.
    pub fn seconds(&self, column: usize) -> Result<Option<f64>> {
        match self.measure(column)? {
            None => Ok(None),
            Some((time, None)) => Ok(Some(time)),
            Some((time, Some(Unit::Time(seconds)))) => Ok(Some(time * seconds)),
            Some(_) => Err(self.bad_cell(column, "is not a time")),
        }
    }

    /// The cell's tolerance, in the unit of the cell, or of the heading, or else `usual`.
    pub(crate) fn tolerance(
        &self,
        column: usize,
        usual: Option<Unit>,
    ) -> Result<Option<Tolerance>> {
        let Some((width, unit)) = self.measure(column)? else {
            return Ok(None);
        };
        if !(width > 0.0 && width.is_finite()) {
            return Err(self.bad_cell(column, "is not a tolerance above 0"));
        }
        match unit.or(usual) {
            Some(Unit::Ppm) => Ok(Some(Tolerance::Ppm(width))),
            Some(Unit::Mz(thomson)) => Ok(Some(Tolerance::Th(width * thomson))),
            _ => Err(self.bad_cell(
                column,
                "needs the unit ppm or Da, in the cell or its heading",
            )),
        }
    }

    /// Reads `text`, which is the cell or a part of it, with the table's decimal mark.
    pub(crate) fn parse(&self, column: usize, text: &str) -> Result<f64> {
        let decimal_mark = match &self.rows {
            Rows::Delimited(rows) => rows.decimal_mark,
            Rows::Parquet(_) | Rows::Frame(_) => '.',
        };
        number::parse(text, decimal_mark).map_err(|why| self.bad_cell(column, why))
    }

    /// An error that gives the row, the column and the cell, then `why`.
    pub fn bad_cell(&self, column: usize, why: impl Display) -> Error {
        let cell: String = self.text(column).chars().take(SHOWN_CHARACTERS).collect();
        let name = self.name(column);
        self.at_row(Error::corrupt(format!("{name}: {cell:?} {why}")))
    }

    /// Puts the row before an error: its line in a text, or its number from 1 in Parquet. Columns
    /// in memory are Python's targets, which count from 0.
    pub fn at_row(&self, error: Error) -> Error {
        match &self.rows {
            Rows::Delimited(rows) => error.at(format_args!("row {}", rows.records.line())),
            Rows::Parquet(_) => error.at(format_args!("row {}", self.rows_read)),
            Rows::Frame(_) => error.at(format_args!("target {}", self.rows_read.saturating_sub(1))),
        }
    }

    /// The cell's number, and its own unit or else its heading's.
    fn measure(&self, column: usize) -> Result<Option<(f64, Option<Unit>)>> {
        if let Cell::Text(text) = self.cell(column)
            && !text.is_empty()
            && let (number, Some(unit)) = unit::split_cell(text)
        {
            return Ok(Some((self.parse(column, number)?, Some(unit))));
        }
        let unit = self.places[column].and_then(|place| place.unit);
        Ok(self.number(column)?.map(|number| (number, unit)))
    }

    fn cell(&self, column: usize) -> Cell<'_> {
        let Some(position) = self.position(column) else {
            return Cell::Text("");
        };
        match &self.rows {
            Rows::Delimited(rows) => Cell::Text(rows.records.cell(position)),
            Rows::Parquet(rows) => rows.batch.cell(position),
            Rows::Frame(rows) => rows.cell(position),
        }
    }
}

/// The first choice that `find` accepts, or else its complaint about the first.
fn first_fit<T>(
    choices: &[&[Column]],
    find: impl Fn(&[Column]) -> Result<T>,
) -> Result<(usize, T)> {
    let complaint = match find(choices[0]) {
        Ok(found) => return Ok((0, found)),
        Err(complaint) => complaint,
    };
    for (choice, columns) in choices.iter().enumerate().skip(1) {
        if let Ok(found) = find(columns) {
            return Ok((choice, found));
        }
    }
    Err(complaint)
}
