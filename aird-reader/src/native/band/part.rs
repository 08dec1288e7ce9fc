//! The points of a band that lie in a range of m/z, from only the tiles that can hold them.

use aird_format::{Interval, Result, layout::Part};

use super::{Band, Layer, with_tile};

impl<'a> Band<'a> {
    /// Every layer of the band, less its points outside `mz`.
    pub fn layers_within(&self, mz: Interval) -> Result<Vec<Layer<'a>>> {
        if mz == Interval::ALL {
            return self.layers();
        }
        let tiles = self.tiles_within(mz);
        let source = &self.file.source;
        source.prefetch(&mut tiles.iter().map(|part| part.range()))?;

        let counts = self.counts(0..self.layers.len())?;
        let mut layers: Vec<_> = counts.iter().map(|_| self.empty_layer()).collect();
        with_tile(|tile| {
            for part in tiles {
                self.decode(part, tile)?;
                for (point, &tag) in tile.tags().iter().enumerate() {
                    if !mz.contains(tile.values[0][point]) {
                        continue;
                    }
                    let tag = usize::from(tag);
                    let streams = match layers.get_mut(tag) {
                        Some(layer) if layer.streams[0].len() < counts[tag] => &mut layer.streams,
                        _ => return Err(self.miscounted()),
                    };
                    for (stream, values) in streams.iter_mut().zip(&tile.values) {
                        stream.push(values[point]);
                    }
                }
            }
            Ok(layers)
        })
    }

    /// A layer with each of the band's arrays, and no points.
    pub fn empty_layer(&self) -> Layer<'a> {
        Layer {
            decoding: self.decoding.clone(),
            streams: self.streams(Vec::new),
        }
    }

    fn tiles_within(&self, mz: Interval) -> Vec<Part> {
        // Edges divide the source's values, and stored ones may stray across by the error bound.
        let precision = &self.file.index.precision;
        let is_needed = |slice: usize| {
            let (low, high) = self.directory.edges_of(slice);
            mz.overlaps(precision.widen_mz(low, high).into())
        };
        let needed = self.tiles().filter(|&(slice, _)| is_needed(slice));
        needed.map(|(_, part)| part).collect()
    }
}
