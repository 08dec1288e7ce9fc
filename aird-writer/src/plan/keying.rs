//! Turns the streams of one tile into keys, for the search and for the file alike.

use aird_format::tile::{Curve, FIRST_SCALE, INTENSITY, Keys, MZ, Spacing, Zeros};

use super::Arrangement;
use crate::{quantizer::Quantizer, tiling::Points};

pub struct Keying<'a> {
    /// Already in the arrangement's order.
    pub points: &'a Points,
    pub zeros: &'a Zeros,
    pub arrangement: Arrangement,
    /// Those of the tile's whole stack.
    pub curves: &'a [Curve],
}

impl Keying<'_> {
    pub fn keys(&self, stream: usize, quantizer: &Quantizer) -> Keys {
        let values = &self.points.streams[stream];
        let scales = self.scales(stream, quantizer);
        match self.arrangement {
            Arrangement::Grid(spacing) if stream == MZ => self.keys_on_grid(spacing, quantizer),
            _ if stream == INTENSITY && !self.zeros.is_empty() => {
                quantizer.keys(&self.without_zeros(values), &self.without_zeros(&scales))
            }
            _ => quantizer.keys(values, &scales),
        }
    }

    fn band_curves(&self) -> &[Curve] {
        self.curves
            .get(self.points.first_layer..)
            .unwrap_or_default()
    }

    /// Each point's scale, if the mapping needs them.
    fn scales(&self, stream: usize, quantizer: &Quantizer) -> Vec<f64> {
        if !quantizer.is_per_layer() {
            return Vec::new();
        }
        let curves = self.band_curves();
        let tags = self.points.tags.iter();
        tags.map(|&tag| curves[usize::from(tag)][FIRST_SCALE + stream])
            .collect()
    }

    fn without_zeros(&self, all: &[f64]) -> Vec<f64> {
        let mut kept = Vec::new();
        if !all.is_empty() {
            self.zeros.leave_out(all, &mut kept);
        }
        kept
    }

    fn keys_on_grid(&self, spacing: Spacing, quantizer: &Quantizer) -> Keys {
        let Points { tags, steps, .. } = self.points;
        let mut expected = Vec::new();
        spacing.expected(self.band_curves(), tags, steps, &mut expected);
        let mut grid_keys = Vec::new();
        quantizer.mapping.keys(&expected, &mut grid_keys);
        quantizer.offsets(self.points, &grid_keys)
    }
}
