use aird_format::{Error, Result};
use aird_table::{Table, Text};

use super::{
    builder::Builder,
    columns::{COLUMNS, Field, Row},
};

pub(super) fn read(text: Text, builder: &mut Builder) -> Result<()> {
    let mut table = Table::new(text, COLUMNS)?;
    while table.next_row()? {
        table.add_to(builder)?;
    }
    Ok(())
}

impl Row for Table<'_> {
    fn text(&self, field: Field) -> &str {
        Table::text(self, field as usize)
    }

    fn number(&self, field: Field) -> Result<Option<f64>> {
        Table::number(self, field as usize)
    }

    fn bad_cell(&self, field: Field, why: &str) -> Error {
        Table::bad_cell(self, field as usize, why)
    }

    fn at_row(&self, error: Error) -> Error {
        Table::at_row(self, error)
    }
}
