//! Headings and units match whatever their letter case and punctuation.

/// What is left of a name for comparing: its letters and digits, in lower case.
pub(crate) fn key(name: &str) -> String {
    let letters = name.chars().filter(|c| c.is_alphanumeric());
    letters.flat_map(char::to_lowercase).collect()
}
