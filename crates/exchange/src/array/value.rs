use aird_format::{Error, Result, narrow, widen};

/// How far a stored value may be from its source.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Slack {
    absolute: f64,
    /// As a fraction of the stored value.
    relative: f64,
}

impl Slack {
    pub(crate) fn new(absolute: f64, fraction_of_source: f64) -> Self {
        Self {
            absolute,
            relative: fraction_of_source / (1.0 - fraction_of_source),
        }
    }

    /// Whether writing `rounded` for `stored` adds no error.
    ///
    /// The source's value was on the grid that we round to. If only `rounded` is within the slack,
    /// with its neighbours `spacing` away, then it is the source's value.
    pub(crate) fn allows(self, stored: f64, rounded: f64, spacing: impl Fn() -> f64) -> bool {
        if stored.to_bits() == rounded.to_bits() {
            return true;
        }
        let slack = self.absolute + self.relative * stored.abs();
        let moved = (stored - rounded).abs();
        slack > 0.0 && moved <= slack * (1.0 + 1e-6) && spacing() - moved > slack * (1.0 + 1e-6)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ValueType {
    F16,
    F32,
    F64,
    I32,
    I64,
    /// Strings, each ended by a zero byte.
    Text,
}

impl ValueType {
    pub(crate) fn width(self) -> usize {
        match self {
            Self::Text => 1,
            Self::F16 => 2,
            Self::F32 | Self::I32 => 4,
            Self::F64 | Self::I64 => 8,
        }
    }

    /// The narrower float type that holds every value exactly.
    pub(crate) fn exact_for(values: &[f64]) -> Self {
        let fits = |value: &f64| widen(narrow(*value)).to_bits() == value.to_bits();
        if values.iter().all(fits) {
            Self::F32
        } else {
            Self::F64
        }
    }

    pub(crate) fn check_length(self, bytes: &[u8]) -> Result<()> {
        let length = bytes.len();
        let width = self.width();
        if length.is_multiple_of(width) {
            return Ok(());
        }
        Err(Error::corrupt(format!(
            "an array of {length} bytes cannot hold values of {width} bytes each"
        )))
    }

    /// Reads little-endian values. Text has none.
    pub(crate) fn read(self, bytes: &[u8]) -> Vec<f64> {
        fn each<const N: usize>(bytes: &[u8], read: impl Fn([u8; N]) -> f64) -> Vec<f64> {
            bytes
                .as_chunks()
                .0
                .iter()
                .map(|chunk| read(*chunk))
                .collect()
        }
        match self {
            Self::F16 => each(bytes, |chunk| half(u16::from_le_bytes(chunk))),
            Self::F32 => each(bytes, |chunk| widen(f32::from_le_bytes(chunk))),
            Self::F64 => each(bytes, f64::from_le_bytes),
            Self::I32 => each(bytes, |chunk| i32::from_le_bytes(chunk).into()),
            Self::I64 => each(bytes, |chunk| i64::from_le_bytes(chunk) as f64),
            Self::Text => Vec::new(),
        }
    }

    /// Whether `read` loses nothing, which 64-bit integers beyond 2^53 would.
    pub(crate) fn reads_exactly(self, bytes: &[u8]) -> bool {
        let fits = |chunk: &[u8; 8]| i64::from_le_bytes(*chunk).unsigned_abs() <= 1 << 53;
        match self {
            Self::I64 => bytes.as_chunks().0.iter().all(fits),
            _ => self != Self::Text,
        }
    }

    /// Writes little-endian values; `None` if the type would add an error.
    pub(crate) fn write(self, values: &[f64], slack: Slack) -> Option<Vec<u8>> {
        fn each<const N: usize>(
            values: &[f64],
            write: impl Fn(f64) -> ([u8; N], bool),
        ) -> Option<Vec<u8>> {
            let mut faithful = true;
            let chunks = values.iter().map(|&value| {
                let (chunk, fits) = write(value);
                faithful &= fits;
                chunk
            });
            let bytes = chunks.collect::<Vec<_>>().into_flattened();
            faithful.then_some(bytes)
        }
        match self {
            Self::F64 => each(values, |value| (value.to_le_bytes(), true)),
            Self::F32 => each(values, |value| {
                let float = narrow(value);
                let spacing = || f64::from(float.abs() - float.abs().next_down());
                (
                    float.to_le_bytes(),
                    slack.allows(value, widen(float), spacing),
                )
            }),
            Self::I32 => each(values, |value| {
                let integer = value.round() as i32;
                (
                    integer.to_le_bytes(),
                    slack.allows(value, integer.into(), || 1.0),
                )
            }),
            Self::I64 => each(values, |value| {
                let integer = value.round() as i64;
                (
                    integer.to_le_bytes(),
                    slack.allows(value, integer as f64, || 1.0),
                )
            }),
            Self::F16 | Self::Text => None,
        }
    }
}

fn half(bits: u16) -> f64 {
    let exponent = i32::from(bits >> 10 & 31);
    let fraction = f64::from(bits & 1023);
    let magnitude = match exponent {
        0 => fraction * 2f64.powi(-24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => (1024.0 + fraction) * 2f64.powi(exponent - 25),
    };
    if bits >> 15 == 1 {
        -magnitude
    } else {
        magnitude
    }
}
