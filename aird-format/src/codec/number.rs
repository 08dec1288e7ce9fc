//! Numbers inside text, and the styles that print them again character for character.

use std::io::Write;

const MAX_LENGTH: usize = 30;

/// The length of the number that `text` starts with: digits, a fraction, an exponent.
#[inline]
pub fn length(text: &[u8]) -> usize {
    let digits_from = |start: usize| {
        text.iter()
            .skip(start)
            .take_while(|byte| byte.is_ascii_digit())
            .count()
    };
    let mut end = digits_from(0);
    if text.get(end) == Some(&b'.') && digits_from(end + 1) > 0 {
        end += 1 + digits_from(end + 1);
        if matches!(text.get(end), Some(b'e' | b'E')) {
            let start = end + 1 + usize::from(matches!(text.get(end + 1), Some(b'+' | b'-')));
            if (1..=3).contains(&digits_from(start)) {
                end = start + digits_from(start);
            }
        }
    }
    end
}

/// The numbers in `text`, in order.
pub fn all(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        text = &text[text.iter().position(u8::is_ascii_digit)?..];
        let number;
        (number, text) = text.split_at(length(text));
        Some(number)
    })
}

pub fn parse(number: &[u8]) -> Option<f64> {
    std::str::from_utf8(number).ok()?.parse().ok()
}

/// How a number is printed. From the lowest bit: its decimals (5 bits); the least digits of its
/// whole part or exponent (5); whether it has an exponent, a plus sign there, a capital E (1 each).
#[derive(Clone, Copy, PartialEq)]
pub struct Style(pub u16);

impl Style {
    pub const MAX: u16 = (1 << 13) - 1;
    const EXPONENT: u16 = 1 << 10;
    const PLUS: u16 = 1 << 11;
    const CAPITAL: u16 = 1 << 12;

    pub fn of(number: &[u8]) -> Option<Self> {
        if number.len() > MAX_LENGTH {
            return None;
        }
        let mark = number
            .iter()
            .position(|byte| byte.eq_ignore_ascii_case(&b'e'));
        let mantissa = &number[..mark.unwrap_or(number.len())];
        let whole = mantissa
            .iter()
            .position(|&byte| byte == b'.')
            .unwrap_or(mantissa.len());
        let mut style = mantissa.len().saturating_sub(whole + 1) as u16;
        let mut padded = &mantissa[..whole];
        if let Some(mark) = mark {
            padded = &number[mark + 1..];
            style |= Self::EXPONENT;
            style |= if number[mark] == b'E' {
                Self::CAPITAL
            } else {
                0
            };
            style |= if padded[0] == b'+' { Self::PLUS } else { 0 };
            padded = &padded[usize::from(!padded[0].is_ascii_digit())..];
        }
        if padded.len() > 1 && padded[0] == b'0' {
            style |= (padded.len() as u16) << 5;
        }
        Some(Self(style))
    }

    /// Appends the magnitude of `value`, rounded exactly as C's `printf` does.
    pub fn print(self, out: &mut Vec<u8>, value: f64) {
        let decimals = usize::from(self.0 & 31);
        let digits = usize::from(self.0 >> 5 & 31);
        let value = if value.is_finite() { value.abs() } else { 0.0 };
        // Writing to a vector cannot fail.
        let _ = if self.0 == 0 && value < 1e15 && value as u64 as f64 == value {
            write!(out, "{}", value as u64)
        } else if self.0 & Self::EXPONENT == 0 {
            let width = digits + decimals + decimals.min(1);
            write!(out, "{value:0width$.decimals$}")
        } else {
            let printed = format!("{value:.decimals$e}");
            let (mantissa, exponent) = printed.split_once('e').unwrap_or_default();
            let mark = if self.0 & Self::CAPITAL == 0 {
                'e'
            } else {
                'E'
            };
            let plus = if self.0 & Self::PLUS == 0 { "" } else { "+" };
            let (sign, exponent) = exponent
                .strip_prefix('-')
                .map_or((plus, exponent), |rest| ("-", rest));
            write!(out, "{mantissa}{mark}{sign}{exponent:0>digits$}")
        };
    }
}
