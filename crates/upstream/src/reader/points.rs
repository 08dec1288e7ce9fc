//! From a unit's segments to its points.

use aird_format::{Error, MAX_POINTS, Result, Spectrum, SpectrumMeta, widen};

use super::{Reader, segments::Unit};
use crate::{
    MAX_STACK_POINTS,
    codec::{IntegerCodec, Pair},
    scheme::Intensities,
    stack,
};

/// A spectrum as stored. An intensity is an integer or the bits of a float.
pub(super) struct Layer {
    pub mz: Vec<i32>,
    pub intensity: Vec<i32>,
}

const NAMES: [&str; 4] = ["m/z", "tags", "intensities", "mobilities"];
const MZ: usize = 0;
const TAGS: usize = 1;
const INTENSITY: usize = 2;
const MOBILITY: usize = 3;

/// Decodes one segment out of its unit's bytes, naming it in any error.
fn segment<T>(
    unit: &Unit,
    bytes: &[u8],
    which: usize,
    decode: impl FnOnce(&[u8]) -> Result<T>,
) -> Result<T> {
    let [start, end] = [which, which + 1].map(|edge| (unit.edges[edge] - unit.edges[0]) as usize);
    decode(&bytes[start..end])
        .map_err(|error| error.at(format!("{} at byte {}", NAMES[which], unit.edges[which])))
}

/// Decodes a segment that must have one value for each of `points`.
pub(super) fn decode_exactly(pair: Pair, bytes: &[u8], points: usize) -> Result<Vec<i32>> {
    let values = pair.decode(bytes, points).map_err(Error::corrupt)?;
    if values.len() != points {
        let found = values.len();
        return Err(Error::corrupt(format!(
            "{found} values for {points} points"
        )));
    }
    Ok(values)
}

impl Reader {
    fn intensity_pair(&self) -> Pair {
        match self.scheme.intensities {
            Intensities::Integers(scaled) => scaled.pair,
            Intensities::Floats { codec, .. } => Pair(IntegerCodec::Plain, codec),
        }
    }

    pub(super) fn decode_single(&self, unit: &Unit) -> Result<Spectrum> {
        let bytes = self.data.read(unit.bytes())?;
        let mz = segment(unit, &bytes, MZ, |bytes| {
            self.scheme.mz.pair.decode(bytes, MAX_POINTS)
        })?;
        let points = mz.len();
        let intensity = segment(unit, &bytes, INTENSITY, |bytes| {
            decode_exactly(self.intensity_pair(), bytes, points)
        })?;
        let mut spectrum = self.widen(&Layer { mz, intensity });
        if let Some(mobility) = &self.mobility {
            let array = segment(unit, &bytes, MOBILITY, |bytes| {
                mobility.decode(bytes, points)
            })?;
            spectrum.arrays.extend(array);
        }
        Ok(spectrum)
    }

    pub(super) fn decode_stack(&self, unit: &Unit) -> Result<Vec<Layer>> {
        let bytes = self.data.read(unit.bytes())?;
        // The intensities' byte codec serves all three segments, whatever the m/z entry says.
        let intensity_pair = self.intensity_pair();
        let codec = intensity_pair.1;
        let merged = segment(unit, &bytes, MZ, |bytes| {
            Pair(self.scheme.mz.pair.0, codec).decode(bytes, MAX_STACK_POINTS)
        })?;
        let points = merged.len();
        let layers = segment(unit, &bytes, TAGS, move |bytes| {
            let tags = codec.inflate(bytes, 2 * points + 1);
            let tags = tags.map_err(Error::corrupt)?;
            stack::split(&merged, &tags, unit.layers, self.scheme.digit)
        })?;
        let intensity = segment(unit, &bytes, INTENSITY, |bytes| {
            decode_exactly(intensity_pair, bytes, points)
        })?;
        let mut rest = intensity.into_iter();
        let pair_up = |mz: Vec<i32>| Layer {
            intensity: rest.by_ref().take(mz.len()).collect(),
            mz,
        };
        Ok(layers.into_iter().map(pair_up).collect())
    }

    pub(super) fn widen(&self, layer: &Layer) -> Spectrum {
        let mz = layer.mz.iter().map(|&mz| self.scheme.mz.value(mz));
        let stored = layer.intensity.iter().copied();
        let float = |bits: i32| widen(f32::from_bits(bits as u32));
        let intensity = match self.scheme.intensities {
            Intensities::Integers(scaled) => stored.map(|value| scaled.intensity(value)).collect(),
            Intensities::Floats { base: None, .. } => stored.map(float).collect(),
            Intensities::Floats {
                base: Some(base), ..
            } => stored
                .map(|bits| widen(base.powf(float(bits)) as f32))
                .collect(),
        };
        Spectrum::new(SpectrumMeta::default(), mz.collect(), intensity)
    }
}
