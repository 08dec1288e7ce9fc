//! Numbers as flags spell them and as tables print them.

use std::fmt;

pub fn parse_number(text: &str) -> Result<f64, String> {
    let number = text
        .trim()
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| format!("{text:?} is not a number"))
}

pub fn parse_mz(text: &str) -> Result<f64, String> {
    let mz = parse_number(text).ok().filter(|&mz| mz > 0.0);
    mz.ok_or_else(|| format!("{text:?} is not an m/z above 0"))
}

/// `A:B`, where an end that is left out is infinite.
pub fn parse_range(text: &str) -> Result<(f64, f64), String> {
    let (start, end) = text
        .split_once(':')
        .ok_or("expected a range, such as 1.5:20, 1.5: or :20")?;
    let parse_or = |text: &str, missing| match text.trim() {
        "" => Ok(missing),
        text => parse_number(text),
    };
    let range = (
        parse_or(start, f64::NEG_INFINITY)?,
        parse_or(end, f64::INFINITY)?,
    );
    if range.0 > range.1 {
        return Err("the range ends before it starts".into());
    }
    Ok(range)
}

/// A cell that is empty where the value is missing.
pub struct Cell<T>(pub Option<T>);

impl<T: fmt::Display> fmt::Display for Cell<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.as_ref().map_or(Ok(()), |value| value.fmt(f))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_may_be_open_but_not_backwards() {
        assert_eq!(parse_range("-1.5 : 2e1"), Ok((-1.5, 20.0)));
        assert_eq!(parse_range("3:"), Ok((3.0, f64::INFINITY)));
        assert_eq!(parse_range(":3"), Ok((f64::NEG_INFINITY, 3.0)));
        for text in ["3", "3-4", "4:3", "1:2:3", "nan:1", "1:inf", ""] {
            assert!(parse_range(text).is_err(), "{text}");
        }
    }
}
