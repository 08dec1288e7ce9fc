//! The page's requests. They are private to it, and change with it.

pub(crate) mod assays;
pub(crate) mod chromatograms;
pub(crate) mod heat_map;
pub(crate) mod mobility_map;
mod overlay;
pub(crate) mod scans;
pub(crate) mod spectrum;
pub(crate) mod summary;
pub(crate) mod traces;

use std::str::FromStr;

use aird_format::{Error, Result};

/// The most traces that one request may draw from each file.
const MAX_TRACES: usize = 32;
/// The most rows of a list that are sent; searching reaches the rest.
const MAX_LISTED: usize = 300;

/// The items between commas, semicolons or white space. `what` names one for an error.
fn parse_list<T: FromStr>(text: &str, what: &str, valid: fn(&T) -> bool) -> Result<Vec<T>> {
    let words = text.split(|c: char| c == ',' || c == ';' || c.is_whitespace());
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    if words.len() > MAX_TRACES {
        return Err(Error::limit(format!(
            "at most {MAX_TRACES} traces are drawn at once, not {}",
            words.len()
        )));
    }
    let parse = |word: &str| {
        let item = word.parse().ok().filter(valid);
        item.ok_or_else(|| Error::invalid(format!("{word:?} is not {what}")))
    };
    words.into_iter().map(parse).collect()
}

fn parse_mz_list(text: &str) -> Result<Vec<f64>> {
    parse_list(text, "an m/z", |mz: &f64| mz.is_finite() && *mz > 0.0)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn a_list_parses_back_unless_an_item_is_spoilt(
            values in prop::collection::vec(1e-3..1e5_f64, 0..MAX_TRACES),
            separator in "[,; \t\n]{1,3}",
            spoilt in "-[0-9]|0|nan|inf|[0-9]?[x-z]",
        ) {
            let words: Vec<String> = values.iter().map(f64::to_string).collect();
            let text = words.join(&separator);
            prop_assert_eq!(parse_mz_list(&text).unwrap(), values);
            let error = parse_mz_list(&format!("{text} {spoilt}")).unwrap_err();
            prop_assert!(error.to_string().contains(&spoilt));
        }
    }
}
