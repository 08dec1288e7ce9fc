//! Peak lines, and the rule that stands for a run of them in the markup.

use std::io::Write;

use aird_format::Result;

use super::meta::charge;
use crate::{
    markup::{FIELD, damaged, integer},
    text::number,
};

/// A line taken apart: `indent`, m/z, `gap`, intensity, `rest`.
#[derive(Clone, Copy)]
pub(super) struct Peak<'a> {
    pub(super) mz: f64,
    pub(super) intensity: f64,
    pub(super) charge: Option<i32>,
    indent: &'a [u8],
    numbers: [&'a [u8]; 2],
    gap: &'a [u8],
    /// Any further columns, and the end of the line.
    pub(super) rest: &'a [u8],
}

impl<'a> Peak<'a> {
    pub(super) fn parse(line: &'a [u8]) -> Option<Self> {
        let mut rest = line;
        let mut take = |wanted: fn(&u8) -> bool| {
            let (taken, after) = rest.split_at(rest.iter().take_while(|byte| wanted(byte)).count());
            rest = after;
            taken
        };
        let (space, word) = (
            |byte: &u8| b" \t".contains(byte),
            |byte: &u8| !byte.is_ascii_whitespace(),
        );
        let (indent, mz, gap, intensity) = (take(space), take(word), take(space), take(word));
        Some(Self {
            mz: number(mz)?,
            // The format lets a peak be its m/z alone.
            intensity: if intensity.is_empty() {
                1.0
            } else {
                number(intensity)?
            },
            charge: Some(rest.trim_ascii())
                .filter(|column| !column.is_empty())
                .and_then(charge),
            indent,
            numbers: [mz, intensity],
            gap,
            rest,
        })
    }

    /// Writes this line's layout and further columns with other numbers.
    pub(super) fn write_with(&self, text: &mut Vec<u8>, mz: f64, intensity: f64) {
        let Some(mut rule) = Rule::of(&[*self]) else {
            return;
        };
        (rule.charge, rule.end) = (None, self.rest);
        rule.write(text, mz, intensity, 0.0);
    }
}

/// How a number is spelled.
#[derive(Clone, Copy, PartialEq)]
enum Style {
    Shortest,
    /// The shortest, but with `.0` on whole numbers.
    Pointed,
    Decimals(usize),
    /// So many decimals, then an exponent with a sign and two digits.
    Scientific(usize),
    Absent,
}

impl Style {
    /// The style that spells most of these numbers as the source did.
    fn of<'a>(samples: impl Iterator<Item = (f64, &'a [u8])> + Clone) -> Self {
        let first = samples.clone().next().map_or(&[][..], |(_, text)| text);
        let fraction = first.split(|&byte| byte == b'.').nth(1).unwrap_or_default();
        let decimals = fraction
            .iter()
            .take_while(|byte| byte.is_ascii_digit())
            .count()
            .min(30);
        let mut text = Vec::new();
        let styles = [
            Self::Absent,
            Self::Scientific(decimals),
            Self::Decimals(decimals),
            Self::Pointed,
            Self::Shortest,
        ];
        let hits = |style: &Self| {
            let matches = |&(value, source): &(f64, &[u8])| {
                text.clear();
                style.write(&mut text, value);
                text == source
            };
            samples.clone().filter(matches).count()
        };
        styles
            .into_iter()
            .max_by_key(hits)
            .unwrap_or(Self::Shortest)
    }

    /// Falls back on the shortest spelling where the style would change the value.
    fn write(self, text: &mut Vec<u8>, value: f64) {
        let start = text.len();
        let _ = match self {
            Self::Absent if value == 1.0 => return,
            Self::Pointed if value.fract() == 0.0 => write!(text, "{value}.0"),
            Self::Decimals(decimals) => write!(text, "{value:.decimals$}"),
            Self::Scientific(decimals) => {
                let plain = format!("{value:.decimals$e}");
                let (digits, exponent) = plain.split_once('e').unwrap_or((&plain, "0"));
                write!(
                    text,
                    "{digits}e{:+03}",
                    exponent.parse::<i32>().unwrap_or(0)
                )
            }
            _ => return drop(write!(text, "{value}")),
        };
        if number(&text[start..]) != Some(value) {
            text.truncate(start);
            Self::Shortest.write(text, value);
        }
    }

    fn code(self) -> String {
        match self {
            Self::Shortest => "s".to_owned(),
            Self::Pointed => "p".to_owned(),
            Self::Absent => "a".to_owned(),
            Self::Decimals(decimals) => format!("f{decimals}"),
            Self::Scientific(decimals) => format!("e{decimals}"),
        }
    }

    fn from_code(code: &[u8]) -> Option<Self> {
        let decimals = |digits| integer(digits).filter(|&decimals| decimals <= 30);
        match code {
            b"s" => Some(Self::Shortest),
            b"p" => Some(Self::Pointed),
            b"a" => Some(Self::Absent),
            [b'f', digits @ ..] => decimals(digits).map(Self::Decimals),
            [b'e', digits @ ..] => decimals(digits).map(Self::Scientific),
            _ => None,
        }
    }
}

/// How to write a peak line from its values.
pub(super) struct Rule<'a> {
    styles: [Style; 2],
    indent: &'a [u8],
    gap: &'a [u8],
    /// The space before a charge column, and whether the charge ends with its sign.
    charge: Option<(&'a [u8], bool)>,
    end: &'a [u8],
}

impl<'a> Rule<'a> {
    /// Longer layouts are kept line by line, so that a rule cannot multiply them.
    const MOST_SPACE: usize = 64;

    /// The rule that these first lines of a run suggest.
    pub(super) fn of(peaks: &[Peak<'a>]) -> Option<Self> {
        let first = peaks.first()?;
        let column = first.rest.trim_ascii();
        let before = first.rest.len() - first.rest.trim_ascii_start().len();
        let short = |space: &'a [u8]| &space[space.len().saturating_sub(Self::MOST_SPACE)..];
        Some(Self {
            styles: [
                Style::of(peaks.iter().map(|peak| (peak.mz, peak.numbers[0]))),
                Style::of(peaks.iter().map(|peak| (peak.intensity, peak.numbers[1]))),
            ],
            indent: short(first.indent),
            gap: short(first.gap),
            charge: first.charge.map(|_| {
                (
                    short(&first.rest[..before]),
                    !column.last().is_some_and(u8::is_ascii_digit),
                )
            }),
            end: short(if column.is_empty() {
                first.rest
            } else {
                &first.rest[before + column.len()..]
            }),
        })
    }

    pub(super) fn write(&self, text: &mut Vec<u8>, mz: f64, intensity: f64, charge: f64) {
        text.extend_from_slice(self.indent);
        match self.styles[0] {
            Style::Absent => Style::Shortest.write(text, mz),
            style => style.write(text, mz),
        }
        let is_bare = self.styles[1] == Style::Absent && intensity == 1.0;
        text.extend_from_slice(if self.gap.is_empty() && !is_bare {
            b" "
        } else {
            self.gap
        });
        self.styles[1].write(text, intensity);
        if let Some((gap, signed)) = self.charge.filter(|_| !is_bare) {
            text.extend_from_slice(gap);
            let _ = match (signed, charge < 0.0) {
                (true, true) => write!(text, "{}-", -charge),
                (true, false) => write!(text, "{charge}+"),
                (false, _) => write!(text, "{charge}"),
            };
        }
        text.extend_from_slice(self.end);
    }

    /// Whether the rule has a column of charges.
    pub(super) fn has_charge(&self) -> bool {
        self.charge.is_some()
    }

    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let (before_charge, signed) = self.charge.unwrap_or_default();
        let [mz, intensity] = self.styles.map(Style::code);
        let sign: &[u8] = if signed { b"+" } else { b"" };
        [
            mz.as_bytes(),
            intensity.as_bytes(),
            self.indent,
            self.gap,
            before_charge,
            sign,
            self.end,
        ]
        .join(&FIELD)
    }

    pub(super) fn from_fields(fields: &mut impl Iterator<Item = &'a [u8]>) -> Result<Self> {
        let mut next = || {
            fields
                .next()
                .filter(|field| field.len() <= Self::MOST_SPACE)
                .ok_or_else(damaged)
        };
        let style = |code| Style::from_code(code).ok_or_else(damaged);
        let styles = [style(next()?)?, style(next()?)?];
        let (indent, gap, before_charge, sign, end) = (next()?, next()?, next()?, next()?, next()?);
        Ok(Self {
            styles,
            indent,
            gap,
            charge: (!before_charge.is_empty()).then_some((before_charge, !sign.is_empty())),
            end,
        })
    }
}
