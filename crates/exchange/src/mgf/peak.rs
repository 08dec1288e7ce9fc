//! One peak line, taken apart so that its layout can be learnt.

use super::value::column_charge;
use crate::text::number;

/// A line is `indent`, `mz_text`, `gap`, `intensity_text`, `rest`.
#[derive(Clone, Copy)]
pub(super) struct Peak<'a> {
    pub(super) mz: f64,
    pub(super) intensity: f64,
    pub(super) charge: Option<i32>,
    pub(super) indent: &'a [u8],
    pub(super) mz_text: &'a [u8],
    pub(super) gap: &'a [u8],
    pub(super) intensity_text: &'a [u8],
    /// Any further columns, and the end of the line.
    pub(super) rest: &'a [u8],
}

impl<'a> Peak<'a> {
    pub(super) fn parse(line: &'a [u8]) -> Option<Self> {
        let (indent, rest) = split_space(line);
        let (mz_text, rest) = split_word(rest);
        let (gap, rest) = split_space(rest);
        let (intensity_text, rest) = split_word(rest);
        let intensity = match intensity_text {
            // The format lets a peak be its m/z alone.
            [] => 1.0,
            text => number(text)?,
        };
        let charge = match rest.trim_ascii() {
            [] => None,
            column => column_charge(column),
        };
        Some(Self {
            mz: number(mz_text)?,
            intensity,
            charge,
            indent,
            mz_text,
            gap,
            intensity_text,
            rest,
        })
    }
}

fn split_space(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(
        text.iter()
            .take_while(|byte| matches!(byte, b' ' | b'\t'))
            .count(),
    )
}

fn split_word(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(
        text.iter()
            .take_while(|byte| !byte.is_ascii_whitespace())
            .count(),
    )
}
