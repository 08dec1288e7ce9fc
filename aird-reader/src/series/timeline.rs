//! A series' rows in order of time. A row's place in that order is its *rank*, and the ranks of
//! any target are consecutive, even where the source does not list its scans by time.

use std::ops::Range;

use super::target::Target;

pub struct Timeline {
    /// The row of each rank.
    rows: Vec<usize>,
    /// The rank of each row.
    pub ranks: Vec<usize>,
    /// Ascending; rows without a time come after these.
    times: Vec<f64>,
    pub is_row_order: bool,
}

impl Timeline {
    pub fn new(rt: &[f64]) -> Self {
        let mut rows: Vec<usize> = (0..rt.len()).collect();
        rows.sort_by(|&a, &b| {
            let missing_last = rt[a].is_nan().cmp(&rt[b].is_nan());
            rt[a].partial_cmp(&rt[b]).unwrap_or(missing_last)
        });
        let mut ranks = vec![0; rt.len()];
        for (rank, &row) in rows.iter().enumerate() {
            ranks[row] = rank;
        }
        let times = rows.iter().map(|&row| rt[row]);
        Self {
            times: times.take_while(|time| !time.is_nan()).collect(),
            is_row_order: rows.is_sorted(),
            rows,
            ranks,
        }
    }

    /// The ranks within a target's times.
    pub fn span(&self, target: &Target) -> Range<usize> {
        match target.rt {
            None => 0..self.rows.len(),
            Some((first, last)) if first <= last => {
                self.times.partition_point(|&time| time < first)
                    ..self.times.partition_point(|&time| time <= last)
            }
            Some(_) => 0..0,
        }
    }

    /// The rows of a span, ascending.
    pub fn rows_of(&self, span: Range<usize>) -> Vec<usize> {
        let mut rows = self.rows[span].to_vec();
        rows.sort_unstable();
        rows
    }

    /// Puts the values of a span, which are by rank, in order of row.
    pub fn restore_row_order(&self, span: Range<usize>, values: &mut [f64]) {
        let rows = self.rows_of(span.clone()).into_iter();
        let by_row: Vec<f64> = rows
            .map(|row| values[self.ranks[row] - span.start])
            .collect();
        values.copy_from_slice(&by_row);
    }
}
