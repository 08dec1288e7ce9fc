//! Delimited tables as spreadsheets and editors save them.
//!
//! An inner crate: only what `aird` re-exports from it stays the same between releases.
//!
//! The separator, the encoding, the decimal mark and the header's place are found from the file,
//! which may be gzipped. Column names match whatever their letter case and punctuation.

mod column;
mod escape;
mod layout;
mod lists;
mod number;
mod records;
mod table;
mod text;

pub use column::Column;
pub use escape::escape_cell;
pub use lists::{TargetRow, read_targets, read_windows};
pub use table::Table;
pub use text::Text;

/// The most bytes in one row of a table.
pub const MAX_ROW_BYTES: usize = 1 << 20;
/// The most rows in a list of targets or windows.
pub const MAX_LIST_ROWS: usize = 1 << 21;
/// The most bytes of text in one file, after inflating.
pub const MAX_TEXT_BYTES: u64 = 1 << 35;
