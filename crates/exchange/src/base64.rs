//! Base64, and the line breaks that writers and editors put into it.

use aird_format::{Error, Result};
use base64_simd::STANDARD;

use crate::{limits, xml::at_byte};

/// More irregular text than this is kept verbatim.
const MOST_LINE_RUNS: usize = 256;

/// So many lines of one width, each followed by the separator.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Line<'a> {
    pub(crate) width: usize,
    pub(crate) count: usize,
    pub(crate) separator: &'a [u8],
}

pub(crate) struct Decoded<'a> {
    pub(crate) bytes: Vec<u8>,
    /// Empty for one unbroken line.
    pub(crate) lines: Vec<Line<'a>>,
    /// Whether `encode` gives the same text back.
    pub(crate) reproducible: bool,
}

/// Decodes an element's content, which starts at `offset` in the file.
pub(crate) fn decode(text: &[u8], offset: u64) -> Result<Decoded<'_>> {
    if let Ok(bytes) = STANDARD.decode_to_vec(text) {
        return Ok(Decoded {
            bytes,
            lines: Vec::new(),
            reproducible: true,
        });
    }
    let mut joined = Vec::with_capacity(text.len());
    let mut lines: Vec<Line> = Vec::new();
    let mut rest = text;
    while !rest.is_empty() {
        let is_digit = |byte: &&u8| byte.is_ascii_alphanumeric() || b"+/=".contains(byte);
        let (digits, after) = rest.split_at(rest.iter().take_while(is_digit).count());
        let separator = &after[..separator_length(after)];
        if let ([], [stray, ..]) = (separator, after) {
            let cause = format!("bad base64: found '{}'", stray.escape_ascii());
            return Err(at_byte(
                Error::corrupt(cause),
                offset,
                text.len() - after.len(),
            ));
        }
        joined.extend_from_slice(digits);
        let width = digits.len();
        let room = lines.len() <= MOST_LINE_RUNS;
        match lines.last_mut() {
            Some(line) if (line.width, line.separator) == (width, separator) => line.count += 1,
            _ if room => lines.push(Line {
                width,
                count: 1,
                separator,
            }),
            _ => {}
        }
        rest = &after[separator.len()..];
    }
    let reproducible = lines.len() <= MOST_LINE_RUNS && STANDARD.check(&joined).is_ok();
    let length = base64_simd::forgiving_decode_inplace(&mut joined).map(|bytes| bytes.len());
    let misshapen = Error::corrupt("bad base64: its length or padding is wrong");
    joined.truncate(length.map_err(|_| at_byte(misshapen, offset, 0))?);
    Ok(Decoded {
        bytes: joined,
        lines,
        reproducible,
    })
}

fn separator_length(text: &[u8]) -> usize {
    const IGNORED: [&[u8]; 12] = [
        b"\n",
        b" ",
        b"\r",
        b"\t",
        b"&#13;",
        b"&#10;",
        b"&#xD;",
        b"&#xA;",
        b"&#xd;",
        b"&#xa;",
        b"<![CDATA[",
        b"]]>",
    ];
    let mut rest = text;
    while let Some(after) = IGNORED.iter().find_map(|piece| rest.strip_prefix(*piece)) {
        rest = after;
    }
    text.len() - rest.len()
}

pub(crate) fn encoded_length(bytes: usize) -> usize {
    bytes.div_ceil(3) * 4
}

/// Encodes `bytes`, broken into `lines` if those add up to the same length.
pub(crate) fn encode(bytes: &[u8], lines: &[Line]) -> Vec<u8> {
    let text: Vec<u8> = STANDARD.encode_type(bytes);
    let total = |size: fn(&Line) -> usize| {
        let sizes = lines
            .iter()
            .map(|line| size(line).saturating_mul(line.count));
        sizes.fold(0, usize::saturating_add)
    };
    let separators = total(|line| line.separator.len().max(1));
    if lines.is_empty()
        || total(|line| line.width) != text.len()
        || separators > limits::RECORD_BYTES
    {
        return text;
    }
    let mut broken = Vec::with_capacity(text.len() + separators);
    let mut rest = &text[..];
    for line in lines
        .iter()
        .flat_map(|line| std::iter::repeat_n(line, line.count))
    {
        let (digits, after) = rest.split_at(line.width);
        broken.extend_from_slice(digits);
        broken.extend_from_slice(line.separator);
        rest = after;
    }
    broken
}
