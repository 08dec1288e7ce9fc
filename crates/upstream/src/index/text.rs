//! JSON in whatever encoding it was saved. AirdPro uses the code page of its Windows.

use aird_format::{Error, ErrorKind, Result};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{BIG5, CoderResult, Encoding, GBK, SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1252};
use serde::de::DeserializeOwned;

use super::{check_size, lists::with_budget};

/// How many strings, and how much of each, the code page is guessed from.
const SAMPLED_STRINGS: usize = 100;
const SAMPLED_BYTES: usize = 4096;

pub(super) fn parse<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    let parse_text =
        |text: &str| with_budget(|| serde_json::from_str(text).map_err(Error::corrupt));
    let parse_as = |encoding| parse_text(&transcode(bytes, encoding)?);
    match (bytes, str::from_utf8(bytes)) {
        ([0xff, 0xfe, ..] | [_, 0, ..], _) => parse_as(UTF_16LE),
        ([0xfe, 0xff, ..] | [0, ..], _) => parse_as(UTF_16BE),
        (_, Ok(text)) => parse_text(text.trim_start_matches('\u{feff}')),
        // In the East Asian code pages a character's second byte can be a backslash, so a wrong
        // guess may break the syntax as well as a name.
        _ => parse_as(guess_code_page(bytes)).or_else(|error| {
            [GBK, SHIFT_JIS, BIG5, WINDOWS_1252]
                .into_iter()
                .filter(|_| error.kind() == ErrorKind::Corrupt)
                .find_map(|encoding| parse_as(encoding).ok())
                .ok_or(error)
        }),
    }
}

/// Piece by piece, since decoding at once reserves three times the input. A byte-order mark
/// overrules `encoding`.
fn transcode(mut bytes: &[u8], encoding: &'static Encoding) -> Result<String> {
    let mut decoder = encoding.new_decoder();
    let mut text = String::new();
    let mut piece = String::with_capacity(1 << 16);
    loop {
        let (outcome, read, _) = decoder.decode_to_string(bytes, &mut piece, true);
        check_size(text.len() + piece.len())?;
        text.push_str(&piece);
        if outcome == CoderResult::InputEmpty {
            return Ok(text);
        }
        piece.clear();
        bytes = &bytes[read..];
    }
}

fn guess_code_page(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let strings = bytes.split(|&byte| byte == b'"');
    for string in strings.filter(|s| !s.is_ascii()).take(SAMPLED_STRINGS) {
        detector.feed(&string[..string.len().min(SAMPLED_BYTES)], false);
        detector.feed(b" ", false);
    }
    detector.feed(&[], true);
    detector.guess(None, Utf8Detection::Deny)
}
