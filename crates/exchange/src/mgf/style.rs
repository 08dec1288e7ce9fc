//! The ways in which programs spell the numbers of a peak line.

use std::{fmt, io::Write};

use crate::{markup::integer, text::number};

const MOST_DECIMALS: usize = 30;

/// A number, and how the source spelled it.
pub(super) struct Sample<'a> {
    pub(super) value: f64,
    pub(super) text: &'a [u8],
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    Shortest,
    /// The shortest, but with `.0` on whole numbers.
    Pointed,
    Decimals(usize),
    /// So many decimals, then an exponent with a sign and two digits.
    Scientific(usize),
    /// Nothing for 1, which is the intensity of a line that has none.
    Absent,
}

impl Style {
    /// The style that spells most of the samples as the source did.
    pub(super) fn of(samples: &[Sample]) -> Self {
        let decimals = samples.first().map_or(0, |first| decimals_in(first.text));
        // Among equals the last wins, so the more general styles come later.
        let styles = [
            Self::Absent,
            Self::Scientific(decimals),
            Self::Decimals(decimals),
            Self::Pointed,
            Self::Shortest,
        ];
        let best = styles.into_iter().max_by_key(|style| style.hits(samples));
        best.unwrap_or(Self::Shortest)
    }

    fn hits(self, samples: &[Sample]) -> usize {
        let mut spelled = Vec::new();
        let mut hits = 0;
        for sample in samples {
            spelled.clear();
            self.write(&mut spelled, sample.value);
            hits += usize::from(spelled == sample.text);
        }
        hits
    }

    /// Falls back on the shortest spelling where the style would change the value.
    pub(super) fn write(self, text: &mut Vec<u8>, value: f64) {
        let start = text.len();
        let _ = match self {
            Self::Absent if value == 1.0 => return,
            Self::Pointed if value.fract() == 0.0 => write!(text, "{value}.0"),
            Self::Decimals(decimals) => write!(text, "{value:.decimals$}"),
            Self::Scientific(decimals) => write_scientific(text, value, decimals),
            _ => return write_shortest(text, value),
        };
        if number(&text[start..]) != Some(value) {
            text.truncate(start);
            write_shortest(text, value);
        }
    }

    /// Parses the code that `Display` writes.
    pub(super) fn parse(code: &[u8]) -> Option<Self> {
        let (letter, digits) = code.split_first()?;
        match (letter, integer(digits)) {
            (b's', _) if digits.is_empty() => Some(Self::Shortest),
            (b'p', _) if digits.is_empty() => Some(Self::Pointed),
            (b'a', _) if digits.is_empty() => Some(Self::Absent),
            (b'f', Some(decimals @ ..=MOST_DECIMALS)) => Some(Self::Decimals(decimals)),
            (b'e', Some(decimals @ ..=MOST_DECIMALS)) => Some(Self::Scientific(decimals)),
            _ => None,
        }
    }
}

impl fmt::Display for Style {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Shortest => f.write_str("s"),
            Self::Pointed => f.write_str("p"),
            Self::Absent => f.write_str("a"),
            Self::Decimals(decimals) => write!(f, "f{decimals}"),
            Self::Scientific(decimals) => write!(f, "e{decimals}"),
        }
    }
}

fn decimals_in(text: &[u8]) -> usize {
    let fraction = text.split(|&byte| byte == b'.').nth(1).unwrap_or_default();
    let digits = fraction.iter().take_while(|byte| byte.is_ascii_digit());
    digits.count().min(MOST_DECIMALS)
}

fn write_shortest(text: &mut Vec<u8>, value: f64) {
    let _ = write!(text, "{value}");
}

/// As C's `%e`, whose exponent Rust has no format for.
fn write_scientific(text: &mut Vec<u8>, value: f64, decimals: usize) -> std::io::Result<()> {
    let plain = format!("{value:.decimals$e}");
    let (digits, exponent) = plain.split_once('e').unwrap_or((&plain, "0"));
    write!(
        text,
        "{digits}e{:+03}",
        exponent.parse::<i32>().unwrap_or(0)
    )
}
