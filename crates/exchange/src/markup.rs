//! A record's markup: the source's text, less what export can recompute.
//!
//! A length attribute that was right becomes byte 1. An array's base64 becomes a [`Slot`].

use std::{borrow::Cow, io::Write, ops::Range};

use aird_format::{Array, Error, MAX_MARKUP_BYTES, Result};

use crate::{base64::Line, record::Points, text::number};

/// XML and MGF have no use for bytes 1 to 3, so these cannot be mistaken for the source's text.
pub(crate) const MARK: u8 = 1;
pub(crate) const FIELD: u8 = 2;
const VERBATIM: u8 = 3;

/// The array that lets per-point data in the markup follow its points through sorting.
pub(crate) const POSITIONS: &str = "source position";

pub(crate) fn damaged() -> Error {
    Error::corrupt("the stored markup does not match the stored points")
}

pub(crate) fn integer(text: &[u8]) -> Option<usize> {
    str::from_utf8(text.trim_ascii()).ok()?.parse().ok()
}

/// The array to add where storage might move or drop points that the markup says more about.
pub(crate) fn positions_if_needed(x: &[f64], y: &[f64]) -> Option<Array> {
    let stays = x.is_sorted_by(|a, b| a < b) && !y.contains(&0.0);
    (!stays).then(|| Array::new(POSITIONS, (0..x.len()).map(|at| at as f64).collect()))
}

/// Where each point stood in the source.
pub(crate) fn source_positions(points: &Points) -> Vec<usize> {
    match points.others.last().filter(|array| is_positions(array)) {
        Some(array) => array.values.iter().map(|&at| at as usize).collect(),
        None => (0..points.x.len()).collect(),
    }
}

pub(crate) fn is_positions(array: &Array) -> bool {
    array.name == POSITIONS && array.accession.is_none()
}

/// Which of a record's arrays fills a slot.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u8)]
pub(crate) enum Role {
    /// m/z, wavelength or time.
    X = b'x',
    Y = b'y',
    /// X and Y, interleaved.
    Pairs = b'p',
    /// The next of the further arrays.
    Other = b'o',
    /// One value per point that the model cannot hold, such as a string.
    Verbatim = b'v',
}

/// What stands for an array's text: byte 1, the role, any Numpress fixed point, then for each
/// run of like lines byte 2 and `width,count:separator`, then any verbatim text after byte 3.
pub(crate) struct Slot<'a> {
    pub(crate) role: Role,
    pub(crate) fixed_point: Option<f64>,
    pub(crate) lines: Vec<Line<'a>>,
    /// The source's text, where encoding the values again would not give it back.
    pub(crate) verbatim: Option<&'a [u8]>,
}

impl<'a> Slot<'a> {
    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = vec![MARK, self.role as u8];
        if let Some(fixed_point) = self.fixed_point {
            bytes.extend(crate::text::shortest(fixed_point).bytes());
        }
        if let Some(text) = self.verbatim {
            bytes.push(VERBATIM);
            bytes.extend_from_slice(text);
            return bytes;
        }
        for line in &self.lines {
            let _ = write!(bytes, "\x02{},{}:", line.width, line.count);
            bytes.extend_from_slice(line.separator);
        }
        bytes
    }

    /// `None` for an array that stayed in the markup as it was.
    pub(crate) fn parse(content: &'a [u8]) -> Result<Option<Self>> {
        let [MARK, letter, rest @ ..] = content else {
            return Ok(None);
        };
        let roles = [Role::X, Role::Y, Role::Pairs, Role::Other, Role::Verbatim];
        let role = roles.into_iter().find(|role| *role as u8 == *letter);
        let mut halves = rest.splitn(2, |&byte| byte == VERBATIM);
        let mut fields = halves.next().unwrap_or_default().split(|&b| b == FIELD);
        let fixed_point = fields.next().and_then(number);
        let line = |field: &'a [u8]| {
            let mut parts = field.splitn(3, |byte| b",:".contains(byte));
            Some(Line {
                width: integer(parts.next()?).filter(|&width| width <= 1 << 30)?,
                count: integer(parts.next()?)?,
                separator: parts.next()?,
            })
        };
        Ok(Some(Self {
            role: role.ok_or_else(damaged)?,
            fixed_point,
            lines: fields
                .map(line)
                .collect::<Option<_>>()
                .ok_or_else(damaged)?,
            verbatim: halves.next(),
        }))
    }
}

/// Replacements in a text, given in any order, that do not overlap.
#[derive(Default)]
pub(crate) struct Edits<'a>(Vec<(Range<usize>, Cow<'a, [u8]>)>);

impl<'a> Edits<'a> {
    pub(crate) fn replace(&mut self, span: Range<usize>, with: impl Into<Cow<'a, [u8]>>) {
        self.0.push((span, with.into()));
    }

    pub(crate) fn insert(&mut self, position: usize, text: impl Into<Cow<'a, [u8]>>) {
        self.replace(position..position, text);
    }

    /// Takes a length out of the markup if it is `actual`, and says whether it was.
    pub(crate) fn remove_length(
        &mut self,
        text: &[u8],
        span: &Range<usize>,
        actual: usize,
    ) -> bool {
        let stated = &text[span.clone()];
        let right = integer(stated) == Some(actual);
        // Padding and signs would not come back.
        if right && stated.len() == actual.max(1).ilog10() as usize + 1 {
            self.replace(span.clone(), &[MARK]);
        }
        right
    }

    /// Writes a length, unless the source's own spelling stayed and `keep_stated` is set.
    pub(crate) fn restore_length(
        &mut self,
        markup: &[u8],
        span: &Option<Range<usize>>,
        actual: usize,
        keep_stated: bool,
    ) {
        if let Some(span) = span
            && (markup[span.clone()] == [MARK] || !keep_stated)
        {
            self.replace(span.clone(), actual.to_string().into_bytes());
        }
    }

    fn length_after(&self, text: &[u8]) -> usize {
        let added: usize = self.0.iter().map(|(_, with)| with.len()).sum();
        let removed: usize = self.0.iter().map(|(span, _)| span.len()).sum();
        (text.len() + added).saturating_sub(removed)
    }

    pub(crate) fn apply(mut self, text: &[u8]) -> Vec<u8> {
        self.0.sort_by_key(|(span, _)| (span.start, span.end));
        let mut result = Vec::with_capacity(self.length_after(text));
        let mut position = 0;
        for (span, with) in self.0 {
            result.extend_from_slice(&text[position..span.start.max(position)]);
            result.extend_from_slice(&with);
            position = span.end.max(position);
        }
        result.extend_from_slice(&text[position..]);
        result
    }

    /// Turns a record's text, found at `offset`, into its markup.
    pub(crate) fn into_markup(self, text: &[u8], offset: u64) -> Result<Vec<u8>> {
        check_length(self.length_after(text), offset)?;
        let markup = self.apply(text);
        if memchr::memchr(0, &markup).is_some() {
            let position = memchr::memchr(0, text).unwrap_or(0);
            let error = Error::corrupt("the text is damaged: it holds zero bytes");
            return Err(crate::xml::at_byte(error, offset, position));
        }
        Ok(markup)
    }
}

pub(crate) fn check_length(length: usize, offset: u64) -> Result<()> {
    if length <= MAX_MARKUP_BYTES {
        return Ok(());
    }
    Err(Error::limit(format!(
        "byte {offset}: the text around the points is longer than the limit of {} MiB",
        MAX_MARKUP_BYTES >> 20
    )))
}
