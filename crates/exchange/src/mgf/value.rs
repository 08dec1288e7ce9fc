//! The values of keys, as programs really write them.

use aird_format::{Polarity, parse_time};

use crate::text::number;

/// A peak's third column, if it is a charge such as `2+`, `3-` or `-1`.
///
/// Stored markup depends on which columns count as charges, so this accepts no further spellings.
pub(super) fn column_charge(text: &[u8]) -> Option<i32> {
    let text = str::from_utf8(text).ok()?;
    match text.strip_suffix('-') {
        Some(size) => Some(-i32::from(size.parse::<u16>().ok()?)),
        None => text.strip_suffix('+').unwrap_or(text).parse().ok(),
    }
}

/// One charge, with its sign before it, after it, or both as in `-1-`. Zero means unknown.
pub(super) fn charge(text: &[u8]) -> Option<i32> {
    let text = str::from_utf8(text).ok()?;
    let size = text.trim_matches(['+', '-']);
    let size: u16 = size.strip_suffix(".0").unwrap_or(size).parse().ok()?;
    match (size, text.contains('+'), text.contains('-')) {
        (0, ..) | (_, true, true) => None,
        (_, _, true) => Some(-i32::from(size)),
        _ => Some(i32::from(size)),
    }
}

/// The charges of a list such as `1+, 2+ and 3+`.
pub(super) fn charges(text: &[u8]) -> Vec<i32> {
    let items = text.split(|byte| byte.is_ascii_whitespace() || b",;/".contains(byte));
    let mut charges: Vec<i32> = items.filter_map(charge).collect();
    charges.dedup();
    charges
}

/// A number, or the start of a range such as summed scans have.
pub(super) fn range_start(text: &[u8]) -> Option<f64> {
    number(text).or_else(|| number(text.split(|&byte| byte == b'-').next()?))
}

/// Seconds, from `750` or `12.5 min`.
pub(super) fn time(text: &[u8]) -> Option<f64> {
    parse_time(str::from_utf8(text).ok()?).ok()
}

/// One energy, as `35`, `35 eV` or `[35.0]`.
pub(super) fn energy(text: &[u8]) -> Option<f64> {
    let text = str::from_utf8(text).ok()?.trim_matches(['[', ']']);
    number(
        text.trim_end_matches(char::is_alphabetic)
            .as_bytes()
            .trim_ascii(),
    )
}

/// The first number of `17`, `17-19`, `17,21` or `F1:17`. A negative number means unknown.
pub(crate) fn scan(text: &[u8]) -> Option<u64> {
    let text = match text.first() {
        Some(first) if first.is_ascii_alphabetic() => text.split(|&byte| byte == b':').nth(1)?,
        _ => text,
    };
    let first = range_start(
        text.trim_ascii()
            .split(|byte| b",; ".contains(byte))
            .next()?,
    )?;
    let is_whole = (0.0..1e15).contains(&first) && first.fract() == 0.0;
    is_whole.then_some(first as u64)
}

/// The scan that a title of the form `run.first.last.charge` names. More text may follow it.
pub(super) fn scan_in_title(title: &str) -> Option<u64> {
    // Sciex's `Locus:1.1.1.942.2` counts samples, periods, cycles and experiments.
    if title.starts_with("Locus:") {
        return None;
    }
    title.split_whitespace().find_map(|word| {
        let mut fields = word.strip_suffix(".dta").unwrap_or(word).rsplit('.');
        let charge = fields.next()?;
        let last: u64 = fields.next()?.parse().ok()?;
        let first: u64 = fields.next()?.parse().ok()?;
        let run = fields.next()?;
        let is_charge = charge.is_empty() || charge.parse::<i8>().is_ok();
        // After a number, as in a date or a version, only a single scan is evidence enough.
        let is_span = first < last && run.parse::<u64>().is_err();
        (is_charge && (first == last || is_span)).then_some(first)
    })
}

/// `2` or `MS2`.
pub(super) fn level(text: &[u8]) -> Option<u8> {
    let text = text.to_ascii_uppercase();
    let level = number(text.strip_prefix(b"MS").unwrap_or(&text))? as u8;
    (level > 0).then_some(level)
}

pub(super) fn polarity(text: &[u8]) -> Option<Polarity> {
    match &text.to_ascii_lowercase()[..] {
        b"positive" | b"pos" | b"p" | b"+" | b"1" | b"+1" | b"esi+" => Some(Polarity::Positive),
        b"negative" | b"neg" | b"n" | b"-" | b"-1" | b"esi-" => Some(Polarity::Negative),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn charges_take_a_sign_on_either_side() {
        for (text, expected) in [
            ("2+", &[2][..]),
            ("+2", &[2]),
            ("-1-", &[-1]),
            ("3.0", &[3]),
            ("1+, 2+ and 3+", &[1, 2, 3]),
            ("2-,3-", &[-2, -3]),
            ("0", &[]),
            ("-1+", &[]),
            ("Mr", &[]),
        ] {
            assert_eq!(charges(text.as_bytes()), expected, "{text}");
        }
    }

    #[test]
    fn scans_are_whole_and_not_negative() {
        for (text, expected) in [
            ("17", Some(17)),
            ("17-19", Some(17)),
            ("17,21", Some(17)),
            ("-1", None),
            ("1.5", None),
            ("nan", None),
        ] {
            assert_eq!(scan(text.as_bytes()), expected, "{text}");
        }
    }

    #[test]
    fn only_titles_of_the_usual_form_give_a_scan() {
        for (title, expected) in [
            ("rep1.6310.6310.2", Some(6310)),
            ("my run.v2.00017.00019.3.dta", Some(17)),
            ("20.8.8. File:\"20.raw\"", Some(8)),
            ("Locus:1.1.1.1.2 File:\"a.wiff\"", None),
            ("1.1.1.942.2", None),
            ("run.9.3.2", None),
            ("caffeine 194.08", None),
        ] {
            assert_eq!(scan_in_title(title), expected, "{title}");
        }
    }
}
