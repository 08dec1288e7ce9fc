//! The traces of an MRM file: for each, a segment of times and one of intensities.

use std::ops::Range;

use aird_format::{ByteSource, Chromatogram, ChromatogramMeta, Error, MAX_POINTS, Result};

use super::{
    metas::{item, parse_polarity, precursor},
    mismatch,
    points::decode_exactly,
    segments::Extent,
};
use crate::{
    MAX_RECORDS, TIME_UNIT_FEATURE,
    codec::Pair,
    index::{ChromatogramIndex, Index, feature},
    scheme::{Scaled, TIME_SCALE},
};

/// How many traces are decoded on opening.
const SAMPLED: usize = 8;
/// No gradient lasts this many minutes.
const MAX_MINUTES: f64 = 400.0;
/// No transition is sampled as seldom as once in this many minutes.
const MAX_STEP_MINUTES: f64 = 0.2;

pub(super) struct Chromatograms {
    pub metas: Vec<ChromatogramMeta>,
    /// Each trace's bytes, and the length of its times.
    segments: Vec<(Range<u64>, usize)>,
    time: Scaled,
    intensity: Scaled,
    guessed_unit: Option<&'static str>,
}

impl Chromatograms {
    pub fn open(index: &Index, data: &dyn ByteSource, extent: &mut Extent) -> Result<Self> {
        let scaled = |pair, scale| Scaled { pair, scale };
        let mut all = Self {
            metas: Vec::new(),
            segments: Vec::new(),
            time: scaled(Pair::SORTED, TIME_SCALE),
            intensity: scaled(Pair::UNSORTED, 1.0),
            guessed_unit: None,
        };
        let Some(list) = &index.chromatogram_index else {
            return Ok(all);
        };
        // Only writers that list a codec for times obey the list here.
        if let Some((time, intensity)) = index.compressor("rt").zip(index.compressor("intensity")) {
            all.time = Scaled::of(time)?;
            all.intensity = Scaled::of(intensity)?;
        }
        let count = list.rts.len();
        if count > MAX_RECORDS {
            return Err(Error::limit(format!(
                "the run has more than {MAX_RECORDS} chromatograms"
            )));
        }
        if list.ints.len() != count || ![0, count].contains(&list.ids.len()) {
            return Err(Error::corrupt(
                "the index's lists of chromatograms differ in length",
            ));
        }
        extent.claim_segments(list.start_ptr..list.end_ptr, &[&list.rts, &list.ints])?;
        let mut start = list.start_ptr;
        for (position, (times, intensities)) in list.rts.iter().zip(&list.ints).enumerate() {
            let end = start + times + intensities;
            all.segments.push((start..end, *times as usize));
            all.metas.push(describe(list, position));
            start = end;
        }

        let samples = all.sample(data, extent).map_err(mismatch)?;
        let unit = feature(&index.features, TIME_UNIT_FEATURE).unwrap_or_else(|| {
            all.guessed_unit = guess_unit(&samples);
            all.guessed_unit.unwrap_or("second")
        });
        if unit == "minute" {
            all.metas.iter_mut().for_each(|m| m.seconds_per_unit = 60.0);
        }
        Ok(all)
    }

    /// The times of a few traces. As with spectra, damage is let pass if the index fits.
    fn sample(&self, data: &dyn ByteSource, extent: &Extent) -> Result<Vec<Vec<f64>>> {
        let count = self.metas.len();
        let picks = (0..count).rev().step_by(count.div_ceil(SAMPLED).max(1));
        let traces: Vec<_> = picks.map(|index| self.read(index, data)).collect();
        let forgive = extent.is_exact() && traces.iter().any(Result::is_ok);
        let kept = traces.into_iter().filter(|trace| trace.is_ok() || !forgive);
        kept.map(|trace| Ok(trace?.time)).collect()
    }

    pub fn warning(&self) -> Option<String> {
        self.guessed_unit.map(|unit| {
            format!(
                "upstream Aird does not record the unit of chromatogram times; \
                 by their range and spacing these are taken as {unit}s"
            )
        })
    }

    pub fn read(&self, index: usize, data: &dyn ByteSource) -> Result<Chromatogram> {
        let (range, split) = self.segments.get(index).ok_or_else(|| {
            let count = self.segments.len();
            Error::not_found(format!(
                "no chromatogram has index {index}; the run has {count}"
            ))
        })?;
        let here = |error: Error| error.at(format!("chromatogram {index} at byte {}", range.start));
        let bytes = data.read(range.clone())?;
        let (times, intensities) = bytes.split_at(*split);
        let times = self.time.pair.decode(times, MAX_POINTS).map_err(here)?;
        let values = decode_exactly(self.intensity.pair, intensities, times.len()).map_err(here)?;
        Ok(Chromatogram::new(
            self.metas[index].clone(),
            times.iter().map(|&time| self.time.value(time)).collect(),
            values
                .iter()
                .map(|&value| self.intensity.intensity(value))
                .collect(),
        ))
    }
}

/// AirdPro leaves times in the source's unit, most often minutes, whatever `rtUnit` says.
fn guess_unit(samples: &[Vec<f64>]) -> Option<&'static str> {
    let latest = samples.iter().flatten().copied().reduce(f64::max)?;
    let pairs = samples.iter().flat_map(|times| times.windows(2));
    let mut steps: Vec<f64> = pairs.map(|pair| pair[1] - pair[0]).collect();
    steps.sort_by(f64::total_cmp);
    let median = steps.get(steps.len() / 2).unwrap_or(&0.0);
    let seconds = latest > MAX_MINUTES || *median >= MAX_STEP_MINUTES;
    Some(if seconds { "second" } else { "minute" })
}

fn describe(list: &ChromatogramIndex, position: usize) -> ChromatogramMeta {
    let count = list.rts.len();
    let mut meta = ChromatogramMeta::default();
    meta.index = position;
    let id = list.ids.get(position).filter(|id| !id.is_empty());
    meta.id = id.cloned().unwrap_or_else(|| format!("index={position}"));
    meta.polarity = item(&list.polarities, count, position).and_then(|name| parse_polarity(name));
    meta.precursor = precursor(
        item(&list.precursors, count, position),
        item(&list.activators, count, position),
        item(&list.energies, count, position).copied(),
    )
    .filter(|precursor| precursor.target_mz.is_some());
    let product = item(&list.products, count, position);
    meta.product_mz = product.map(|window| window.mz).filter(|&mz| mz > 0.0);
    meta
}
