//! The spectra along one trace, and the questions asked across them.

mod scan;
mod xic;

use std::{
    fmt,
    ops::{Range, RangeInclusive},
    sync::{Arc, OnceLock},
};

use aird_format::{Channel, Result, SpectrumMeta};

use self::scan::BandRows;
pub use self::xic::Target;
use crate::{Run, Spectra, run::Store};

/// Some spectra of a run, in run order; a *row* is a position among them.
///
/// Queries run on the calling thread and decode only the tiles that they need.
#[derive(Clone)]
pub struct Series {
    run: Run,
    channel: Channel,
    rows: Arc<Rows>,
}

pub(crate) struct Rows {
    pub indices: Vec<usize>,
    rt: Vec<f64>,
    point_counts: OnceLock<Vec<u32>>,
    bands: OnceLock<Vec<BandRows>>,
}

/// One intensity per spectrum.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Trace {
    /// Each spectrum's time in seconds; NaN where it has none.
    pub rt: Vec<f64>,
    /// Each spectrum's value.
    pub intensity: Vec<f64>,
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
}

impl Run {
    pub(crate) fn rows(&self, indices: Vec<usize>) -> Result<Arc<Rows>> {
        let (rt, point_counts) = match self.store() {
            Store::Native(file) => {
                file.spectra.prefetch_locators()?;
                let row = |&index: &usize| {
                    file.spectra
                        .location(index)
                        .map(|location| (location.rt.unwrap_or(f64::NAN), location.points as u32))
                };
                let (rt, counts): (Vec<f64>, Vec<u32>) =
                    indices.iter().map(row).collect::<Result<_>>()?;
                (rt, OnceLock::from(counts))
            }
            Store::Upstream(file) => (
                indices
                    .iter()
                    .map(|&index| file.reader.metas()[index].rt.unwrap_or(f64::NAN))
                    .collect(),
                OnceLock::new(),
            ),
        };
        Ok(Arc::new(Rows {
            indices,
            rt,
            point_counts,
            bands: OnceLock::new(),
        }))
    }
}

impl fmt::Debug for Series {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Series")
            .field("channel", &self.channel)
            .field("spectra", &self.len())
            .finish()
    }
}

impl Series {
    pub(crate) fn new(run: Run, channel: Channel, rows: Arc<Rows>) -> Self {
        Self { run, channel, rows }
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

    /// Each row's number of points.
    pub fn point_counts(&self) -> &[u32] {
        self.rows
            .point_counts
            .get_or_init(|| match self.run.store() {
                Store::Upstream(file) => self
                    .indices()
                    .iter()
                    .map(|&index| file.census().points[index])
                    .collect(),
                Store::Native(_) => unreachable!("our own files state their counts"),
            })
    }

    /// The rows whose time lies in `rt`, in seconds.
    #[must_use]
    pub fn between(&self, rt: RangeInclusive<f64>) -> Self {
        self.subset((0..self.len()).filter(|&row| rt.contains(&self.rt()[row])))
    }

    /// Those of `rows` that exist.
    #[must_use]
    pub fn slice(&self, rows: Range<usize>) -> Self {
        self.subset(rows.start..rows.end.min(self.len()))
    }

    fn subset(&self, rows: impl Iterator<Item = usize> + Clone) -> Self {
        let counts = self
            .rows
            .point_counts
            .get()
            .map(|counts| rows.clone().map(|row| counts[row]).collect::<Vec<_>>());
        let (indices, rt) = rows
            .map(|row| (self.indices()[row], self.rt()[row]))
            .unzip();
        let rows = Rows {
            indices,
            rt,
            point_counts: counts.map(OnceLock::from).unwrap_or_default(),
            bands: OnceLock::new(),
        };
        Self::new(self.run.clone(), self.channel, Arc::new(rows))
    }

    /// Every spectrum in order, decoding each tile once.
    pub fn spectra(&self) -> Spectra {
        Spectra::new(self.run.clone(), Some(self.rows.clone()))
    }

    /// Each spectrum's total ion current, from the metadata.
    pub fn tic(&self) -> Result<Trace> {
        self.stated(
            |meta| meta.tic,
            |intensities| intensities.iter().fold(0.0, |sum, value| sum + value),
        )
    }

    /// Each spectrum's base-peak intensity, from the metadata.
    pub fn base_peaks(&self) -> Result<Trace> {
        self.stated(
            |meta| meta.base_peak_intensity,
            |intensities| intensities.iter().copied().fold(0.0, f64::max),
        )
    }

    /// Only upstream's files may leave a value to be worked out from the points.
    fn stated(
        &self,
        stated: fn(&SpectrumMeta) -> Option<f64>,
        from_points: fn(&[f64]) -> f64,
    ) -> Result<Trace> {
        self.run.prefetch_metas(self.indices())?;
        let value = |&index: &usize| match (stated(&self.run.meta(index)?), self.run.store()) {
            (Some(value), _) => Ok(value),
            (None, Store::Native(_)) => Ok(0.0),
            (None, Store::Upstream(_)) => Ok(from_points(&self.run.spectrum(index)?.intensity)),
        };
        Ok(Trace {
            rt: self.rt().to_vec(),
            intensity: self.indices().iter().map(value).collect::<Result<_>>()?,
        })
    }

    /// The points whose m/z lies in `mz`. With [`Series::between`] this is a rectangle.
    pub fn points(&self, mz: RangeInclusive<f64>) -> Result<Points> {
        let mut found = Vec::new();
        self.visit(mz, |row, mz, intensity| found.push((row, mz, intensity)))?;
        found.sort_by_key(|&(row, ..)| row);
        let (index, rt, mz, intensity) = found
            .into_iter()
            .map(|(row, mz, intensity)| (self.indices()[row], self.rt()[row], mz, intensity))
            .collect();
        Ok(Points {
            index,
            rt,
            mz,
            intensity,
        })
    }

    /// Calls `visitor` with the row, m/z and intensity of each point whose m/z lies in `mz`,
    /// holding none in memory. The rows are interleaved; within one, m/z ascends.
    pub fn visit(
        &self,
        mz: RangeInclusive<f64>,
        mut visitor: impl FnMut(usize, f64, f64),
    ) -> Result<()> {
        let (low, high) = mz.into_inner();
        let overlaps = |(from, to): (f64, f64), _: &[u32]| from <= high && low <= to;
        self.scan(&overlaps, &mut |chunk| {
            for ((&tag, &mz), &intensity) in chunk.tags.iter().zip(chunk.mz).zip(chunk.intensity) {
                if low <= mz
                    && mz <= high
                    && let Some(row) = chunk.row(tag)
                {
                    visitor(row, mz, intensity);
                }
            }
            Ok(())
        })
    }
}
