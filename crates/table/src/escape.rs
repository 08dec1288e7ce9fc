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
    escape(text, b'\t')
}

/// [`escape_cell`] for a table with any separator.
pub(crate) fn escape(text: &str, separator: u8) -> Cow<'_, str> {
    let mut cell = Cow::Borrowed(text);
    if is_formula(text) {
        cell = Cow::Owned(format!("'{text}"));
    }
    // In many countries a spreadsheet cuts a CSV file at its semicolons.
    let has_semicolon = separator == b',' && cell.contains(';');
    if has_semicolon || cell.contains([char::from(separator), '\t', '\n', '\r', '"']) {
        cell = Cow::Owned(format!("\"{}\"", cell.replace('"', "\"\"")));
    }
    cell
}

fn is_formula(text: &str) -> bool {
    text.trim_start().starts_with(['=', '+', '-', '@'])
        && !text.parse::<f64>().is_ok_and(f64::is_finite)
}
