//! Tables for people to read.

use std::io::{self, Write};

/// Aligns the columns to the right, and leaves out those in which no row has a value.
pub fn write(out: &mut impl Write, names: &[&str], rows: &[Vec<Option<String>>]) -> io::Result<()> {
    let header: Vec<_> = names.iter().map(|&name| Some(name.to_owned())).collect();
    let mut widths = Vec::new();
    for (column, name) in names.iter().enumerate() {
        let cells = rows.iter().filter_map(|row| row[column].as_ref());
        let widest = cells.map(|cell| cell.chars().count()).max();
        widths.push(widest.map(|widest| widest.max(name.len())));
    }
    for row in [&header].into_iter().chain(rows) {
        let mut cells = Vec::new();
        for (cell, width) in row.iter().zip(&widths) {
            if let Some(width) = width {
                // Text from a file must not steer the terminal.
                let text = cell
                    .as_deref()
                    .unwrap_or("-")
                    .replace(char::is_control, " ");
                cells.push(format!("{text:>width$}"));
            }
        }
        writeln!(out, "{}", cells.join("  "))?;
    }
    Ok(())
}
