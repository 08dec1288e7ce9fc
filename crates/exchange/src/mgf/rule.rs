//! How to write a peak line from its values: what stands in the markup for a run of such lines.
//!
//! A rule is only a guess from the run's first lines. Import checks every line against it, and
//! keeps those that it gets wrong.

use std::io::Write;

use aird_format::Result;

use super::{
    peak::Peak,
    style::{Sample, Style},
};
use crate::markup::{FIELD, damaged};

/// Longer layouts are kept line by line, so that a rule cannot multiply them.
const MOST_SPACE: usize = 64;

pub(super) struct Rule<'a> {
    mz_style: Style,
    intensity_style: Style,
    indent: &'a [u8],
    gap: &'a [u8],
    charges: Option<ChargeColumn<'a>>,
    end: &'a [u8],
}

#[derive(Clone, Copy, Default)]
struct ChargeColumn<'a> {
    /// The space before it.
    gap: &'a [u8],
    /// Whether a charge is written as `2+` and `2-`, and not as `2` and `-2`.
    ends_with_sign: bool,
}

impl<'a> Rule<'a> {
    /// The rule that these first lines of a run suggest.
    pub(super) fn of(peaks: &[Peak<'a>]) -> Option<Self> {
        let first = peaks.first()?;
        let column = first.rest.trim_ascii();
        let (gap, from_column) = first
            .rest
            .split_at(first.rest.len() - first.rest.trim_ascii_start().len());
        let end = match column {
            [] => first.rest,
            _ => &from_column[column.len()..],
        };
        let charges = first.charge.map(|_| ChargeColumn {
            gap: shortened(gap),
            ends_with_sign: !column.last().is_some_and(u8::is_ascii_digit),
        });
        let mut mzs = Vec::new();
        let mut intensities = Vec::new();
        for peak in peaks {
            mzs.push(Sample {
                value: peak.mz,
                text: peak.mz_text,
            });
            intensities.push(Sample {
                value: peak.intensity,
                text: peak.intensity_text,
            });
        }
        Some(Self {
            mz_style: Style::of(&mzs),
            intensity_style: Style::of(&intensities),
            indent: shortened(first.indent),
            gap: shortened(first.gap),
            charges,
            end: shortened(end),
        })
    }

    /// The rule that writes other numbers into one line's layout, before its further columns.
    pub(super) fn of_line(peak: Peak<'a>) -> Option<Self> {
        Some(Self {
            charges: None,
            end: peak.rest,
            ..Self::of(&[peak])?
        })
    }

    pub(super) fn has_charges(&self) -> bool {
        self.charges.is_some()
    }

    pub(super) fn write(&self, text: &mut Vec<u8>, mz: f64, intensity: f64, charge: f64) {
        text.extend_from_slice(self.indent);
        match self.mz_style {
            Style::Absent => Style::Shortest.write(text, mz),
            style => style.write(text, mz),
        }
        text.extend_from_slice(self.gap);
        let has_intensity = self.intensity_style != Style::Absent || intensity != 1.0;
        if has_intensity {
            if self.gap.is_empty() {
                text.push(b' ');
            }
            self.intensity_style.write(text, intensity);
            if let Some(column) = self.charges {
                column.write(text, charge);
            }
        }
        text.extend_from_slice(self.end);
    }

    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let column = self.charges.unwrap_or_default();
        let sign: &[u8] = if column.ends_with_sign { b"+" } else { b"" };
        [
            self.mz_style.to_string().as_bytes(),
            self.intensity_style.to_string().as_bytes(),
            self.indent,
            self.gap,
            column.gap,
            sign,
            self.end,
        ]
        .join(&FIELD)
    }

    /// Takes a rule from the front of a run's fields.
    pub(super) fn from_fields(fields: &mut impl Iterator<Item = &'a [u8]>) -> Result<Self> {
        let fields: Vec<&[u8]> = fields
            .take(7)
            .filter(|field| field.len() <= MOST_SPACE)
            .collect();
        let [
            mz_style,
            intensity_style,
            indent,
            gap,
            charge_gap,
            sign,
            end,
        ] = fields[..]
        else {
            return Err(damaged());
        };
        let column = ChargeColumn {
            gap: charge_gap,
            ends_with_sign: !sign.is_empty(),
        };
        Ok(Self {
            mz_style: Style::parse(mz_style).ok_or_else(damaged)?,
            intensity_style: Style::parse(intensity_style).ok_or_else(damaged)?,
            indent,
            gap,
            charges: Some(column).filter(|column| !column.gap.is_empty()),
            end,
        })
    }
}

impl ChargeColumn<'_> {
    fn write(self, text: &mut Vec<u8>, charge: f64) {
        text.extend_from_slice(self.gap);
        let _ = if !self.ends_with_sign {
            write!(text, "{charge}")
        } else if charge < 0.0 {
            write!(text, "{}-", -charge)
        } else {
            write!(text, "{charge}+")
        };
    }
}

fn shortened(space: &[u8]) -> &[u8] {
    &space[space.len().saturating_sub(MOST_SPACE)..]
}
