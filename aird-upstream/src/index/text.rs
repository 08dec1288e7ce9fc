//! JSON in whatever encoding it was saved. AirdPro uses the code page of its Windows.

use aird_format::{Error, Result};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{BIG5, Encoding, GBK, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use serde::de::DeserializeOwned;

use super::lists::with_budget;

/// The most strings that are searched for the code page.
const SAMPLED_STRINGS: usize = 1000;

pub(super) fn parse<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    let parse_as = |encoding: &'static Encoding| {
        // `decode` lets a byte-order mark overrule the encoding.
        let text = encoding.decode(bytes).0;
        with_budget(|| serde_json::from_str(&text).map_err(Error::corrupt))
    };
    match bytes {
        [0xff, 0xfe, ..] | [_, 0, ..] => parse_as(UTF_16LE),
        [0xfe, 0xff, ..] | [0, ..] => parse_as(UTF_16BE),
        _ if str::from_utf8(bytes).is_ok() => parse_as(UTF_8),
        // In the East Asian code pages a character's second byte can be a backslash, so a wrong
        // guess may break the syntax as well as a name.
        _ => parse_as(guess_code_page(bytes)).or_else(|error| {
            [GBK, SHIFT_JIS, BIG5, WINDOWS_1252]
                .into_iter()
                .find_map(|encoding| parse_as(encoding).ok())
                .ok_or(error)
        }),
    }
}

fn guess_code_page(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let strings = bytes.split(|&byte| byte == b'"');
    for string in strings.filter(|s| !s.is_ascii()).take(SAMPLED_STRINGS) {
        detector.feed(string, false);
        detector.feed(b" ", false);
    }
    detector.feed(&[], true);
    detector.guess(None, Utf8Detection::Deny)
}
