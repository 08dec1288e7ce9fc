//! Tells the user which columns of a list had no effect.

use crate::{Table, name::key};

const SHOWN_CHARACTERS: usize = 40;
/// A table of features may have a column for each of thousands of samples.
const SHOWN_COLUMNS: usize = 12;
/// A heading with one of these seems to ask for something, so it is shown before the others.
#[rustfmt::skip]
const ASKING: [&str; 16] = [
    "rt", "time", "ret", "min", "max", "sec", "ppm", "tol", "width", "window", "err", "pol",
    "mode", "adduct", "charge", "mob",
];

/// One line that names the columns which were not asked for, if there are any.
pub(crate) fn warning(table: &Table) -> Option<String> {
    warning_except(table, &[])
}

/// One line that names the columns which were not asked for, and are not among the `usual` ones.
pub fn warning_except(table: &Table, usual: &[&str]) -> Option<String> {
    let usual: Vec<String> = usual.iter().map(|name| key(name)).collect();
    let mut headings = table.unused();
    headings.retain(|heading| !usual.contains(&key(heading)));
    // pandas stores a data frame's row numbers under this name.
    headings.retain(|heading| !heading.starts_with("__index_level_"));
    headings.sort_by_cached_key(|heading| !seems_to_ask(heading));
    let shown: Vec<String> = headings
        .iter()
        .take(SHOWN_COLUMNS)
        .map(|it| quoted(it))
        .collect();
    let list = shown.join(", ");
    match headings.len() {
        0 => None,
        1 => Some(format!("the column {list} is not used")),
        2..=SHOWN_COLUMNS => Some(format!("the columns {list} are not used")),
        all => Some(format!(
            "the columns {list} and {} more are not used",
            all - shown.len()
        )),
    }
}

fn seems_to_ask(heading: &str) -> bool {
    let heading = heading.to_lowercase();
    ASKING.iter().any(|word| heading.contains(word))
}

fn quoted(heading: &str) -> String {
    let start: String = heading.chars().take(SHOWN_CHARACTERS).collect();
    format!("{start:?}")
}
