//! The PSI-MS terms that say what an array is and how it is encoded.

use aird_format::{Error, Result};

use super::param::Param;
use crate::{
    array::{
        Compression::{self, Zlib, Zstd},
        Encoding, Prediction, Transform, ValueType,
    },
    text::excerpt,
};

pub(super) const MZ: u32 = 1000514;
pub(super) const INTENSITY: u32 = 1000515;
pub(super) const TIME: u32 = 1000595;
pub(super) const WAVELENGTH: u32 = 1000617;
pub(super) const NON_STANDARD: u32 = 1000786;
/// Sampled noise has a length of its own.
pub(super) const SAMPLED_NOISE: std::ops::RangeInclusive<u32> = 1002743..=1002745;

/// The imaging vocabulary's "external data" and "external offset".
const EXTERNAL_ARRAY: [&[u8]; 2] = [b"IMS:1000101", b"IMS:1000102"];

const OTHER_KINDS: [u32; 25] = [
    1000516, 1002478, 1003143, 1000517, 1002529, 1002530, 1002742, 1002743, 1002744, 1002745,
    1000820, 1000821, 1000822, 1003157, 1003158, 1002893, 1003008, 1003006, 1003155, 1003153,
    1002477, 1003156, 1003007, 1002816, 1003154,
];

const VALUE_TYPES: [(u32, ValueType, &str); 6] = [
    (1000521, ValueType::F32, "32-bit float"),
    (1000523, ValueType::F64, "64-bit float"),
    (1000519, ValueType::I32, "32-bit integer"),
    (1000522, ValueType::I64, "64-bit integer"),
    (1001479, ValueType::Text, "null-terminated ASCII string"),
    (1000520, ValueType::F16, "16-bit float"),
];

#[rustfmt::skip]
const COMPRESSIONS: [(u32, Transform, Compression, &str); 17] = [
    (1000576, Transform::None, Compression::None, "no compression"),
    (1000574, Transform::None, Zlib, "zlib compression"),
    (1003780, Transform::None, Zstd, "zstd compression"),
    (1002312, Transform::Linear, Compression::None, "MS-Numpress linear prediction compression"),
    (1002313, Transform::Pic, Compression::None, "MS-Numpress positive integer compression"),
    (1002314, Transform::Slof, Compression::None, "MS-Numpress short logged float compression"),
    (1002746, Transform::Linear, Zlib, "MS-Numpress linear prediction compression followed by zlib compression"),
    (1002747, Transform::Pic, Zlib, "MS-Numpress positive integer compression followed by zlib compression"),
    (1002748, Transform::Slof, Zlib, "MS-Numpress short logged float compression followed by zlib compression"),
    (1003783, Transform::Linear, Zstd, "MS-Numpress linear prediction compression followed by zstd compression"),
    (1003784, Transform::Pic, Zstd, "MS-Numpress positive integer compression followed by zstd compression"),
    (1003785, Transform::Slof, Zstd, "MS-Numpress short logged float compression followed by zstd compression"),
    (1003781, Transform::Shuffled, Zstd, "byte-shuffled zstd compression"),
    (1003782, Transform::Dictionary, Zstd, "dictionary-encoded zstd compression"),
    (1003088, Transform::Truncated, Zlib, "truncation and zlib compression"),
    (1003089, Transform::Predicted(Prediction::Delta), Zlib, "truncation, delta prediction and zlib compression"),
    (1003090, Transform::Predicted(Prediction::Linear), Zlib, "truncation, linear prediction and zlib compression"),
];

pub(super) fn describes_encoding(param: &Param) -> bool {
    VALUE_TYPES.iter().any(|known| known.0 == param.term)
        || COMPRESSIONS.iter().any(|known| known.0 == param.term)
}

pub(super) fn states_compression(params: &[Param]) -> bool {
    params
        .iter()
        .any(|param| COMPRESSIONS.iter().any(|known| known.0 == param.term))
}

/// The term that says what an array holds, even one newer than our list.
pub(super) fn kind<'a>(params: &[Param<'a>]) -> Option<Param<'a>> {
    let candidates = || {
        params
            .iter()
            .filter(|p| !p.is_user && !describes_encoding(p))
    };
    let is_main = |p: &&Param| [MZ, INTENSITY, TIME, WAVELENGTH].contains(&p.term);
    let is_known = |p: &&Param| p.term == NON_STANDARD || OTHER_KINDS.contains(&p.term);
    (candidates().find(is_main))
        .or_else(|| candidates().find(is_known))
        .or_else(|| candidates().find(|p| p.name.ends_with(b"array")))
        .or_else(|| candidates().next())
        .copied()
}

/// Collects every term, since older files state Numpress and zlib apart.
pub(super) fn encoding(params: &[Param], is_empty: bool) -> Result<Encoding> {
    let mut value = None;
    let mut transform = Transform::None;
    let mut compression = Compression::None;
    let mut conflict = false;
    for param in params.iter().filter(|param| !param.is_user) {
        if let Some(known) = VALUE_TYPES.iter().find(|known| known.0 == param.term) {
            conflict |= value.replace(known.1).is_some_and(|other| other != known.1);
        } else if let Some(known) = COMPRESSIONS.iter().find(|known| known.0 == param.term) {
            if known.1 != Transform::None {
                transform = known.1;
            }
            if known.2 != Compression::None {
                compression = known.2;
            }
        } else if matches!(param.term, 1003826 | 1002841..=1002843) {
            return Err(refuse(param, "keeps its values outside the array"));
        } else if EXTERNAL_ARRAY.contains(&param.accession) && param.value != b"false" {
            return Err(Error::unsupported(
                "this is imzML, whose points lie in an .ibd file beside it; convert it to mzML first",
            ));
        } else if param.name.ends_with(b"compression") || param.name.ends_with(b"encoding") {
            return Err(refuse(
                param,
                "is an encoding that this release does not know",
            ));
        }
    }
    let value = match value {
        _ if transform.is_numpress() => ValueType::F64,
        Some(value) if !conflict => value,
        _ if is_empty => ValueType::F64,
        Some(_) => return Err(Error::corrupt("an array states two value types")),
        None => {
            return Err(Error::corrupt(
                "an array states no value type, such as 64-bit float",
            ));
        }
    };
    Ok(Encoding {
        value,
        transform,
        compression,
    })
}

fn refuse(param: &Param, reason: &str) -> Error {
    let accession = excerpt(param.accession);
    let name = excerpt(param.name);
    Error::unsupported(format!("{accession} ({name}) {reason}"))
}

/// The number and name of the terms that state an encoding.
pub(super) fn stating(encoding: Encoding) -> impl Iterator<Item = (u32, &'static str)> {
    let value = VALUE_TYPES.iter().find(|known| known.1 == encoding.value);
    let pair = (encoding.transform, encoding.compression);
    let compression = COMPRESSIONS.iter().find(|known| (known.1, known.2) == pair);
    let value = value.map(|known| (known.0, known.2));
    value
        .into_iter()
        .chain(compression.map(|known| (known.0, known.3)))
}
