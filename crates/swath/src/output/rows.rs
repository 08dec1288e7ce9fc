//! Inserts rows of numbers many at a time, which is several times quicker than one by one.

use rusqlite::{Connection, Result, Statement, ToSql, types::Assign};

/// About so many cells go into one statement.
const BATCH_CELLS: usize = 512;

#[derive(Clone, Copy)]
pub(super) enum Cell {
    Id(i64),
    Number(Option<f64>),
}

impl From<f64> for Cell {
    fn from(number: f64) -> Self {
        Self::Number(Some(number))
    }
}

impl ToSql for Cell {
    fn to_sql(&self, slot: Assign) -> Result<()> {
        match self {
            Self::Id(id) => id.to_sql(slot),
            Self::Number(number) => number.to_sql(slot),
        }
    }
}

/// The rows on their way into one table. The last ones need [`Rows::finish`].
pub(super) struct Rows<'a> {
    database: &'a Connection,
    table: &'static str,
    columns: usize,
    batch: Statement<'a>,
    cells: Vec<Cell>,
    batch_cells: usize,
}

impl<'a> Rows<'a> {
    pub fn new(database: &'a Connection, table: &'static str) -> Result<Self> {
        let columns = database
            .prepare(&format!("SELECT * FROM {table}"))?
            .column_count();
        let rows = BATCH_CELLS.div_ceil(columns);
        Ok(Self {
            database,
            table,
            columns,
            batch: database.prepare(&insert(table, columns, rows))?,
            cells: Vec::with_capacity(rows * columns),
            batch_cells: rows * columns,
        })
    }

    /// Adds a row, which has a cell for each of the table's columns.
    pub fn push(&mut self, row: impl IntoIterator<Item = Cell>) -> Result<()> {
        self.cells.extend(row);
        if self.cells.len() >= self.batch_cells {
            self.batch
                .execute(rusqlite::params_from_iter(&self.cells))?;
            self.cells.clear();
        }
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        if !self.cells.is_empty() {
            let statement = insert(self.table, self.columns, self.cells.len() / self.columns);
            let cells = rusqlite::params_from_iter(&self.cells);
            self.database.execute(&statement, cells)?;
        }
        Ok(())
    }
}

fn insert(table: &str, columns: usize, rows: usize) -> String {
    let row = format!("({})", vec!["?"; columns].join(","));
    format!("INSERT INTO {table} VALUES {}", vec![row; rows].join(","))
}
