//! How a file's values are stored. It follows from the codecs' names, never from a version.

use aird_format::{Error, Result};

use crate::{
    codec::{ByteCodec, IntegerCodec, Pair},
    index::{Compressor, Index},
    stack::MAX_DIGIT,
};

/// An intensity too large for 31 bits is stored as minus its binary logarithm times this.
pub(crate) const LOG_SCALE: f64 = 100_000.0;
/// Chromatogram times are multiplied by this, unless the index says otherwise.
pub(crate) const TIME_SCALE: f64 = 100_000.0;

/// Values multiplied by `scale` and rounded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scaled {
    pub pair: Pair,
    pub scale: f64,
}

impl Scaled {
    pub fn value(self, stored: i32) -> f64 {
        f64::from(stored) / self.scale
    }

    pub fn intensity(self, stored: i32) -> f64 {
        if stored >= 0 {
            return self.value(stored);
        }
        (-f64::from(stored) / LOG_SCALE).exp2() / self.scale
    }

    /// Reads a ComboComp entry: an integer codec, then a byte codec.
    pub fn of(compressor: &Compressor) -> Result<Self> {
        let pair = match methods(compressor)[..] {
            [zdpd] if is(zdpd, "ZDPD") || is(zdpd, "Stack-ZDPD") => Some(Pair::ZDPD),
            [integers, bytes] => is(integers, "pFor")
                .then_some(IntegerCodec::DeltaPacked)
                .or(IntegerCodec::from_name(integers))
                .zip(ByteCodec::from_name(bytes))
                .map(|(integers, bytes)| Pair(integers, bytes)),
            _ => None,
        };
        let pair = pair.ok_or_else(|| unknown_codec(compressor))?;
        let scale = match compressor.precision {
            Some(precision @ 1..) => precision.into(),
            // What SDK 1.x assumes.
            None if is(&compressor.target, "mz") => 1000.0,
            _ => {
                let target = &compressor.target;
                return Err(Error::corrupt(format!("{target:?} has no precision")));
            }
        };
        Ok(Self { pair, scale })
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Intensities {
    Integers(Scaled),
    /// 32-bit floats, which are logarithms where there is a base.
    Floats {
        codec: ByteCodec,
        base: Option<f64>,
    },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Scheme {
    pub mz: Scaled,
    pub intensities: Intensities,
    /// A full stack has two to this many layers.
    pub digit: u32,
}

impl Scheme {
    pub fn of(index: &Index) -> Result<Self> {
        let scene = index.scene.as_deref().unwrap_or_default();
        if is(scene, "Search") || index.engine.is_some_and(|engine| engine != 0) {
            return Err(Error::unsupported(
                "this is upstream Aird's column store (AirdSlice, made for the Search scene), \
                 which cannot be read; convert the run again with rows (the Computation scene)",
            ));
        }
        if is(&index.kind, "SCANNING_SWATH") {
            return Err(Error::unsupported(
                "upstream Aird files of type SCANNING_SWATH cannot be read",
            ));
        }
        let compressor = |target| {
            index.compressor(target).ok_or_else(|| {
                Error::corrupt(format!(
                    "the JSON is not an upstream Aird index: it names no compressor for {target}"
                ))
            })
        };
        let mz = compressor("mz")?;
        let intensity = compressor("intensity")?;
        let floats = |name, base| {
            let codec = ByteCodec::from_name(name).ok_or_else(|| unknown_codec(intensity));
            codec.map(|codec| Intensities::Floats { codec, base })
        };
        let digit = mz.digit.filter(|&digit| digit > 0).unwrap_or(8);
        if digit > MAX_DIGIT {
            return Err(Error::corrupt(format!("no stack has 2^{digit} layers")));
        }
        Ok(Self {
            mz: Scaled::of(mz)?,
            intensities: match methods(intensity)[..] {
                [codec] => floats(codec, None)?,
                [log, codec] if is(log, "log2") => floats(codec, Some(2.0))?,
                [log, codec] if is(log, "log10") => floats(codec, Some(10.0))?,
                _ => Intensities::Integers(Scaled::of(intensity)?),
            },
            digit,
        })
    }

    pub fn name(&self, stacked: bool) -> String {
        let name = |Pair(integers, bytes)| format!("{}+{}", integers.name(), bytes.name());
        match self.intensities {
            _ if stacked => format!("Stack-ZDPD, {} layers", 1 << self.digit),
            Intensities::Floats { .. } => "ZDPD".to_owned(),
            Intensities::Integers(scaled) => {
                format!("ComboComp, {}, {}", name(self.mz.pair), name(scaled.pair))
            }
        }
    }
}

/// The codecs' names without `stack`, which each block settles for itself.
fn methods(compressor: &Compressor) -> Vec<&str> {
    let names: Vec<&str> = match &compressor.method {
        Some(joined) if compressor.methods.is_empty() => joined.split(',').take(8).collect(),
        _ => compressor.methods.iter().map(String::as_str).collect(),
    };
    let names = names.into_iter().map(str::trim);
    names.filter(|name| !is(name, "stack")).collect()
}

fn unknown_codec(compressor: &Compressor) -> Error {
    let names = methods(compressor);
    let of_2_2 = names.iter().any(|name| is(name, "ZDVB") || is(name, "ZVB"));
    Error::unsupported(format!(
        "the {} codec {:.80} {}",
        compressor.target,
        names.join("+").escape_debug().to_string(),
        if of_2_2 {
            "of AirdPro 2.2 is undocumented and cannot be read"
        } else {
            "is not one that this release can read"
        }
    ))
}

pub(crate) fn is(text: &str, name: &str) -> bool {
    text.eq_ignore_ascii_case(name)
}
