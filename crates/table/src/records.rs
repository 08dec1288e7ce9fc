use std::io::BufRead;

use aird_format::{Error, Result};
use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

use crate::MAX_ROW_BYTES;

/// Splits UTF-8 text into rows of cells, one row at a time.
pub(crate) struct Records {
    parser: Reader,
    separator: u8,
    bytes: Vec<u8>,
    ends: Vec<usize>,
    text: String,
    cells: Vec<(usize, usize)>,
    line: u64,
}

impl Records {
    /// A space as the separator stands for any run of spaces.
    pub fn new(separator: u8, lines_before: u64) -> Self {
        let mut parser = ReaderBuilder::new().delimiter(separator).build();
        parser.set_line(lines_before + 1);
        Self {
            parser,
            separator,
            bytes: vec![0; 256],
            ends: vec![0; 32],
            text: String::new(),
            cells: Vec::new(),
            line: lines_before,
        }
    }

    /// The cells of each of `lines`, taken alone.
    pub fn split_each(lines: &[&str], separator: u8) -> Vec<Vec<String>> {
        // Building a parser takes far longer than a line does.
        let mut records = Self::new(separator, 0);
        let split = |line: &&str| {
            records.parser.reset();
            match records.advance(&mut line.as_bytes()) {
                Ok(true) => records.cells().map(str::to_owned).collect(),
                _ => Vec::new(),
            }
        };
        lines.iter().map(split).collect()
    }

    /// Moves to the next row; false at the end.
    pub fn advance(&mut self, source: &mut impl BufRead) -> Result<bool> {
        let mut read = 0;
        let mut written = 0;
        let mut cells = 0;
        loop {
            let input = source.fill_buf()?;
            let at_end = input.is_empty();
            let (outcome, taken, bytes, ends) =
                self.parser
                    .read_record(input, &mut self.bytes[written..], &mut self.ends[cells..]);
            source.consume(taken);
            read += taken;
            written += bytes;
            cells += ends;
            if read > MAX_ROW_BYTES {
                let cause = format!("is longer than {MAX_ROW_BYTES} bytes; is a quote left open?");
                return Err(Error::limit(cause).at(format_args!("row {}", self.line + 1)));
            }
            match outcome {
                ReadRecordResult::InputEmpty => {}
                ReadRecordResult::OutputFull => self.bytes.resize(2 * self.bytes.len(), 0),
                ReadRecordResult::OutputEndsFull => self.ends.resize(2 * self.ends.len(), 0),
                ReadRecordResult::End => return Ok(false),
                ReadRecordResult::Record => {
                    self.line = self.parser.line() - u64::from(!at_end);
                    return self.take_cells(written, cells).map(|()| true);
                }
            }
        }
    }

    fn take_cells(&mut self, written: usize, cells: usize) -> Result<()> {
        self.text.clear();
        self.text
            .push_str(str::from_utf8(&self.bytes[..written]).map_err(Error::corrupt)?);
        self.cells.clear();
        let mut start = 0;
        for &end in &self.ends[..cells] {
            if self.separator != b' ' || start < end {
                self.cells.push((start, end));
            }
            start = end;
        }
        if self.text.contains('\n') {
            self.line -= self.text.matches('\n').count() as u64;
            // A cell may hold a line break, but one that holds whole rows has swallowed them.
            let separators = |line: &str| line.bytes().filter(|&b| b == self.separator).count();
            let holds_rows = |cell: &str| {
                let mut later_lines = cell.lines().skip(1);
                self.separator != b' ' && later_lines.any(|line| separators(line) + 1 >= cells)
            };
            if self.cells().any(holds_rows) {
                let place = format!("row {}", self.line);
                return Err(Error::corrupt("a quote is left open").at(place));
            }
        }
        Ok(())
    }

    /// The 1-based line on which the row starts.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// A cell without the space around it; empty past the row's end.
    pub fn cell(&self, position: usize) -> &str {
        let Some(&(start, end)) = self.cells.get(position) else {
            return "";
        };
        let cell = &self.text[start..end];
        // Quotes after the space in `a, "b"` are not the parser's to remove.
        let quoted = || cell.strip_prefix(" \"")?.trim_end().strip_suffix('"');
        quoted().unwrap_or(cell).trim()
    }

    pub fn cells(&self) -> impl DoubleEndedIterator<Item = &str> + ExactSizeIterator {
        (0..self.cells.len()).map(|position| self.cell(position))
    }
}
