//! Mascot generic format.

pub(crate) mod compose;
mod meta;
mod peak;
mod read;
mod restore;
mod split;
pub(crate) mod subset;

pub use compose::mgf_text;
pub(crate) use meta::{Header, details};
pub(crate) use read::read;
pub(crate) use restore::restore;
pub(crate) use split::Splitter;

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

#[derive(Clone, Copy, PartialEq)]
enum Line<'a> {
    Begin,
    End,
    /// Blank or a comment.
    Nothing,
    Parameter(&'a [u8], &'a [u8]),
    /// A peak, if it is anything.
    Other,
}

fn classify(line: &[u8]) -> Line<'_> {
    // Files joined end to end have byte-order marks in the middle.
    let line = crate::text::without_bom(line).trim_ascii();
    match line.first() {
        Some(b'0'..=b'9' | b'.' | b'-' | b'+') => Line::Other,
        None | Some(b'#' | b';' | b'!' | b'/' | 0x1a) => Line::Nothing,
        _ if line.eq_ignore_ascii_case(b"BEGIN IONS") => Line::Begin,
        _ if line.eq_ignore_ascii_case(b"END IONS") => Line::End,
        _ => memchr::memchr(b'=', line).map_or(Line::Other, |at| {
            Line::Parameter(line[..at].trim_ascii(), line[at + 1..].trim_ascii())
        }),
    }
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
