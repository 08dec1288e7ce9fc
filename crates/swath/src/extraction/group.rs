//! The traces that come from one series of spectra, and their extraction.

use std::ops::Range;

use aird_format::{Error, Result};
use aird_reader::{Series, Target};
use rayon::prelude::*;

/// The usual height of a stack, so that cutting rows at a multiple of it splits no tile.
const STACK_ROWS: usize = 256;

/// Which of an assay's ions a trace follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Ion {
    /// A position among the assay's transitions.
    Fragment(u16),
    Isotope(u8),
}

/// One trace to extract.
#[derive(Clone, Debug)]
pub(crate) struct Job {
    pub assay: u32,
    pub ion: Ion,
    pub mz: f64,
    /// The trace's part of the group's times; never empty.
    pub points: Range<u32>,
}

impl Job {
    pub fn points(&self) -> Range<usize> {
        self.points.start as usize..self.points.end as usize
    }
}

pub(crate) struct Group {
    pub series: Series,
    /// The row behind each point, or the first of its frame. As in OpenSWATH, a spectrum with no
    /// peaks gives none.
    pub rows: Vec<usize>,
    /// Whether times rise strictly, so that a range of times is a range of rows.
    in_run_order: bool,
    /// Ascending.
    pub rt: Vec<f64>,
    /// Ascending in m/z.
    pub jobs: Vec<Job>,
}

impl Group {
    pub fn new(series: Series) -> Result<Self> {
        let times = series.rt();
        let counts = series.point_counts();
        let mut rows: Vec<usize> = (0..series.len()).filter(|&row| counts[row] > 0).collect();
        if let Some(&row) = rows.iter().find(|&&row| !times[row].is_finite()) {
            let place = format!("spectrum {}", series.indices()[row]);
            return Err(Error::invalid("has no retention time").at(place));
        }
        rows.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
        if series.has_frames() {
            rows.dedup_by_key(|row| times[*row]);
        }
        Ok(Self {
            in_run_order: times.is_sorted_by(|a, b| a < b) && times.iter().all(|rt| rt.is_finite()),
            rt: rows.iter().map(|&row| times[row]).collect(),
            rows,
            series,
            jobs: Vec::new(),
        })
    }

    /// The points from `start` to `end` seconds, both included.
    pub fn points_between(&self, (start, end): (f64, f64)) -> Range<u32> {
        let first = self.rt.partition_point(|&rt| rt < start);
        first as u32..self.rt.partition_point(|&rt| rt <= end) as u32
    }

    /// The rows that are read for a job, empty ones included.
    pub fn rows_of(&self, job: &Job) -> Range<usize> {
        let points = job.points();
        if self.in_run_order {
            self.rows[points.start]..self.rows[points.end - 1] + 1
        } else {
            0..self.series.len()
        }
    }

    /// Extracts `jobs` into `values`, where each has the length of its rows and starts with its
    /// points. Each stack's rows are a task of their own.
    pub fn extract(
        &self,
        jobs: &[Job],
        target: impl Fn(&Job) -> Target + Sync,
        values: &mut [f64],
    ) -> Result<()> {
        let mut parts: Vec<Part> = Vec::new();
        parts.resize_with(self.series.len().div_ceil(STACK_ROWS), Part::default);
        let mut rest = &mut *values;
        for job in jobs {
            let mut rows = self.rows_of(job);
            while !rows.is_empty() {
                let number = rows.start / STACK_ROWS;
                let end = rows.end.min((number + 1) * STACK_ROWS);
                let mut target = target(job);
                target.rt = self.exact_times(rows.start..end);
                parts[number].targets.push(target);
                parts[number]
                    .traces
                    .extend(rest.split_off_mut(..end - rows.start));
                rows.start = end;
            }
        }
        let results: Vec<Result<()>> = parts
            .into_par_iter()
            .enumerate()
            .map(|(number, mut part)| {
                // Zeroing here leaves the values in the cache for the sums.
                part.traces.iter_mut().for_each(|trace| trace.fill(0.0));
                let rows = number * STACK_ROWS..self.series.len().min((number + 1) * STACK_ROWS);
                self.series
                    .slice(rows)
                    .add_xics(&part.targets, &mut part.traces)
            })
            .collect();
        results.into_iter().collect::<Result<()>>()?;
        self.gather_points(jobs, values);
        Ok(())
    }

    fn exact_times(&self, rows: Range<usize>) -> Option<(f64, f64)> {
        let times = self.series.rt();
        self.in_run_order
            .then(|| (times[rows.start], times[rows.end - 1]))
    }

    fn gather_points(&self, jobs: &[Job], mut values: &mut [f64]) {
        let mut by_row = Vec::new();
        for job in jobs {
            let rows = self.rows_of(job);
            let trace;
            (trace, values) = values.split_at_mut(rows.len());
            if self.in_run_order && rows.len() == job.points.len() {
                continue;
            }
            by_row.clear();
            by_row.extend_from_slice(trace);
            for (value, row) in trace.iter_mut().zip(&self.rows[job.points()]) {
                *value = by_row[row - rows.start..][..self.frame_length(*row)]
                    .iter()
                    .sum();
            }
        }
    }

    /// How many rows from `first` on are the drift bins of one frame.
    pub fn frame_length(&self, first: usize) -> usize {
        if !self.series.has_frames() {
            return 1;
        }
        let times = &self.series.rt()[first..];
        times.iter().take_while(|&&time| time == times[0]).count()
    }
}

#[derive(Default)]
struct Part<'a> {
    targets: Vec<Target>,
    traces: Vec<&'a mut [f64]>,
}
