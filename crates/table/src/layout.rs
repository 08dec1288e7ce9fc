//! Finds where a text table starts and how its cells are separated.

use aird_format::{Error, Result};

use crate::{
    Column,
    column::{Finder, Place},
    number,
    records::Records,
};

/// In order of preference: a comma may be a decimal mark, and a space part of a name.
const SEPARATORS: [u8; 5] = [b'\t', b';', b',', b'|', b' '];
/// Without names, `399,5 425` is two numbers with a space between them.
const BARE_SEPARATORS: [u8; 5] = [b'\t', b';', b'|', b' ', b','];
const MAX_LINES_ABOVE: usize = 100;

pub(crate) struct Layout {
    pub separator: u8,
    /// Empty for a bare list of numbers.
    pub header: Vec<String>,
    /// Each wanted column's place in a row.
    pub places: Vec<Option<Place>>,
    pub lines_before_data: usize,
}

/// One way to read the first lines: cut at one separator.
struct Reading {
    separator: u8,
    rows: Vec<Vec<String>>,
}

impl Reading {
    fn new(lines: &[&str], separator: u8) -> Self {
        Self {
            separator,
            rows: Records::split_each(lines, separator),
        }
    }

    /// How many wanted columns a line names.
    fn names_in(&self, line: usize, finder: &Finder) -> usize {
        let cells = &self.rows[line];
        if cells.iter().all(|cell| is_number(cell)) {
            return 0;
        }
        let named = finder.count(cells);
        // A title may hold a name among its words, so there most words must be names.
        if self.separator == b' ' && 2 * named <= cells.len() {
            return 0;
        }
        named
    }

    /// Whether a line is just so many numbers, with perhaps some empty cells after them.
    fn is_numbers(&self, line: usize, count: usize) -> bool {
        let Some((cells, rest)) = self.rows[line].split_at_checked(count) else {
            return false;
        };
        cells.iter().all(|cell| is_number(cell)) && rest.iter().all(String::is_empty)
    }

    /// Whether a line above the first good row is a mistyped row, and so no title.
    fn is_meant_as_data(&self, lines: &[&str], line: usize) -> bool {
        let text = lines[line].trim_start_matches([' ', '"']);
        let has_number = self.rows[line].iter().any(|cell| is_number(cell));
        text.starts_with(|c: char| c.is_ascii_digit()) || (self.separator != b' ' && has_number)
    }
}

impl Layout {
    /// Takes as the header the line that names the most of `columns`.
    pub fn with_header(start: &str, columns: &[Column]) -> Result<Self> {
        let lines: Vec<&str> = start.lines().take(MAX_LINES_ABOVE).collect();
        let readings = SEPARATORS.map(|separator| Reading::new(&lines, separator));
        let finder = Finder::new(columns);
        let mut best = None;
        let mut most_names = 0;
        for line in 0..lines.len() {
            for reading in &readings {
                let names = reading.names_in(line, &finder);
                if names > most_names {
                    most_names = names;
                    best = Some((line, reading));
                }
            }
        }
        let Some((line, reading)) = best else {
            return Err(match columns.iter().find(|column| column.required) {
                Some(column) if !start.trim().is_empty() => column.missing(),
                _ => Error::corrupt("holds no table"),
            });
        };
        let header = reading.rows[line].clone();
        let places = finder.places(&header);
        Ok(Self {
            separator: reading.separator,
            places: places.map_err(|error| error.at(format_args!("row {}", line + 1)))?,
            header,
            lines_before_data: line + 1,
        })
    }

    /// A list whose rows are just the required `columns`, in order, below any lines of text.
    pub fn bare(start: &str, columns: &[Column]) -> Option<Self> {
        let width = columns.iter().filter(|column| column.required).count();
        let lines: Vec<&str> = start.lines().take(MAX_LINES_ABOVE).collect();
        let readings = BARE_SEPARATORS.map(|separator| Reading::new(&lines, separator));
        let (mut first, reading) = first_numbers(&readings, width)?;
        if width == 1 && first > 0 && is_two_columns(lines[first - 1], lines[first]) {
            return None;
        }
        while first > 0 && reading.is_meant_as_data(&lines, first - 1) {
            first -= 1;
        }
        Some(Self {
            separator: reading.separator,
            header: Vec::new(),
            places: required_in_order(columns),
            lines_before_data: first,
        })
    }
}

/// The first line that some reading makes `width` numbers.
fn first_numbers(readings: &[Reading], width: usize) -> Option<(usize, &Reading)> {
    for line in 0..readings[0].rows.len() {
        for reading in readings {
            if reading.is_numbers(line, width) {
                return Some((line, reading));
            }
        }
    }
    None
}

/// Under `mass,charge`, the row `500,2` is not one number.
fn is_two_columns(above: &str, row: &str) -> bool {
    row.contains(',') && above.contains(',') && above.contains(char::is_alphabetic)
}

fn required_in_order(columns: &[Column]) -> Vec<Option<Place>> {
    let mut places = vec![None; columns.len()];
    let required = places.iter_mut().zip(columns).filter(|(_, c)| c.required);
    for (position, (place, _)) in required.enumerate() {
        *place = Some(Place {
            position,
            unit: None,
        });
    }
    places
}

fn is_number(cell: &str) -> bool {
    number::parse(cell, '.').is_ok() || number::parse(cell, ',').is_ok()
}
