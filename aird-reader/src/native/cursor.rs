//! Reads records in order, decoding each tile once and keeping only the bands under way.

use std::{
    collections::{BTreeSet, HashMap},
    sync::Arc,
};

use aird_format::{Chromatogram, Result, Spectrum};
use rayon::prelude::*;

use super::{Native, list::List};
use crate::store::{Cursor, PointOrder};

/// How many points, and how many spectra, a batch decodes.
const BATCH_POINTS: usize = 1 << 19;
const BATCH_ROWS: usize = 512;

pub struct BandCursor {
    file: Arc<Native>,
    ahead: Ahead,
}

/// Points that were decoded along with an earlier record's, by position.
#[derive(Default)]
struct Ahead(HashMap<usize, Spectrum>);

impl BandCursor {
    pub fn new(file: Arc<Native>) -> Self {
        Self {
            file,
            ahead: Ahead::default(),
        }
    }
}

impl Cursor for BandCursor {
    fn points(&mut self, position: usize, wanted: &dyn Fn(usize) -> bool) -> Result<Spectrum> {
        let file = &*self.file;
        self.ahead.take(
            file,
            &file.spectra,
            position,
            PointOrder::AscendingMz,
            wanted,
        )
    }

    fn batch(&mut self, first: usize) -> Vec<Option<Spectrum>> {
        let file = &*self.file;
        let list = &file.spectra;
        // A batch stays within one page, so that its markup is decoded once.
        let (number, _) = list.page_of(first);
        let page = list.pages[number];
        let rows = BATCH_ROWS.min(list.rows_at_once(number));
        let limit = (page.first + page.rows).min(first + rows);
        let mut bands = BTreeSet::new();
        let mut end = first;
        let mut points = 0;
        while end < limit && points < BATCH_POINTS {
            points += list.location(end).map_or(0, |location| location.points);
            if !self.ahead.0.contains_key(&end) {
                bands.extend(file.place(list, end).map(|place| (place.stack, place.band)));
            }
            end += 1;
        }
        let decoded: Vec<_> = bands
            .into_par_iter()
            .filter_map(|(stack, band)| decode_band(file, stack, band, PointOrder::Source).ok())
            .collect();
        let layers = decoded.into_iter().flatten();
        self.ahead
            .0
            .extend(layers.filter(|&(position, _)| position >= first));
        (first..end)
            .map(|position| self.ahead.0.remove(&position))
            .collect()
    }

    fn chromatogram(&mut self, position: usize) -> Result<(Chromatogram, Vec<u8>)> {
        let file = &*self.file;
        let list = &file.chromatograms;
        let points = self
            .ahead
            .take(file, list, position, PointOrder::Source, &|_| true)?;
        Ok((
            file.chromatogram_of(position, points)?,
            list.markup(position)?,
        ))
    }
}

impl Ahead {
    fn take(
        &mut self,
        file: &Native,
        list: &List,
        position: usize,
        order: PointOrder,
        wanted: &dyn Fn(usize) -> bool,
    ) -> Result<Spectrum> {
        if let Some(points) = self.0.remove(&position) {
            return Ok(points);
        }
        let place = file.place(list, position)?;
        let mut layers = decode_band(file, place.stack, place.band, order)?;
        let (_, points) = layers.swap_remove(place.tag);
        layers.retain(|&(other, _)| other > position && wanted(other));
        self.0.extend(layers);
        Ok(points)
    }
}

/// Every layer of a band, with its position.
fn decode_band(
    file: &Native,
    stack: usize,
    number: usize,
    order: PointOrder,
) -> Result<Vec<(usize, Spectrum)>> {
    let band = file.band(stack, number)?;
    // A band's tiles lie all through its stack, and the other bands will be wanted next.
    file.source
        .prefetch(&mut [band.directory.range()].into_iter())?;
    if order == PointOrder::Source
        && let Some(spectra) = file.measured_band(stack, number)?
    {
        return Ok(spectra);
    }
    let layers = band.layers()?.into_iter();
    let points = layers.map(|layer| layer.into_points(order == PointOrder::Source));
    Ok(band.positions().iter().copied().zip(points).collect())
}
