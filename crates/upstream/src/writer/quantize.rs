//! From a spectrum's values to the integers that stand for them, with AirdPro's rounding.

use aird_format::{Error, Result, Spectrum};

use super::{
    Layout, WriteOptions,
    losses::Losses,
    scale::{cannot_hold, fixed_point},
    survey::{MOBILITY_SCALE, Survey},
};
use crate::{
    codec::{ByteCodec, IntegerCodec, Pair},
    scheme::LOG_SCALE,
};

pub(super) struct Dictionary {
    /// Descending, as AirdPro's is.
    pub dictionary: Vec<i32>,
    pub unit: &'static str,
}

/// The settings of one file.
pub(super) struct Quantizer {
    pub layout: Layout,
    pub mz_scale: u32,
    pub intensity_scale: u32,
    pub mz_pair: Pair,
    pub intensity_pair: Pair,
    /// 0 when spectra are not stacked.
    pub digit: u32,
    pub drop_zeros: bool,
    pub mobility: Option<Dictionary>,
}

#[derive(Default)]
pub(super) struct Points {
    pub mz: Vec<i32>,
    /// Integers, or the bits of floats.
    pub intensity: Vec<i32>,
    pub mobility: Vec<i32>,
    pub total: f64,
    /// The m/z and intensity of the highest point.
    pub base_peak: (f64, f64),
    pub losses: Losses,
}

impl Quantizer {
    pub fn new(layout: Layout, options: &WriteOptions, survey: Survey) -> Self {
        let (mz_pair, intensity_pair, digit, decimals) = match layout {
            Layout::Aird2 => (
                Pair(options.mz_codec, ByteCodec::Zstd),
                Pair(options.intensity_codec, ByteCodec::Zstd),
                0,
                u8::from(survey.fractional),
            ),
            Layout::StackZdpd => (
                Pair::ZDPD,
                Pair(IntegerCodec::Plain, ByteCodec::Zlib),
                options.layers.ilog2(),
                1,
            ),
        };
        let has_mobility = !survey.lacks_mobility && !survey.mobilities.is_empty();
        Self {
            layout,
            mz_scale: 10u32.pow(options.mz_decimals.into()),
            intensity_scale: 10u32.pow(options.intensity_decimals.unwrap_or(decimals).into()),
            mz_pair,
            intensity_pair,
            digit,
            drop_zeros: options.drop_zeros,
            mobility: has_mobility.then(|| Dictionary {
                dictionary: survey.mobilities.into_iter().rev().collect(),
                unit: if survey.drift_times {
                    "millisecond"
                } else {
                    "volt-second per square centimeter"
                },
            }),
        }
    }

    pub fn quantize(&self, mut spectrum: Spectrum, sort: bool) -> Result<Points> {
        let count = spectrum.mz.len();
        let others = spectrum.arrays.iter().map(|array| &array.values);
        if others
            .chain([&spectrum.intensity])
            .any(|v| v.len() != count)
        {
            return Err(Error::invalid("the arrays differ in length"));
        }
        if sort {
            spectrum.sort_by_mz();
        }
        let mut points = Points::default();
        let losses = &mut points.losses;
        let mobility = self.mobility.as_ref().zip(spectrum.mobility());
        let kept_array = spectrum.arrays.iter().position(|array| array.is_mobility());
        for (position, array) in spectrum.arrays.iter().enumerate() {
            if count > 0 && (mobility.is_none() || kept_array != Some(position)) {
                losses.arrays.insert(array.name.clone());
            }
        }
        for (point, (&mz, &intensity)) in spectrum.mz.iter().zip(&spectrum.intensity).enumerate() {
            if self.drop_zeros && intensity == 0.0 {
                continue;
            }
            let stored = fixed_point("m/z", mz, self.mz_scale)?;
            losses
                .mz
                .note(mz, f64::from(stored) / f64::from(self.mz_scale));
            points.mz.push(stored);
            points.intensity.push(match self.layout {
                Layout::Aird2 => integer_intensity(intensity, self.intensity_scale, losses)?,
                Layout::StackZdpd => float_intensity(intensity, self.intensity_scale, losses)?,
            });
            if let Some((mobility, values)) = mobility {
                points
                    .mobility
                    .push(mobility.position(values[point], losses)?);
            }
            points.total += intensity;
            if intensity > points.base_peak.1 {
                points.base_peak = (mz, intensity);
            }
        }
        losses.points = points.mz.len() as u64;
        Ok(points)
    }
}

impl Dictionary {
    fn position(&self, value: f64, losses: &mut Losses) -> Result<i32> {
        let stored = fixed_point("mobility", value, MOBILITY_SCALE)?;
        let restored = f64::from(stored) / f64::from(MOBILITY_SCALE);
        losses.mobility.note(value, restored);
        let position = self.dictionary.binary_search_by(|entry| stored.cmp(entry));
        let position = position.map_err(|_| Error::corrupt("the run changed while it was read"))?;
        Ok(position as i32)
    }
}

/// The scaled value, or minus its logarithm where that would not fit.
pub(super) fn integer_intensity(value: f64, scale: u32, losses: &mut Losses) -> Result<i32> {
    let scaled = value * f64::from(scale);
    if !(0.0..1e300).contains(&scaled) {
        return Err(cannot_hold("intensity", value, "0 to 1e290"));
    }
    if scaled <= f64::from(i32::MAX) {
        let stored = scaled.round_ties_even();
        losses.note_intensity(value, stored / f64::from(scale));
        return Ok(stored as i32);
    }
    losses.logarithms += 1;
    Ok(-(scaled.log2() * LOG_SCALE).round_ties_even() as i32)
}

fn float_intensity(value: f64, scale: u32, losses: &mut Losses) -> Result<i32> {
    let scale = f64::from(scale);
    let stored = ((value * scale).round_ties_even() / scale) as f32;
    if !stored.is_finite() {
        return Err(cannot_hold("intensity", value, "-3.4e38 to 3.4e38"));
    }
    losses.note_intensity(value, stored.into());
    Ok(stored.to_bits() as i32)
}
