//! Turns a source's text into markup, and markup into text, by replacing parts of it.

use std::{borrow::Cow, ops::Range};

use aird_format::{Error, Result};

use super::{MARK, check_length, integer};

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
