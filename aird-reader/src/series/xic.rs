//! Extracted ion chromatograms: the summed intensity within some bounds, spectrum by spectrum.

mod buckets;

use std::ops::Range;

use aird_format::{Error, Result, Tolerance};

use self::buckets::Buckets;
use super::{
    Series, Trace,
    scan::{Chunk, NO_ROW},
};

/// What one XIC sums.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Target {
    /// The m/z bounds. A point on an edge does not count.
    pub mz: (f64, f64),
    /// The first and last time in seconds, both included; the whole series if absent.
    pub rt: Option<(f64, f64)>,
    /// The ion mobility bounds, in the source's unit. A point on an edge does not count.
    pub mobility: Option<(f64, f64)>,
}

impl Target {
    /// An m/z plus or minus a tolerance.
    pub fn new(mz: f64, tolerance: Tolerance) -> Self {
        let (low, high) = tolerance.bounds(mz);
        Self::between(low, high)
    }

    /// Everything strictly between two m/z values.
    pub fn between(low: f64, high: f64) -> Self {
        Self {
            mz: (low, high),
            rt: None,
            mobility: None,
        }
    }
}

/// The rows by time, in which order any target's rows are consecutive.
struct Timeline {
    rows: Vec<usize>,
    ranks: Vec<usize>,
    /// Ascending; rows without a time come after these.
    times: Vec<f64>,
    in_row_order: bool,
}

impl Timeline {
    fn new(rt: &[f64]) -> Self {
        let mut rows: Vec<usize> = (0..rt.len()).collect();
        rows.sort_by(|&a, &b| {
            rt[a]
                .partial_cmp(&rt[b])
                .unwrap_or(rt[a].is_nan().cmp(&rt[b].is_nan()))
        });
        let mut ranks = vec![0; rt.len()];
        rows.iter()
            .enumerate()
            .for_each(|(rank, &row)| ranks[row] = rank);
        let times = rows
            .iter()
            .map(|&row| rt[row])
            .take_while(|time| !time.is_nan())
            .collect();
        Self {
            in_row_order: rows.is_sorted(),
            rows,
            ranks,
            times,
        }
    }

    fn span(&self, target: &Target) -> Range<usize> {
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
    fn rows_of(&self, span: Range<usize>) -> Vec<usize> {
        let mut rows = self.rows[span].to_vec();
        rows.sort_unstable();
        rows
    }
}

/// A point that counts towards one place in a target's trace.
#[derive(Clone, Copy, Default)]
struct Match {
    point: u32,
    target: u32,
    place: u32,
}

fn add(matches: &[Match], intensity: &[f64], traces: &mut [&mut [f64]]) {
    for found in matches {
        traces[found.target as usize][found.place as usize] += intensity[found.point as usize];
    }
}

impl Series {
    /// One value for each spectrum within the target's times, empty spectra included.
    pub fn xic(&self, target: &Target) -> Result<Trace> {
        Ok(self.xics(std::slice::from_ref(target))?.remove(0))
    }

    /// [`Series::xic`] for any number of targets in any order, decoding each tile at most once.
    pub fn xics(&self, targets: &[Target]) -> Result<Vec<Trace>> {
        let timeline = Timeline::new(self.rt());
        let empty = |target: &Target| {
            let span = timeline.span(target);
            let rt = match timeline.in_row_order {
                true => self.rt()[span].to_vec(),
                false => timeline
                    .rows_of(span)
                    .into_iter()
                    .map(|row| self.rt()[row])
                    .collect(),
            };
            Trace {
                intensity: vec![0.0; rt.len()],
                rt,
            }
        };
        let mut traces: Vec<Trace> = targets.iter().map(empty).collect();
        self.sum(
            &timeline,
            targets,
            &mut traces
                .iter_mut()
                .map(|trace| &mut trace.intensity[..])
                .collect::<Vec<_>>(),
        )?;
        Ok(traces)
    }

    /// [`Series::xics`] into the caller's zeroed slices, each as long as its target's trace.
    #[doc(hidden)]
    pub fn add_xics(&self, targets: &[Target], traces: &mut [&mut [f64]]) -> Result<()> {
        self.sum(&Timeline::new(self.rt()), targets, traces)
    }

    fn sum(
        &self,
        timeline: &Timeline,
        targets: &[Target],
        traces: &mut [&mut [f64]],
    ) -> Result<()> {
        let spans: Vec<Range<usize>> = targets.iter().map(|target| timeline.span(target)).collect();
        if !spans
            .iter()
            .map(ExactSizeIterator::len)
            .eq(traces.iter().map(|trace| trace.len()))
        {
            return Err(Error::invalid(
                "each trace needs one value for each spectrum in its target's times",
            ));
        }
        let buckets = Buckets::new(targets, &spans);
        let wanted = |mz: (f64, f64), rows: &[u32]| {
            let mut near = buckets.overlapping(mz).peekable();
            let ranks = || {
                rows.iter()
                    .filter(|&&row| row != NO_ROW)
                    .map(|&row| timeline.ranks[row as usize])
            };
            near.peek().is_some()
                && ranks()
                    .min()
                    .zip(ranks().max())
                    .is_some_and(|(first, last)| {
                        near.any(|entry| {
                            entry.first_rank as usize <= last && first < entry.end_rank as usize
                        })
                    })
        };
        let by_mobility = targets.iter().any(|target| target.mobility.is_some());
        let (mut hits, mut ranks) = (Vec::new(), [NO_ROW; 256]);
        let mut matches = vec![Match::default(); 1024];
        self.scan(&wanted, &mut |chunk| {
            ranks.fill(NO_ROW);
            ranks.iter_mut().zip(chunk.rows).for_each(|(rank, &row)| {
                *rank = timeline
                    .ranks
                    .get(row as usize)
                    .map_or(NO_ROW, |&rank| rank as u32)
            });
            let of_scans = if by_mobility && chunk.mobility.is_none() {
                self.scan_mobilities(chunk)?
            } else {
                Vec::new()
            };
            let mobility = chunk.mobility.unwrap_or(&of_scans);
            // Matching first and adding afterwards lets the scattered additions overlap their cache misses.
            let mut count = 0;
            for &(point, bucket) in buckets.candidates(chunk.mz, &mut hits) {
                let (mz, rank) = (
                    chunk.mz[point as usize],
                    ranks[usize::from(chunk.tags[point as usize])],
                );
                let entries = buckets.entries(bucket);
                if count + entries.len() > matches.len() {
                    add(
                        &matches[..std::mem::take(&mut count)],
                        chunk.intensity,
                        traces,
                    );
                    matches.resize(matches.len().max(entries.len()), Match::default());
                }
                for entry in entries {
                    let inside = (entry.low < mz)
                        & (mz < entry.high)
                        & (entry.first_rank <= rank)
                        & (rank < entry.end_rank);
                    let passes = |(low, high): (f64, f64)| {
                        low < mobility[point as usize] && mobility[point as usize] < high
                    };
                    matches[count] = Match {
                        point,
                        target: entry.target,
                        place: rank.wrapping_sub(entry.first_rank),
                    };
                    count += usize::from(
                        inside
                            & (!by_mobility
                                || targets[entry.target as usize].mobility.is_none_or(passes)),
                    );
                }
            }
            add(&matches[..count], chunk.intensity, traces);
            Ok(())
        })?;
        for (trace, span) in traces
            .iter_mut()
            .zip(spans)
            .filter(|_| !timeline.in_row_order)
        {
            let by_row: Vec<f64> = timeline
                .rows_of(span.clone())
                .into_iter()
                .map(|row| trace[timeline.ranks[row] - span.start])
                .collect();
            trace.copy_from_slice(&by_row);
        }
        Ok(())
    }

    /// For points without a mobility of their own, that of their spectrum.
    fn scan_mobilities(&self, chunk: &Chunk) -> Result<Vec<f64>> {
        let mut of_tag = [None; 256];
        let mut of_point = |tag: u8| {
            let Some(index) = chunk.row(tag).map(|row| self.indices()[row]) else {
                return Ok(f64::NAN);
            };
            let known = &mut of_tag[usize::from(tag)];
            if known.is_none() {
                *known = self.run.meta(index)?.mobility;
            }
            known.ok_or_else(|| {
                Error::invalid(format!(
                    "a mobility range was given, but spectrum {index} has no ion mobility"
                ))
            })
        };
        chunk.tags.iter().map(|&tag| of_point(tag)).collect()
    }
}
