//! The one type for a range of m/z, time or mobility.

use std::{fmt, str::FromStr};

use serde::{Serialize, Serializer};

use crate::{Error, Result};

/// All values from `low` to `high`, both included. Either end may be infinite.
///
/// ```
/// # use aird_format::Interval;
/// let range: Interval = "400:".parse()?;
/// assert!(range.contains(1e6));
/// assert_eq!(Interval::parse_times("1.5min:100")?, Interval::new(90.0, 100.0));
/// # Ok::<(), aird_format::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// The lower end.
    pub low: f64,
    /// The upper end.
    pub high: f64,
}

impl Interval {
    /// Every number.
    pub const ALL: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);

    /// From `low` to `high`.
    pub const fn new(low: f64, high: f64) -> Self {
        Self { low, high }
    }

    /// Parses `START:END` as times into seconds. Each end may have a unit, as in [`parse_time`].
    pub fn parse_times(text: &str) -> Result<Self> {
        Self::parse_with(text, parse_time)
    }

    /// Whether `value` lies inside, or on an end.
    pub fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    /// Whether the two have any value in common.
    pub fn overlaps(self, other: Self) -> bool {
        self.low <= other.high && other.low <= self.high
    }

    /// The smallest range that holds both.
    #[must_use]
    pub fn hull(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// The distance between the ends.
    pub fn width(self) -> f64 {
        self.high - self.low
    }

    /// The value halfway between the ends.
    pub fn centre(self) -> f64 {
        f64::midpoint(self.low, self.high)
    }

    /// Of the ranges that hold `value`, the one whose centre is nearest to it.
    #[doc(hidden)]
    pub fn nearest_holding(ranges: &[Self], value: f64) -> Option<Self> {
        let holding = ranges.iter().copied().filter(|range| range.contains(value));
        holding.min_by(|a, b| {
            (a.centre() - value)
                .abs()
                .total_cmp(&(b.centre() - value).abs())
        })
    }

    fn parse_with(text: &str, parse_end: fn(&str) -> Result<f64>) -> Result<Self> {
        let Some((start, end)) = text.split_once(':') else {
            return Err(Error::invalid(
                "expected a range, such as 1.5:20, 1.5: or :20",
            ));
        };
        let mut range = Self::ALL;
        if !start.trim().is_empty() {
            range.low = parse_end(start)?;
        }
        if !end.trim().is_empty() {
            range.high = parse_end(end)?;
        }
        if range.low > range.high {
            return Err(Error::invalid("the range ends before it starts"));
        }
        Ok(range)
    }
}

impl From<(f64, f64)> for Interval {
    fn from((low, high): (f64, f64)) -> Self {
        Self::new(low, high)
    }
}

impl From<Interval> for (f64, f64) {
    fn from(range: Interval) -> Self {
        (range.low, range.high)
    }
}

/// `LOW:HIGH`, where an end that is left out is infinite.
impl FromStr for Interval {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse_with(text, parse_number)
    }
}

/// As it is parsed.
impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.low.is_finite() {
            write!(f, "{}", self.low)?;
        }
        f.write_str(":")?;
        if self.high.is_finite() {
            write!(f, "{}", self.high)?;
        }
        Ok(())
    }
}

/// As a pair, like the other ranges in JSON.
impl Serialize for Interval {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.low, self.high).serialize(serializer)
    }
}

/// Parses a finite number.
#[doc(hidden)]
pub fn parse_number(text: &str) -> Result<f64> {
    match text.trim().parse::<f64>() {
        Ok(number) if number.is_finite() => Ok(number),
        _ => Err(Error::invalid(format!("{text:?} is not a number"))),
    }
}

/// Parses a time into seconds: `750`, `750s` and `12.5min` are the same.
pub fn parse_time(text: &str) -> Result<f64> {
    let number = text.trim().trim_end_matches(char::is_alphabetic);
    let unit = text.trim()[number.len()..].to_ascii_lowercase();
    let seconds_per_unit = match unit.as_str() {
        "" | "s" | "sec" | "secs" | "second" | "seconds" => Some(1.0),
        "min" | "mins" | "minute" | "minutes" => Some(60.0),
        _ => None,
    };
    match (parse_number(number), seconds_per_unit) {
        (Ok(amount), Some(seconds)) if (amount * seconds).is_finite() => Ok(amount * seconds),
        _ => Err(Error::invalid(format!(
            "{text:?} is not a number of seconds, nor a time such as 750s or 12.5min"
        ))),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn ranges_may_be_open_but_not_backwards() {
        let parse = |text: &str| text.parse::<Interval>().ok();
        assert_eq!(parse("-1.5 : 2e1"), Some(Interval::new(-1.5, 20.0)));
        assert_eq!(parse("3:"), Some(Interval::new(3.0, f64::INFINITY)));
        assert_eq!(parse(":3"), Some(Interval::new(f64::NEG_INFINITY, 3.0)));
        for text in ["3", "3-4", "4:3", "1:2:3", "nan:1", "1:inf", "", "1min:2"] {
            assert_eq!(parse(text), None, "{text}");
        }
    }

    #[test]
    fn times_take_a_unit() {
        for text in [
            "750",
            "750s",
            " 750 Sec",
            "12.5min",
            "12.5 MINUTES",
            "7.5e2",
        ] {
            assert_eq!(parse_time(text).ok(), Some(750.0), "{text}");
        }
        for text in ["min", "12m", "12h", "inf", "nan", "1e308min", "12é"] {
            assert!(parse_time(text).is_err(), "{text}");
        }
    }

    proptest! {
        #[test]
        fn a_range_parses_as_it_prints(low in -1e9..1e9f64, width in 0.0..1e9f64) {
            let range = Interval::new(low, low + width);
            prop_assert_eq!(range.to_string().parse::<Interval>().ok(), Some(range));
        }

        #[test]
        fn any_text_is_a_range_or_an_error(text in "[0-9:. a-zé-]{0,12}") {
            if let Ok(range) = Interval::parse_times(&text) {
                prop_assert!(range.low <= range.high);
            }
        }
    }
}
