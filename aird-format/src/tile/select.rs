//! Picks spectra out of a decoded tile.

use std::{iter::Zip, slice::IterMut};

use super::Tile;
use crate::simd::{self, wide};

const WORD: usize = 64;

impl Tile {
    /// Appends the points of one spectrum to its streams, for a tile in any order.
    pub fn append_spectrum(&self, tag: u8, streams: &mut [Vec<f64>]) {
        wide! {
            for (word, tags) in self.tags().chunks(WORD).enumerate() {
                let matches = simd::mask(tags, |other| other == tag);
                for (stream, values) in streams.iter_mut().zip(&self.values) {
                    let values = &values[word * WORD..];
                    stream.extend(simd::set_bits(matches).map(|place| values[place]));
                }
            }
        }
    }

    /// As [`Tile::append_spectrum`], for a tile whose points are by spectrum.
    pub fn append_stretch(&self, tag: u8, streams: &mut [Vec<f64>]) {
        let start = self.tags().partition_point(|&other| other < tag);
        let end = self.tags().partition_point(|&other| other <= tag);
        for (stream, values) in streams.iter_mut().zip(&self.values) {
            stream.extend_from_slice(&values[start..end]);
        }
    }
}

type Pairs<'a> = Zip<IterMut<'a, f64>, IterMut<'a, f64>>;

/// Deals the points of tiles out to spectra whose streams already have their lengths.
pub struct Dealer<'a> {
    /// For each tag, the places still to fill in m/z and intensity.
    pairs: Vec<Pairs<'a>>,
    /// The same for each further stream.
    further: Vec<Vec<IterMut<'a, f64>>>,
}

impl<'a> Dealer<'a> {
    /// `spectra` has the streams of each tag.
    pub fn new(spectra: &'a mut [Vec<Vec<f64>>]) -> Self {
        let mut pairs = Vec::with_capacity(spectra.len());
        let mut further = Vec::new();
        for streams in spectra {
            if let [mz, intensity, others @ ..] = &mut streams[..] {
                pairs.push(mz.iter_mut().zip(intensity.iter_mut()));
                further.resize_with(others.len(), Vec::new);
                for (places, stream) in further.iter_mut().zip(others) {
                    places.push(stream.iter_mut());
                }
            }
        }
        Self { pairs, further }
    }

    /// Gives `None` if a spectrum has no room for a point.
    pub fn deal(&mut self, tile: &Tile) -> Option<()> {
        let pairs = &mut self.pairs[..];
        let points = tile.tags().iter().zip(&tile.values[0]).zip(&tile.values[1]);
        for ((&tag, &mz), &intensity) in points {
            let (mz_place, intensity_place) = pairs.get_mut(usize::from(tag))?.next()?;
            *mz_place = mz;
            *intensity_place = intensity;
        }
        for (places, values) in self.further.iter_mut().zip(&tile.values[2..]) {
            for (&tag, &value) in tile.tags().iter().zip(values) {
                *places.get_mut(usize::from(tag))?.next()? = value;
            }
        }
        Some(())
    }

    pub fn is_done(&self) -> bool {
        self.pairs.iter().all(|places| places.len() == 0)
    }
}
