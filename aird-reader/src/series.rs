//! Some spectra of a run, and the questions asked across them.

mod buckets;
mod mobile_points;
pub mod mobility;
pub mod target;
mod timeline;
mod xic;

use std::{
    fmt,
    ops::{Range, RangeInclusive},
    sync::{Arc, OnceLock},
};

use aird_format::{Channel, Interval, Result, SpectrumMeta};

use crate::{
    cached::cached,
    file::File,
    iteration::Spectra,
    store::{PointOrder, Traversal, Visitor, Wanted},
};

/// Some spectra of a run, in run order; a *row* is a position among them.
///
/// Queries run on the calling thread and decode only the tiles that they need.
#[derive(Clone)]
pub struct Series {
    file: File,
    channel: Channel,
    rows: Arc<Rows>,
    /// Of the points that have isolation bounds of their own, only this precursor's count.
    precursor_mz: Option<f64>,
    /// Of a frame's drift bins, only these count towards its total and its base peak.
    drift_bins: Option<Interval>,
}

#[derive(Default)]
struct Rows {
    indices: Arc<[usize]>,
    rt: Vec<f64>,
    /// The m/z ranges that each row measured; empty if no row need ever be left out.
    coverage: Vec<Coverage>,
    /// Whether rows that share a time are the drift bins of one frame.
    has_frames: bool,
    point_counts: OnceLock<Vec<u32>>,
    traversal: OnceLock<Box<dyn Traversal>>,
}

/// The m/z ranges that a scan measured.
pub(crate) type Coverage = Arc<[Interval]>;

/// One intensity per spectrum, or per frame where a frame's drift bins are spectra of their own.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Trace {
    /// Each spectrum's time in seconds; NaN where it has none.
    pub rt: Vec<f64>,
    /// Each spectrum's value.
    pub intensity: Vec<f64>,
}

impl Trace {
    /// Makes one point of the points that share a time.
    fn merge_frames(self, merge: fn(f64, f64) -> f64) -> Self {
        let mut points: Vec<(f64, f64)> = self.rt.into_iter().zip(self.intensity).collect();
        // A source may list its scans by drift bin, and not by frame.
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut merged = Self::default();
        for (rt, intensity) in points {
            match merged.intensity.last_mut() {
                Some(last) if merged.rt.last() == Some(&rt) => *last = merge(*last, intensity),
                _ => {
                    merged.rt.push(rt);
                    merged.intensity.push(intensity);
                }
            }
        }
        merged
    }
}

/// Points of several spectra, by spectrum and then by m/z.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Points {
    /// The position in the run of each point's spectrum.
    pub index: Vec<usize>,
    /// That spectrum's time in seconds; NaN where it has none.
    pub rt: Vec<f64>,
    /// Each point's m/z.
    pub mz: Vec<f64>,
    /// Each point's intensity.
    pub intensity: Vec<f64>,
    /// Each point's ion mobility, its own or its scan's, if the spectra have any.
    pub mobility: Option<Vec<f64>>,
}

impl fmt::Debug for Series {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Series")
            .field("channel", &self.channel)
            .field("spectra", &self.len())
            .finish()
    }
}

/// The spectra that a request chose.
#[derive(Default)]
pub(crate) struct Chosen {
    pub channel: Channel,
    /// Ascending.
    pub positions: Vec<usize>,
    /// One for each position, or none at all.
    pub coverage: Vec<Coverage>,
    pub has_frames: bool,
}

impl Series {
    /// The spectra at ascending positions.
    pub(crate) fn new(file: &File, channel: Channel, positions: Vec<usize>) -> Result<Self> {
        let chosen = Chosen {
            channel,
            positions,
            ..Chosen::default()
        };
        Self::of_chosen(file, chosen)
    }

    pub(crate) fn of_chosen(file: &File, chosen: Chosen) -> Result<Self> {
        let rt = file.store.times(&chosen.positions)?;
        let counts = file.store.stated_point_counts(&chosen.positions)?;
        let rows = Rows {
            indices: chosen.positions.into(),
            rt,
            coverage: chosen.coverage,
            has_frames: chosen.has_frames,
            point_counts: counts.map(OnceLock::from).unwrap_or_default(),
            traversal: OnceLock::new(),
        };
        Ok(Self {
            file: file.clone(),
            channel: chosen.channel,
            rows: Arc::new(rows),
            precursor_mz: None,
            drift_bins: None,
        })
    }

    pub(crate) fn for_precursor(mut self, precursor_mz: Option<f64>) -> Self {
        self.precursor_mz = precursor_mz;
        self
    }

    pub(crate) fn for_drift_bins(mut self, mobility: Option<Interval>) -> Self {
        self.drift_bins = mobility.filter(|_| self.has_frames());
        self
    }

    /// What the spectra have in common.
    pub fn channel(&self) -> &Channel {
        &self.channel
    }

    /// The number of spectra.
    pub fn len(&self) -> usize {
        self.rows.indices.len()
    }

    /// Whether there are no spectra.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Each row's position in the run.
    pub fn indices(&self) -> &[usize] {
        &self.rows.indices
    }

    /// Each row's time in seconds; NaN where it has none.
    pub fn rt(&self) -> &[f64] {
        &self.rows.rt
    }

    /// Whether rows that share a time are the drift bins of one frame, and so one point of a trace.
    pub fn has_frames(&self) -> bool {
        self.rows.has_frames
    }

    /// Each row's number of points.
    pub fn point_counts(&self) -> &[u32] {
        self.rows.point_counts.get_or_init(|| {
            let positions = self.indices().iter();
            positions
                .map(|&at| self.file.store.count_points(at))
                .collect()
        })
    }

    /// The rows whose time lies in `rt`, in seconds.
    #[must_use]
    pub fn between(&self, rt: RangeInclusive<f64>) -> Self {
        let rows = (0..self.len()).filter(|&row| rt.contains(&self.rt()[row]));
        self.subset(&rows.collect::<Vec<_>>())
    }

    /// Those of `rows` that exist.
    #[must_use]
    pub fn slice(&self, rows: Range<usize>) -> Self {
        self.subset(&(rows.start..rows.end.min(self.len())).collect::<Vec<_>>())
    }

    fn subset(&self, rows: &[usize]) -> Self {
        let counts = self
            .rows
            .point_counts
            .get()
            .map(|counts| pick(counts, rows));
        let subset = Rows {
            indices: pick(self.indices(), rows).into(),
            rt: pick(self.rt(), rows),
            coverage: pick(&self.rows.coverage, rows),
            has_frames: self.rows.has_frames,
            point_counts: counts.map(OnceLock::from).unwrap_or_default(),
            traversal: OnceLock::new(),
        };
        Self {
            rows: Arc::new(subset),
            ..self.clone()
        }
    }

    /// Every spectrum in order, decoding each tile once.
    pub fn spectra(&self) -> Spectra {
        Spectra::new(self.file.clone(), Some(self.rows.indices.clone()))
    }

    /// Each spectrum's total ion current, from the metadata.
    pub fn tic(&self) -> Result<Trace> {
        self.stated(|meta| meta.tic, |a, b| a + b)
    }

    /// Each spectrum's base-peak intensity, from the metadata.
    pub fn base_peaks(&self) -> Result<Trace> {
        self.stated(|meta| meta.base_peak_intensity, f64::max)
    }

    /// A value that the metadata states, and that `merge` makes of the intensities where it does not.
    fn stated(
        &self,
        stated: fn(&SpectrumMeta) -> Option<f64>,
        merge: fn(f64, f64) -> f64,
    ) -> Result<Trace> {
        self.file
            .named(self.file.store.prefetch_metas(self.indices()))?;
        let mut trace = Trace {
            rt: self.rt().to_vec(),
            intensity: Vec::with_capacity(self.len()),
        };
        for &position in self.indices() {
            let meta = self.file.meta(position)?;
            let value = match stated(&meta) {
                _ if self.leaves_out_drift_bin(&meta) => 0.0,
                Some(value) => value,
                None => {
                    let spectrum = self.file.spectrum(position, PointOrder::AscendingMz)?;
                    spectrum.intensity.into_iter().fold(0.0, merge)
                }
            };
            trace.intensity.push(value);
        }
        if self.has_frames() {
            trace = trace.merge_frames(merge);
        }
        Ok(trace)
    }

    fn leaves_out_drift_bin(&self, meta: &SpectrumMeta) -> bool {
        match (self.drift_bins, meta.mobility, meta.mobility_range) {
            (Some(wanted), Some(own), None) => !wanted.contains(own),
            _ => false,
        }
    }

    /// Calls `visitor` with the row, m/z and intensity of each point whose m/z lies in `mz`,
    /// holding none in memory. The rows are interleaved; within one, m/z ascends.
    pub fn visit(
        &self,
        mz: RangeInclusive<f64>,
        mut visitor: impl FnMut(usize, f64, f64),
    ) -> Result<()> {
        let range = Interval::from(mz.into_inner());
        self.traverse(&|slice, _| slice.overlaps(range), &mut |chunk| {
            for (point, (&tag, &mz)) in chunk.tags.iter().zip(chunk.mz).enumerate() {
                if range.contains(mz)
                    && chunk.isolated(point, self.precursor_mz)
                    && let Some(row) = chunk.row(tag)
                {
                    visitor(row, mz, chunk.intensity[point]);
                }
            }
            Ok(())
        })
    }

    fn traverse(&self, wanted: Wanted, visitor: Visitor) -> Result<()> {
        let prepare = || self.file.store.clone().traversal(self.indices());
        let traversal = self.file.named(cached(&self.rows.traversal, prepare))?;
        self.file.named(traversal.visit(wanted, visitor))
    }
}

/// The values at `rows`, of a column that may be absent altogether.
fn pick<T: Clone>(column: &[T], rows: &[usize]) -> Vec<T> {
    rows.iter()
        .filter_map(|&row| column.get(row).cloned())
        .collect()
}
