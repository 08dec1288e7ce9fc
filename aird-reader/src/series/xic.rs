//! Extracted ion chromatograms: the summed intensity within some bounds, spectrum by spectrum.
//!
//! Any number of targets share one pass over the tiles. Sums are made by rank (see the timeline),
//! and put back in order of row at the end.

use std::ops::Range;

use aird_format::{Error, Interval, Result};

use super::{Series, Trace, buckets::Buckets, target::Target, timeline::Timeline};
use crate::store::{Chunk, NO_ROW};

const TAGS: usize = 256;
/// How many matches wait before they are added.
const WAITING_MATCHES: usize = 1024;

impl Series {
    /// One value for each spectrum that lies within the target's times and measured its m/z, empty
    /// spectra included. The drift bins of a frame make one value.
    pub fn xic(&self, target: &Target) -> Result<Trace> {
        Ok(self.xics(std::slice::from_ref(target))?.remove(0))
    }

    /// [`Series::xic`] for any number of targets in any order, decoding each tile at most once.
    pub fn xics(&self, targets: &[Target]) -> Result<Vec<Trace>> {
        let timeline = Timeline::new(self.rt());
        let zeros = targets.iter().map(|it| vec![0.0; timeline.span(it).len()]);
        let mut sums: Vec<Vec<f64>> = zeros.collect();
        let mut traces: Vec<&mut [f64]> = sums.iter_mut().map(Vec::as_mut_slice).collect();
        self.sum(&timeline, targets, &mut traces)?;
        let pairs = targets.iter().zip(sums);
        Ok(pairs
            .map(|(target, sums)| self.trace_of(&timeline, target, sums))
            .collect())
    }

    /// Adds to the caller's zeroed slices, each with one value for every row in its target's times.
    #[doc(hidden)]
    pub fn add_xics(&self, targets: &[Target], traces: &mut [&mut [f64]]) -> Result<()> {
        self.sum(&Timeline::new(self.rt()), targets, traces)
    }

    /// Gives each sum its time, less the rows that did not measure the target.
    fn trace_of(&self, timeline: &Timeline, target: &Target, sums: Vec<f64>) -> Trace {
        let span = timeline.span(target);
        let mut trace = Trace::default();
        if timeline.is_row_order && self.rows.coverage.is_empty() {
            trace.rt = self.rt()[span].to_vec();
            trace.intensity = sums;
        } else {
            for (row, sum) in timeline.rows_of(span).into_iter().zip(sums) {
                if self.measured(row, target.mz.into()) {
                    trace.rt.push(self.rt()[row]);
                    trace.intensity.push(sum);
                }
            }
        }
        if self.has_frames() {
            trace = trace.merge_frames(|a, b| a + b);
        }
        trace
    }

    fn measured(&self, row: usize, mz: Interval) -> bool {
        match self.rows.coverage.get(row) {
            Some(ranges) => ranges.iter().any(|range| range.overlaps(mz)),
            None => true,
        }
    }

    fn sum(
        &self,
        timeline: &Timeline,
        targets: &[Target],
        traces: &mut [&mut [f64]],
    ) -> Result<()> {
        let spans: Vec<Range<usize>> = targets.iter().map(|target| timeline.span(target)).collect();
        let lengths = traces.iter().map(|trace| trace.len());
        if !lengths.eq(spans.iter().map(Range::len)) {
            return Err(Error::invalid(
                "each trace needs one value for each spectrum in its target's times",
            ));
        }
        let buckets = Buckets::new(targets, &spans);
        let mut summer = Summer {
            series: self,
            timeline,
            targets,
            buckets: &buckets,
            needs_mobility: targets.iter().any(|target| target.mobility.is_some()),
            candidates: Vec::new(),
            matches: vec![Match::default(); WAITING_MATCHES],
        };
        self.traverse(
            &|mz, rows| is_wanted(&buckets, timeline, mz, rows),
            &mut |chunk| summer.add_chunk(chunk, traces),
        )?;
        if !timeline.is_row_order {
            for (trace, span) in traces.iter_mut().zip(spans) {
                timeline.restore_row_order(span, trace);
            }
        }
        Ok(())
    }

    /// Each point's mobility, where only its spectrum has one.
    pub(super) fn mobilities_of_spectra(&self, chunk: &Chunk) -> Result<Vec<f64>> {
        let mut of_tag = [None; TAGS];
        let mut of_point = Vec::with_capacity(chunk.tags.len());
        for &tag in chunk.tags {
            let known = &mut of_tag[usize::from(tag)];
            if known.is_none()
                && let Some(row) = chunk.row(tag)
            {
                *known = Some(self.mobility_of_spectrum(self.indices()[row])?);
            }
            of_point.push(known.unwrap_or(f64::NAN));
        }
        Ok(of_point)
    }

    fn mobility_of_spectrum(&self, position: usize) -> Result<f64> {
        self.file.meta(position)?.mobility.ok_or_else(|| {
            Error::invalid(format!(
                "a mobility range was given, but spectrum {position} has no ion mobility"
            ))
        })
    }
}

/// Whether any target reaches into a tile of these m/z values and rows.
fn is_wanted(buckets: &Buckets, timeline: &Timeline, mz: Interval, rows: &[u32]) -> bool {
    let mut near = buckets.overlapping(mz.into()).peekable();
    if near.peek().is_none() {
        return false;
    }
    let mut first = usize::MAX;
    let mut last = 0;
    for &row in rows.iter().filter(|&&row| row != NO_ROW) {
        first = first.min(timeline.ranks[row as usize]);
        last = last.max(timeline.ranks[row as usize]);
    }
    near.any(|entry| entry.first_rank as usize <= last && first < entry.end_rank as usize)
}

/// A point that counts towards one place in a target's trace.
#[derive(Clone, Copy, Default)]
struct Match {
    point: u32,
    target: u32,
    place: u32,
}

/// Adds the points of one chunk after another to the targets' traces.
struct Summer<'a> {
    series: &'a Series,
    timeline: &'a Timeline,
    targets: &'a [Target],
    buckets: &'a Buckets,
    needs_mobility: bool,
    candidates: Vec<(u32, u32)>,
    matches: Vec<Match>,
}

impl Summer<'_> {
    fn add_chunk(&mut self, chunk: &Chunk, traces: &mut [&mut [f64]]) -> Result<()> {
        let of_spectra = match chunk.mobility {
            None if self.needs_mobility => self.series.mobilities_of_spectra(chunk)?,
            _ => Vec::new(),
        };
        let mobility = chunk.mobility.unwrap_or(&of_spectra);
        let has_further_bounds = self.needs_mobility || chunk.quadrupole.is_some();
        let rank_of_tag = self.ranks_of_tags(chunk);

        // Matching first and adding afterwards lets the scattered additions overlap their cache misses.
        let mut count = 0;
        for &(point, bucket) in self.buckets.candidates(chunk.mz, &mut self.candidates) {
            let mz = chunk.mz[point as usize];
            let rank = rank_of_tag[usize::from(chunk.tags[point as usize])];
            let entries = self.buckets.entries(bucket);
            if count + entries.len() > self.matches.len() {
                add(&self.matches[..count], chunk.intensity, traces);
                count = 0;
                let room = self.matches.len().max(entries.len());
                self.matches.resize(room, Match::default());
            }
            for entry in entries {
                // Every pair is written down, and kept by counting it: a branch would be guessed wrong.
                self.matches[count] = Match {
                    point,
                    target: entry.target,
                    place: rank.wrapping_sub(entry.first_rank),
                };
                let mut counts = (entry.low < mz)
                    & (mz < entry.high)
                    & (entry.first_rank <= rank)
                    & (rank < entry.end_rank);
                if has_further_bounds {
                    let target = &self.targets[entry.target as usize];
                    let precursor_mz = target.precursor_mz.or(self.series.precursor_mz);
                    counts &= chunk.isolated(point as usize, precursor_mz);
                    if let Some((low, high)) = target.mobility {
                        counts &= low < mobility[point as usize] && mobility[point as usize] < high;
                    }
                }
                count += usize::from(counts);
            }
        }
        add(&self.matches[..count], chunk.intensity, traces);
        Ok(())
    }

    fn ranks_of_tags(&self, chunk: &Chunk) -> [u32; TAGS] {
        let mut ranks = [NO_ROW; TAGS];
        for (rank, &row) in ranks.iter_mut().zip(chunk.rows) {
            if row != NO_ROW {
                *rank = self.timeline.ranks[row as usize] as u32;
            }
        }
        ranks
    }
}

fn add(matches: &[Match], intensity: &[f64], traces: &mut [&mut [f64]]) {
    for found in matches {
        traces[found.target as usize][found.place as usize] += intensity[found.point as usize];
    }
}
