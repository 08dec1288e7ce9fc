//! Gives spectra their timsTOF integers back, so that a copy of a run stores them too.

use aird_format::{
    Result, Spectrum, SpectrumMeta,
    layout::Part,
    measured::Measured,
    tile::measured::{MeasuredRecipe, MeasuredTile},
};

use super::{Native, band::Band};

impl Native {
    /// A band's spectra in the source's order, each with its position and its integers.
    /// Gives nothing if the stack holds floats.
    pub fn measured_band(
        &self,
        stack: usize,
        number: usize,
    ) -> Result<Option<Vec<(usize, Spectrum)>>> {
        let band = self.band(stack, number)?;
        let Some(recipe) = &band.decoding.measured else {
            return Ok(None);
        };
        let mut layers = Vec::new();
        for layer in band.directory.layers_of(number) {
            layers.push(Measured {
                calibration: recipe.calibration(band.directory.curves.get(layer))?,
                points: Vec::new(),
            });
        }
        self.fill_layers(&band, recipe, &mut layers)?;
        let spectra = layers.into_iter().map(|mut layer| {
            layer.sort_by_scan();
            layer.into_spectrum(SpectrumMeta::default())
        });
        Ok(Some(
            band.positions().iter().copied().zip(spectra).collect(),
        ))
    }

    fn fill_layers(
        &self,
        band: &Band,
        recipe: &MeasuredRecipe,
        layers: &mut [Measured],
    ) -> Result<()> {
        let mut missing = band.counts(0..layers.len())?;
        for (layer, &count) in layers.iter_mut().zip(&missing) {
            layer.points.reserve_exact(count);
        }
        let parts: Vec<Part> = band.tiles().map(|(_, part)| part).collect();
        let mut ranges = parts.iter().map(|part| part.range());
        self.source.prefetch(&mut ranges)?;
        let mut tile = MeasuredTile::default();
        for part in parts {
            part.read(&*self.source, "the tile", |bytes| {
                tile.decode(bytes, recipe, layers.len())
            })?;
            for (tag, points) in tile.layers().enumerate() {
                let left = missing[tag].checked_sub(points.len());
                missing[tag] = left.ok_or_else(|| band.miscounted())?;
                layers[tag].points.extend_from_slice(points);
            }
        }
        if missing.iter().any(|&count| count > 0) {
            return Err(band.miscounted());
        }
        Ok(())
    }
}
