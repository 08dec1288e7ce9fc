//! Reads spectra in order, decoding each tile once and keeping only the bands under way.

use std::{
    collections::{BTreeSet, HashMap, VecDeque},
    sync::Arc,
};

use aird_format::{Chromatogram, Result, Spectrum};
use rayon::prelude::*;

use crate::{
    Run,
    native::{List, Native},
    run::{self, Store},
    series::Rows,
};

/// How many points, and how many spectra, [`Records`] decodes at a time.
const BATCH_POINTS: usize = 1 << 19;
const BATCH_ROWS: usize = 512;

impl Run {
    /// Every spectrum in order, in ascending m/z, on the calling thread.
    pub fn spectra(&self) -> Spectra {
        Spectra::new(self.clone(), None)
    }

    /// The spectra at strictly ascending positions, decoding each tile once.
    pub fn spectra_at(&self, indices: Vec<usize>) -> Result<Spectra> {
        if !indices.is_sorted_by(|a, b| a < b) {
            return self.named(Err(aird_format::Error::invalid(
                "the positions must ascend",
            )));
        }
        indices
            .last()
            .map(|&last| self.at_spectrum(last, |_| Ok(())))
            .transpose()?;
        Ok(Spectra::new(
            self.clone(),
            Some(self.named(self.rows(indices))?),
        ))
    }

    /// What [`Run::record`] gives for every spectrum in order, decoded on the current `rayon` pool.
    pub fn records(&self) -> Records {
        Records {
            run: self.clone(),
            next: 0,
            decoded: Decoded::default(),
            ready: VecDeque::new(),
        }
    }

    /// Every stored chromatogram with its markup.
    pub fn chromatogram_records(
        &self,
    ) -> impl Iterator<Item = Result<(Chromatogram, Vec<u8>)>> + Send + use<> {
        let (run, mut decoded) = (self.clone(), Decoded::default());
        (0..self.chromatogram_count()).map(move |index| {
            let Store::Native(file) = run.store() else {
                return Ok((run.chromatogram(index)?, Vec::new()));
            };
            let list = &file.chromatograms;
            let mut read = || {
                let points = decoded.take(file, list, index, true, |_| true)?;
                Ok((
                    run::chromatogram(list.row(index)?.into_chromatogram(index), points),
                    list.markup(index)?,
                ))
            };
            run.named(read().map_err(|error: aird_format::Error| {
                error.at(format_args!("chromatogram {index}"))
            }))
        })
    }
}

/// Points that were decoded along with an earlier spectrum's, by position.
#[derive(Default)]
struct Decoded(HashMap<usize, Spectrum>);

fn decode_band(
    file: &Native,
    stack: usize,
    band: usize,
    in_source_order: bool,
) -> Result<Vec<(usize, Spectrum)>> {
    let decoder = file.band(stack, band)?;
    // A band's tiles lie all through its stack, and the other bands will be wanted next.
    file.source
        .prefetch(&mut [decoder.directory.range()].into_iter())?;
    let points = decoder
        .layers()?
        .into_iter()
        .map(|layer| layer.into_points(in_source_order));
    Ok(decoder.positions().iter().copied().zip(points).collect())
}

impl Decoded {
    fn take(
        &mut self,
        file: &Native,
        list: &List,
        position: usize,
        in_source_order: bool,
        wanted: impl Fn(usize) -> bool,
    ) -> Result<Spectrum> {
        if let Some(points) = self.0.remove(&position) {
            return Ok(points);
        }
        let place = file.place(list, position)?;
        let mut layers = decode_band(file, place.stack, place.band, in_source_order)?;
        let (_, points) = layers.swap_remove(place.tag);
        self.0.extend(
            layers
                .into_iter()
                .filter(|&(other, _)| other > position && wanted(other)),
        );
        Ok(points)
    }
}

/// An iterator over spectra. One that cannot be read is an error, and the others still follow.
pub struct Spectra {
    run: Run,
    /// Absent for the whole run.
    rows: Option<Arc<Rows>>,
    next: usize,
    decoded: Decoded,
}

impl Spectra {
    pub(crate) fn new(run: Run, rows: Option<Arc<Rows>>) -> Self {
        Self {
            run,
            rows,
            next: 0,
            decoded: Decoded::default(),
        }
    }

    fn read(&mut self, position: usize) -> Result<Spectrum> {
        let Store::Native(file) = self.run.store() else {
            return self.run.spectrum(position);
        };
        let wanted = |other| {
            self.rows
                .as_ref()
                .is_none_or(|rows| rows.indices.binary_search(&other).is_ok())
        };
        let mut spectrum = self.run.at_spectrum(position, |_| {
            self.decoded
                .take(file, &file.spectra, position, false, wanted)
        })?;
        spectrum.meta = self.run.meta(position)?;
        Ok(spectrum)
    }
}

impl Iterator for Spectra {
    type Item = Result<Spectrum>;

    fn next(&mut self) -> Option<Self::Item> {
        (self.len() > 0).then(|| {
            self.next += 1;
            self.read(
                self.rows
                    .as_ref()
                    .map_or(self.next - 1, |rows| rows.indices[self.next - 1]),
            )
        })
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = self
            .rows
            .as_ref()
            .map_or(self.run.len(), |rows| rows.indices.len())
            - self.next;
        (left, Some(left))
    }
}

impl ExactSizeIterator for Spectra {}

/// An iterator over spectra as their source had them, with their markup.
pub struct Records {
    run: Run,
    next: usize,
    decoded: Decoded,
    ready: VecDeque<Result<(Spectrum, Vec<u8>)>>,
}

impl Records {
    fn refill(&mut self, file: &Native) {
        let list = &file.spectra;
        let page = list.pages[list.page_of(self.next).0];
        let (mut end, mut points, mut bands) = (self.next, 0, BTreeSet::new());
        // A batch stays within one page, so that its markup is decoded once.
        while end < (page.first + page.rows).min(self.next + BATCH_ROWS) && points < BATCH_POINTS {
            points += list.location(end).map_or(0, |location| location.points);
            if !self.decoded.0.contains_key(&end) {
                bands.extend(file.place(list, end).map(|place| (place.stack, place.band)));
            }
            end += 1;
        }
        let layers: Vec<_> = bands
            .into_par_iter()
            .filter_map(|(stack, band)| decode_band(file, stack, band, true).ok())
            .collect();
        self.decoded.0.extend(
            layers
                .into_iter()
                .flatten()
                .filter(|&(position, _)| position >= self.next),
        );
        let batch: Vec<_> = (self.next..end)
            .map(|position| (position, self.decoded.0.remove(&position)))
            .collect();
        let run = &self.run;
        self.ready
            .par_extend(batch.into_par_iter().map(|(position, points)| {
                // Reading it alone says what is wrong with a spectrum whose band failed.
                let Some(mut spectrum) = points else {
                    return run.record(position);
                };
                spectrum.meta = run.meta(position)?;
                Ok((spectrum, run.markup(position)?))
            }));
        self.next = end;
    }
}

impl Iterator for Records {
    type Item = Result<(Spectrum, Vec<u8>)>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ready.is_empty() && self.next < self.run.len() {
            match self.run.clone().store() {
                Store::Native(file) => self.refill(file),
                Store::Upstream(_) => {
                    self.ready.push_back(self.run.record(self.next));
                    self.next += 1;
                }
            }
        }
        self.ready.pop_front()
    }
}
