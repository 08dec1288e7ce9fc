//! Mascot generic format.

pub(crate) mod compose;
mod key;
mod meta;
mod peak;
mod read;
mod restore;
mod rule;
mod split;
mod style;
pub(crate) mod subset;
mod value;

pub use compose::mgf_text;
pub(crate) use meta::{Header, details};
pub(crate) use read::read;
pub(crate) use restore::restore;
pub(crate) use split::Splitter;
pub(crate) use value::scan as first_scan;

use crate::text::number;

/// Lines with their ends, which may be LF, CRLF or a lone CR.
fn lines(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let length = match memchr::memchr2(b'\n', b'\r', text) {
            Some(at) if text[at..].starts_with(b"\r\n") => at + 2,
            Some(at) => at + 1,
            None => text.len(),
        };
        text.split_off(..length).filter(|line| !line.is_empty())
    })
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Line<'a> {
    Begin,
    End,
    /// Blank, a comment, or a remark such as `Num Peaks: 3`.
    Text,
    /// A key and its value.
    Parameter(&'a [u8], &'a [u8]),
    /// A peak, if it is anything.
    Other,
}

fn classify(line: &[u8]) -> Line<'_> {
    // Files joined end to end have byte-order marks in the middle.
    let line = crate::text::without_bom(line).trim_ascii();
    let starts_like_peak = match line.first() {
        None | Some(b'#' | b';' | b'!' | b'/' | 0x1a) => return Line::Text,
        Some(first) => matches!(first, b'0'..=b'9' | b'.' | b'-' | b'+'),
    };
    if let Some(at) = memchr::memchr(b'=', line) {
        let key = line[..at].trim_ascii();
        if !starts_like_peak || is_name(key) {
            return Line::Parameter(key, line[at + 1..].trim_ascii());
        }
    }
    if starts_like_peak {
        Line::Other
    } else if line.eq_ignore_ascii_case(b"BEGIN IONS") {
        Line::Begin
    } else if line.eq_ignore_ascii_case(b"END IONS") {
        Line::End
    } else if memchr::memchr(b':', line).is_some_and(|at| is_name(&line[..at])) {
        Line::Text
    } else {
        Line::Other
    }
}

/// Tells a name such as `1/K0` from the start of an annotated or damaged peak, which has a number
/// as one of its first two words.
fn is_name(text: &[u8]) -> bool {
    let has_number = words(text).take(2).any(|word| number(word).is_some());
    !has_number && text.iter().any(u8::is_ascii_alphabetic)
}

fn words(text: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> {
    text.split(u8::is_ascii_whitespace)
        .filter(|word| !word.is_empty())
}

/// Names a record for a message.
fn label(text: &[u8], position: usize) -> String {
    let title = lines(text)
        .take(1000)
        .find_map(|line| match classify(line) {
            Line::Parameter(key, title) if key.eq_ignore_ascii_case(b"TITLE") => Some(title),
            _ => None,
        });
    let id = title.map_or_else(|| format!("index={position}"), crate::text::excerpt);
    format!("spectrum \"{id}\"")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_and_remarks_are_told_from_peaks() {
        for (line, expected) in [
            ("1/K0=0.92", Line::Parameter(b"1/K0", b"0.92")),
            ("13C label = 1", Line::Parameter(b"13C label", b"1")),
            ("Num Peaks: 3", Line::Text),
            ("100.5 20 error=0.1", Line::Other),
            ("100.5 b2=1", Line::Other),
            ("1x0.5 20 error=0.1", Line::Other),
            ("100.5=20", Line::Other),
            ("x00.5 20 note: b2", Line::Other),
            ("150.5 1x0", Line::Other),
        ] {
            assert_eq!(classify(line.as_bytes()), expected, "{line}");
        }
    }
}
