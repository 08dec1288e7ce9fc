//! Finds where a table starts and how its cells are separated.

use aird_format::{Error, Result};

use crate::{Column, column::key, number, records::Records};

/// In order of preference: a comma may be a decimal mark, and a space part of a name.
const SEPARATORS: [u8; 5] = [b'\t', b';', b',', b'|', b' '];
/// Without names, `399,5 425` is two numbers with a space between them.
const BARE_SEPARATORS: [u8; 5] = [b'\t', b';', b'|', b' ', b','];
const MAX_LINES_ABOVE: usize = 100;

pub(crate) struct Layout {
    pub separator: u8,
    /// Empty for a bare list of numbers.
    pub header: Vec<String>,
    /// Each wanted column's position in a row.
    pub positions: Vec<Option<usize>>,
    pub lines_before_data: usize,
}

impl Layout {
    /// Takes as the header the line that names the most of `columns`.
    pub fn with_header(start: &str, columns: &[Column]) -> Result<Self> {
        let lines: Vec<&str> = start.lines().take(MAX_LINES_ABOVE).collect();
        let split = SEPARATORS.map(|separator| (separator, Records::split_each(&lines, separator)));
        let wanted: Vec<Vec<String>> = columns.iter().map(|c| c.keys().collect()).collect();
        let mut best: Option<(usize, usize, u8, &[String])> = None;
        for index in 0..lines.len() {
            for (separator, rows) in &split {
                let (separator, header) = (*separator, &rows[index]);
                let keys: Vec<String> = header.iter().map(|name| key(name)).collect();
                // A title may hold a name among its words, so there most words must be names.
                let is_named = |names: &&Vec<String>| names.iter().any(|name| keys.contains(name));
                let named = wanted.iter().filter(is_named).count();
                let is_prose = separator == b' ' && 2 * named <= header.len();
                if !is_prose && named > best.as_ref().map_or(0, |best| best.0) {
                    best = Some((named, index, separator, header));
                }
            }
        }
        let Some((_, index, separator, header)) = best else {
            let first = columns.iter().find(|column| column.required);
            return Err(match first {
                Some(column) if !start.trim().is_empty() => column.missing(),
                _ => Error::corrupt("holds no table"),
            });
        };
        let positions = columns.iter().map(|column| column.find(header));
        let positions = positions.collect::<Result<_>>();
        Ok(Self {
            separator,
            positions: positions.map_err(|error| error.at(format_args!("row {}", index + 1)))?,
            header: header.to_vec(),
            lines_before_data: index + 1,
        })
    }

    /// A list whose rows are just the required `columns`, in order, below any lines of text.
    pub fn bare(start: &str, columns: &[Column]) -> Option<Self> {
        let width = columns.iter().filter(|column| column.required).count();
        let lines: Vec<&str> = start.lines().take(MAX_LINES_ABOVE).collect();
        let split = BARE_SEPARATORS.map(|separator| {
            let mut rows = Records::split_each(&lines, separator);
            for cells in &mut rows {
                while cells.pop_if(|cell| cell.is_empty()).is_some() {}
            }
            (separator, rows)
        });
        let is_number = |cell: &String| ['.', ','].iter().any(|&m| number::parse(cell, m).is_ok());
        let fits = |cells: &[String]| cells.len() == width && cells.iter().all(is_number);
        let (mut first, &(separator, ref rows)) = (0..lines.len())
            .find_map(|line| Some((line, split.iter().find(|(_, rows)| fits(&rows[line]))?)))?;
        // Under `mass,charge`, the row `500,2` is not one number.
        let commas = |line: usize| lines[line].matches(',').count();
        if width == 1
            && first > 0
            && commas(first) > 0
            && commas(first - 1) > 0
            && lines[first - 1].contains(char::is_alphabetic)
        {
            return None;
        }
        // A mistyped first row must be reported, not taken for a title.
        let is_data = |line: usize| {
            let text = lines[line].trim_start_matches([' ', '"']);
            text.starts_with(|c: char| c.is_ascii_digit())
                || separator != b' ' && rows[line].iter().any(is_number)
        };
        while first > 0 && is_data(first - 1) {
            first -= 1;
        }
        let mut next = 0..;
        Some(Self {
            separator,
            header: Vec::new(),
            positions: columns
                .iter()
                .map(|column| column.required.then(|| next.next()).flatten())
                .collect(),
            lines_before_data: first,
        })
    }
}
