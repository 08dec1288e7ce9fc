//! Decodes a band's tiles and deals their points back to the spectra.

mod part;

use std::{cell::Cell, ops::Range};

use aird_format::{
    Error, Result, Spectrum, SpectrumMeta,
    layout::{Directory, Part},
    tile::{Dealer, Decoding, MAX_STACK_VALUES, MAX_VALUES_PER_BYTE, Order, SourceOrder, Tile},
};

use super::{
    Held, Native,
    band_cache::{self, Advice, BandId, Streams},
    list::List,
};

/// A thread keeps its scratch tile between calls unless it has grown past this.
const KEPT_TILE_POINTS: usize = 1 << 17;

/// Lends this thread's scratch tile, so that a query allocates nothing per tile.
pub fn with_tile<T>(work: impl FnOnce(&mut Tile) -> T) -> T {
    thread_local!(static TILE: Cell<Option<Box<Tile>>> = const { Cell::new(None) });
    let mut tile = TILE.take().unwrap_or_default();
    let result = work(&mut tile);
    TILE.set(Some(tile).filter(|tile| tile.capacity() <= KEPT_TILE_POINTS));
    result
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub stack: usize,
    pub band: usize,
    pub tag: usize,
}

pub struct Band<'a> {
    file: &'a Native,
    list: &'a List,
    pub directory: Held<'a, Directory>,
    pub decoding: Held<'a, Decoding>,
    number: usize,
    layers: Range<usize>,
}

/// One spectrum's or chromatogram's streams, in ascending m/z.
pub struct Layer<'a> {
    decoding: Held<'a, Decoding>,
    streams: Streams,
}

impl Native {
    pub fn place(&self, list: &List, position: usize) -> Result<Place> {
        let stack = list.location(position)?.stack;
        let directory = self.directory(stack)?;
        match directory.positions.binary_search(&position) {
            Ok(layer) if std::ptr::eq(self.list_of(stack), list) => Ok(Place {
                stack,
                band: layer / directory.band_height,
                tag: layer % directory.band_height,
            }),
            _ => Err(Error::corrupt(format!(
                "stack {stack} should hold position {position} but does not"
            ))),
        }
    }

    pub fn band(&self, stack: usize, number: usize) -> Result<Band<'_>> {
        let directory = self.directory(stack)?;
        let decoding = self.recipe_of(stack)?;
        Ok(Band {
            file: self,
            list: self.list_of(stack),
            layers: directory.layers_of(number),
            directory,
            decoding,
            number,
        })
    }

    pub fn layer(&self, list: &List, position: usize) -> Result<Layer<'_>> {
        self.prefetch_stacks([list.location(position)?.stack].into_iter())?;
        let place = self.place(list, position)?;
        let band = self.band(place.stack, place.band)?;
        if band.layers.len() == 1 {
            return Ok(band.layer_of(band.decode_layer(place.tag)?));
        }
        let id = BandId {
            stack: place.stack,
            band: place.band,
        };
        let streams = match self.bands.advise(id, position, || band.decoded_bytes()) {
            Advice::Take(layers) => layers[place.tag].clone(),
            // A band can fail for another layer's sake, so then this one is tried alone.
            Advice::DecodeBand if let Ok(layers) = band.decode_layers() => {
                let streams = layers[place.tag].clone();
                self.bands.keep(id, layers);
                streams
            }
            Advice::DecodeBand | Advice::DecodeLayer => band.decode_layer(place.tag)?,
        };
        Ok(band.layer_of(streams))
    }
}

impl<'a> Band<'a> {
    pub fn positions(&self) -> &[usize] {
        &self.directory.positions[self.layers.clone()]
    }

    /// The tiles that have points, each with its slice.
    pub fn tiles(&self) -> impl Iterator<Item = (usize, Part)> {
        (0..self.directory.slices())
            .filter_map(|slice| Some((slice, self.directory.tile(slice, self.number)?)))
    }

    pub fn decode(&self, part: Part, tile: &mut Tile) -> Result<()> {
        let curves = self
            .directory
            .curves
            .get(self.layers.clone())
            .unwrap_or_default();
        part.read(&*self.file.source, "the tile", |bytes| {
            tile.decode(bytes, &self.decoding, self.layers.len(), curves)
        })
    }

    /// The point counts that the locators state for some tags, if the tiles could hold that many.
    pub fn counts(&self, tags: Range<usize>) -> Result<Vec<usize>> {
        let counts = self.positions()[tags]
            .iter()
            .map(|&position| Ok(self.list.location(position)?.points));
        let counts = counts.collect::<Result<Vec<_>>>()?;
        let values = counts
            .iter()
            .sum::<usize>()
            .saturating_mul(self.decoding.recipe.streams.len());
        let bytes: u64 = self.tiles().map(|(_, part)| part.length).sum();
        if values
            > (bytes as usize)
                .saturating_mul(MAX_VALUES_PER_BYTE)
                .min(MAX_STACK_VALUES)
        {
            return Err(self.miscounted());
        }
        Ok(counts)
    }

    pub fn miscounted(&self) -> Error {
        Error::corrupt(format!(
            "the tiles of the band that starts at position {} do not hold the points stated",
            self.positions()[0]
        ))
    }

    /// The memory that [`Band::decode_layers`] would take.
    fn decoded_bytes(&self) -> usize {
        let Ok(counts) = self.counts(0..self.layers.len()) else {
            return usize::MAX;
        };
        band_cache::bytes_of(
            counts.len(),
            self.decoding.recipe.streams.len(),
            counts.iter().sum(),
        )
    }

    fn layer_of(&self, streams: Streams) -> Layer<'a> {
        Layer {
            decoding: self.decoding.clone(),
            streams,
        }
    }

    fn prefetch(&self) -> Result<()> {
        self.file
            .source
            .prefetch(&mut self.tiles().map(|(_, part)| part.range()))
    }

    fn decode_layer(&self, tag: usize) -> Result<Streams> {
        let recipe = &self.decoding.recipe;
        let count = self.counts(tag..tag + 1)?[0];
        let mut streams = self.streams(|| Vec::with_capacity(count));
        self.prefetch()?;
        with_tile(|tile| {
            for (_, part) in self.tiles() {
                self.decode(part, tile)?;
                match recipe.order {
                    Order::BySpectrum => tile.append_stretch(tag as u8, &mut streams),
                    Order::ByTrace => tile.append_spectrum(tag as u8, &mut streams),
                }
                if streams[0].len() > count {
                    break;
                }
            }
            if streams[0].len() == count {
                Ok(())
            } else {
                Err(self.miscounted())
            }
        })?;
        Ok(streams)
    }

    /// Every layer of the band, decoding each tile once.
    pub fn layers(&self) -> Result<Vec<Layer<'a>>> {
        let layers = self.decode_layers()?.into_iter();
        Ok(layers.map(|streams| self.layer_of(streams)).collect())
    }

    fn decode_layers(&self) -> Result<Vec<Streams>> {
        let counts = self.counts(0..self.layers.len())?;
        self.prefetch()?;
        with_tile(|tile| match self.decoding.recipe.order {
            Order::BySpectrum => self.appended(&counts, tile),
            Order::ByTrace => self.dealt(&counts, tile),
        })
    }

    fn streams(&self, new: impl Fn() -> Vec<f64>) -> Streams {
        self.decoding.recipe.streams.iter().map(|_| new()).collect()
    }

    fn appended(&self, counts: &[usize], tile: &mut Tile) -> Result<Vec<Streams>> {
        let empty = |&count: &usize| self.streams(|| Vec::with_capacity(count));
        let mut spectra: Vec<Streams> = counts.iter().map(empty).collect();
        let mut left: usize = counts.iter().sum();
        for (_, part) in self.tiles() {
            self.decode(part, tile)?;
            left = left
                .checked_sub(tile.tags().len())
                .ok_or_else(|| self.miscounted())?;
            for (tag, streams) in spectra.iter_mut().enumerate() {
                tile.append_stretch(tag as u8, streams);
            }
        }
        let lengths = spectra.iter().map(|streams| streams[0].len());
        if !lengths.eq(counts.iter().copied()) {
            return Err(self.miscounted());
        }
        Ok(spectra)
    }

    fn dealt(&self, counts: &[usize], tile: &mut Tile) -> Result<Vec<Streams>> {
        let zeros = |&count: &usize| self.streams(|| vec![0.0; count]);
        let mut spectra: Vec<Streams> = counts.iter().map(zeros).collect();
        let mut dealer = Dealer::new(&mut spectra);
        for (_, part) in self.tiles() {
            self.decode(part, tile)?;
            dealer.deal(tile).ok_or_else(|| self.miscounted())?;
        }
        if !dealer.is_done() {
            return Err(self.miscounted());
        }
        Ok(spectra)
    }
}

impl Layer<'_> {
    /// The points with default metadata; in the source's order if that is wanted and was kept.
    pub fn into_points(self, in_source_order: bool) -> Spectrum {
        let order = if in_source_order {
            self.source_order()
        } else {
            None
        };
        let mut streams = self.streams.into_iter();
        let mz = streams.next().unwrap_or_default();
        let intensity = streams.next().unwrap_or_default();
        let mut points = Spectrum::new(SpectrumMeta::default(), mz, intensity);
        points.arrays = self.decoding.recipe.arrays.clone();
        for (array, values) in points.arrays.iter_mut().zip(streams) {
            array.values = values;
        }
        if !in_source_order {
            points.arrays.retain(|array| !array.is_source_position());
        }
        if let Some(order) = order {
            points.gather(&order);
        }
        points
    }

    /// The points' places in the order that the source had them, unless that is ascending m/z.
    fn source_order(&self) -> Option<Vec<usize>> {
        let (keys, descending) = match self.decoding.recipe.source_order {
            SourceOrder::Unchanged => return None,
            SourceOrder::ByArray { array, descending } => (&self.streams[2 + array], descending),
            SourceOrder::ByStretch => (self.streams.last()?, false),
        };
        let mut order: Vec<usize> = (0..keys.len()).collect();
        if descending {
            order.sort_by(|&a, &b| keys[b].total_cmp(&keys[a]));
        } else {
            order.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
        }
        Some(order)
    }
}
