//! Delimited tables as spreadsheets and editors save them.
