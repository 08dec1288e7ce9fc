use std::{collections::HashMap, ops::Range};

use aird_format::{Error, Result};
use aird_reader::{Run, Series, Target, Trace};
use rayon::prelude::*;

use super::Selection;

/// About how many values of traces are held at a time.
const BATCH_VALUES: usize = 1 << 23;

/// Targets with the spectra that each is drawn from, all settled before anything is printed.
#[derive(Default)]
pub struct Plan {
    targets: Vec<(usize, Target)>,
    series: Vec<Series>,
    by_selector: HashMap<String, usize>,
    by_spectra: HashMap<Vec<usize>, usize>,
}

impl Plan {
    pub fn push(&mut self, run: &Run, selection: &Selection, target: Target) -> Result<()> {
        let selector = selection.selector();
        let key = format!("{selector:?}");
        let place = match self.by_selector.get(&key) {
            Some(&place) => place,
            None => self.place_of(run.select(&selector)?),
        };
        self.by_selector.insert(key, place);
        if target.rt.is_some() && self.series[place].rt().iter().all(|rt| rt.is_nan()) {
            let cause = "a time range was given, but those spectra have no times";
            return Err(Error::invalid(cause).in_file(run.name()));
        }
        self.targets.push((place, target));
        Ok(())
    }

    /// Precursors in one window share a series, so that their tiles are decoded together.
    fn place_of(&mut self, series: Series) -> usize {
        let spectra = series.indices().to_vec();
        *self.by_spectra.entry(spectra).or_insert_with(|| {
            self.series.push(series);
            self.series.len() - 1
        })
    }

    /// The traces in the targets' order, a bounded number at a time.
    pub fn batches(&self) -> impl Iterator<Item = Result<Vec<Trace>>> {
        let longest = self.series.iter().map(Series::len).max().unwrap_or(0);
        let (step, count) = (BATCH_VALUES.div_ceil(longest + 1), self.targets.len());
        (0..count)
            .step_by(step)
            .map(move |start| self.extract(start..count.min(start + step)))
    }

    fn extract(&self, range: Range<usize>) -> Result<Vec<Trace>> {
        let batch = &self.targets[range];
        let mut groups = vec![Vec::new(); self.series.len()];
        for (place, target) in batch {
            groups[*place].push(*target);
        }
        let mut traces: Vec<_> = (self.series.par_iter().zip(&groups))
            .map(|(series, targets)| series.xics(targets).map(Vec::into_iter))
            .collect::<Result<_>>()?;
        Ok(batch
            .iter()
            .filter_map(|(place, _)| traces[*place].next())
            .collect())
    }
}
