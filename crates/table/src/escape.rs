use std::borrow::Cow;

/// Writes text as one cell of a tab-separated table.
///
/// Text that a spreadsheet would run as a formula gets a leading apostrophe, and text with a
/// tab, a line break or a quote is quoted as in CSV.
///
/// ```
/// # use aird_table::escape_cell;
/// assert_eq!(escape_cell("PEPTIDE/2"), "PEPTIDE/2");
/// assert_eq!(escape_cell("=1+1"), "'=1+1");
/// assert_eq!(escape_cell("a\t\"b\""), "\"a\t\"\"b\"\"\"");
/// ```
pub fn escape_cell(text: &str) -> Cow<'_, str> {
    let is_number = || text.parse::<f64>().is_ok_and(f64::is_finite);
    let mut cell = Cow::Borrowed(text);
    if text.trim_start().starts_with(['=', '+', '-', '@']) && !is_number() {
        cell = Cow::Owned(format!("'{text}"));
    }
    if cell.contains(['\t', '\n', '\r', '"']) {
        cell = Cow::Owned(format!("\"{}\"", cell.replace('"', "\"\"")));
    }
    cell
}
