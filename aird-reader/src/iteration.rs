//! Iterators over spectra, which decode each tile once.

use std::{collections::VecDeque, sync::Arc};

use aird_format::{Result, Spectrum};
use rayon::prelude::*;

use crate::{
    file::File,
    store::{Cursor, PointOrder},
};

/// An iterator over spectra. One that cannot be read is an error, and the others still follow.
pub struct Spectra {
    file: File,
    cursor: Box<dyn Cursor>,
    /// Ascending; absent for the whole run.
    positions: Option<Arc<[usize]>>,
    done: usize,
}

impl Spectra {
    pub(crate) fn new(file: File, positions: Option<Arc<[usize]>>) -> Self {
        Self {
            cursor: file.store.clone().cursor(),
            file,
            positions,
            done: 0,
        }
    }

    fn read(&mut self, position: usize) -> Result<Spectrum> {
        let is_wanted = |other| match &self.positions {
            Some(positions) => positions.binary_search(&other).is_ok(),
            None => true,
        };
        let read = || self.cursor.points(position, &is_wanted);
        let points = self.file.at_spectrum(position, read)?;
        self.file.with_meta(points, position)
    }
}

impl Iterator for Spectra {
    type Item = Result<Spectrum>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.len() == 0 {
            return None;
        }
        let position = match &self.positions {
            Some(positions) => positions[self.done],
            None => self.done,
        };
        self.done += 1;
        Some(self.read(position))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let total = match &self.positions {
            Some(positions) => positions.len(),
            None => self.file.store.spectrum_count(),
        };
        (total - self.done, Some(total - self.done))
    }
}

impl ExactSizeIterator for Spectra {}

/// An iterator over spectra as their source had them, with their markup.
pub struct Records {
    file: File,
    cursor: Box<dyn Cursor>,
    next: usize,
    ready: VecDeque<Result<(Spectrum, Vec<u8>)>>,
}

impl Records {
    pub(crate) fn new(file: File) -> Self {
        Self {
            cursor: file.store.clone().cursor(),
            file,
            next: 0,
            ready: VecDeque::new(),
        }
    }

    fn refill(&mut self) {
        let file = &self.file;
        let batch = self.cursor.batch(self.next);
        let positions = self.next..self.next + batch.len();
        self.next = positions.end;
        let batch = batch.into_par_iter().zip(positions);
        self.ready.par_extend(batch.map(|(points, position)| {
            let spectrum = match points {
                Some(points) => file.with_meta(points, position)?,
                // Reading it alone says what is wrong with a spectrum whose band failed.
                None => file.spectrum(position, PointOrder::Source)?,
            };
            Ok((spectrum, file.markup(position)?))
        }));
    }
}

impl Iterator for Records {
    type Item = Result<(Spectrum, Vec<u8>)>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ready.is_empty() && self.next < self.file.store.spectrum_count() {
            self.refill();
        }
        self.ready.pop_front()
    }
}
